"""Gathers a model's rates and initial values into one system of differential equations."""

import re
from collections.abc import Callable, Sequence
from typing import Any

from ..runtime.errors import ModelError
from . import limits
from .parser import Function, Names
from .statements import Statement
from .terms import Terms, symbols, under
from .tokens import backquoted, error, name_of

HIGHER_ORDER = "equations of higher order are not supported; give each derivative a state, as in dx/dt = v; dv/dt = -x"
_SAME_TIME = "partial differential equations are not supported, so all rates need the same time"


class System:
    """Its statements are text or SymPy equations. It has no states if the model has no rate."""

    def __init__(self, parts: Sequence[Any]) -> None:
        self.time = ""
        self._rates: dict[str, Any] = {}
        self._initial: dict[str, Any] = {}
        for part in parts:
            if found := _rate_in(part):
                state, time = found
                if self._rates and time != self.time:
                    raise ModelError(f"{_SAME_TIME}, but one has {self.time!r} and another {time!r}")
                if state in self._rates:
                    raise ModelError(f"the state {state!r} has two rates")
                self.time, self._rates[state] = time, part
        limits.check(len(self._rates), limits.STATES, "states")
        for part in parts if self._rates else ():
            if (called := _called_in(part)) in self._rates:
                if called in self._initial:
                    raise ModelError(f"the state {called!r} has two initial values; boundary values are not supported")
                self._initial[called] = part
        self._owned = {id(part): state for each in (self._rates, self._initial) for state, part in each.items()}
        # The terms of each statement's two sides, once they have been read. A rate has no left one.
        self._sides: dict[int, tuple[int | None, int]] = {}

    @property
    def states(self) -> tuple[str, ...]:
        return tuple(self._rates)

    def owns(self, part: Any) -> bool:
        return id(part) in self._owned

    def declare(self, terms: Terms, names: Names, parameters: Sequence[str], defined: Sequence[str]) -> None:
        """A state may be written by itself, or with a time in brackets."""
        for name in (*self.states, self.time):
            what = "the time, and so a column" if name == self.time else "a state"
            for others, kind in ((parameters, "a parameter"), (defined, "defined")):
                if name in others:
                    raise ModelError(f"{name!r} is {what}; it cannot be {kind} too")
        if self.time in self._rates:
            raise ModelError(f"{self.time!r} is the time, so it cannot be a state too")
        if missing := [state for state in self._rates if state not in self._initial]:
            raise ModelError(f"the state {missing[0]!r} has no initial value; add one, such as {missing[0]}(0) = 0")
        argument = terms.add("argument", value=0)
        for state in self._rates:
            names.values[state] = terms.add("state", terms.symbol(self.time), value=state)
            names.functions[state] = Function([argument], terms.add("state", argument, value=state), {})

    def take(self, part: Any, read: Callable[[Any], int], show: Callable[[int], str]) -> str:
        """Reads a statement, and gives its text. `read` takes its tokens, or its SymPy expressions."""
        state = self._owned[id(part)]
        is_rate, is_text = self._rates[state] is part, isinstance(part, Statement)
        when = None if is_rate else read([*part.left[2:-2], part.left[-1]] if is_text else part.lhs.args[0])
        self._sides[id(part)] = _, right = when, read(part.right if is_text else part.rhs)
        if is_text:
            return part.text
        head = f"d{_quoted(state)}/d{_quoted(self.time)}" if when is None else f"{_quoted(state)}({show(when)})"
        return f"{head} = {show(right)}"

    def close(self, terms: Terms, sides: Sequence[tuple[int | None, int]], parameters: Sequence[str]) -> list[int]:
        """From each observation and prediction: the predictions, with the solution in place of the states."""
        for place in under(terms.items, [left for left, _ in sides if left is not None]):
            if terms.items[place].op == "state":
                raise ModelError(f"the state {terms.items[place].value!r} cannot be an observation; name a column")
        time, origin = terms.symbol(self.time), self._origin(terms)
        initial: dict[str, int] = {}

        def settled(root: int, now: Callable[[str], int], within: tuple[str, ...] = ()) -> int:
            found = {}
            for place in under(terms.items, [root]):
                op, args, state = terms.items[place]
                if op == "state" and args[0] == time:
                    found[place] = now(state)
                elif op == "state" and _plain(terms, args[0]) == origin:
                    found[place] = at_first(state, within)
                elif op == "state":
                    raise ModelError(
                        f"the state {state!r} has a value only at {self.time} and at the initial time: delays are not "
                        "supported, and its integral needs a state of its own"
                    )
            return terms.substitute(root, found)

        def at_first(state: str, within: tuple[str, ...] = ()) -> int:
            if state in within:
                raise ModelError(f"the initial value of {state!r} depends on itself")
            if state not in initial:
                within += (state,)
                value = settled(self._sides[id(self._initial[state])][1], lambda name: at_first(name, within), within)
                initial[state] = _at(terms, value, time, origin)
            return initial[state]

        rates = [
            settled(self._sides[id(part)][1], lambda name: terms.add("state", time, value=name))
            for part in self._rates.values()
        ]
        system = terms.add("system", time, origin, *rates, *map(at_first, self._rates), value=self.states)
        closed = [settled(root, lambda name: terms.add("solution", system, value=name)) for _, root in sides]
        if system not in under(terms.items, closed):
            raise ModelError(f"no observation uses a state; add one, such as y ~ {self.states[0]}")
        free = set(symbols(terms.items, closed)).difference(parameters)
        if f"d{self.time}" in free and (taken := [state for state in self._rates if f"d{state}" in free]):
            raise ModelError(
                f"d{taken[0]}/d{self.time} can stand only on the left of its rate; to use it again, give it a name"
            )
        return closed

    def _origin(self, terms: Terms) -> int:
        origins = {state: _plain(terms, self._sides[id(part)][0] or 0) for state, part in self._initial.items()}
        (first, origin), *others = origins.items()
        if differing := [state for state, other in others if other != origin]:
            raise ModelError(
                f"the initial values of {first!r} and {differing[0]!r} are at different times; "
                "boundary values are not supported"
            )
        if terms.symbol(self.time) in under(terms.items, [origin]):
            raise ModelError(f"the initial time cannot hold {self.time!r} or a state; write {first}(0) = ...")
        return origin


def _plain(terms: Terms, place: int) -> int:
    """A constant as a number, so that equal ones are one term."""
    return terms.number(terms.constants[place]) if place in terms.constants else place


def _at(terms: Terms, root: int, time: int, origin: int) -> int:
    """The root at the initial time. Where the time serves as a table, it stays."""
    places = {time: origin}
    for place in under(terms.items, [root]):
        op, args, value = terms.items[place]
        moving = 1 if op in ("interp", "spline", "hold") else len(args)
        if args:
            places[place] = terms.add(op, *(places.get(arg, arg) for arg in args[:moving]), *args[moving:], value=value)
    return places.get(root, root)


def _quoted(name: str) -> str:
    return name if name.isidentifier() else backquoted(name)


def _rate_in(part: Any) -> tuple[str, str] | None:
    """The state and the time."""
    if not isinstance(part, Statement):
        left = part.lhs if getattr(part, "is_Equality", False) else None
        if left is None or not (left.is_Derivative and _is_unknown(left.expr)):
            return None
        if left.derivative_count > 1:
            raise ModelError(HIGHER_ORDER)
        if left.expr.args != left.variables or not left.variables[0].is_Symbol:
            raise ModelError(f"{_SAME_TIME}, and a state no other argument, unlike {left.expr}")
        return left.expr.func.__name__, left.variables[0].name
    texts = [token.text for token in part.left[:-1]]
    if part.sign != "=" or "/" not in texts or texts[0][0] != "d":
        return None
    if re.fullmatch(r"d(\^|\*\*)?\d.*/d.*\d", "".join(texts)):
        raise error(part.source, part.left[0], HIGHER_ORDER)
    middle = texts.index("/")
    state, time = (_after_d(side) for side in (part.left[:middle], part.left[middle + 1 : -1]))
    return (state, time) if state and time else None


def _after_d(tokens: Sequence[Any]) -> str:
    """The name in dA, d(A) or d`A`; or ""."""
    texts = [token.text for token in tokens]
    if len(texts) == 1 and texts[0][0] == "d":
        return texts[0][1:] * texts[0][1:].isidentifier()
    inner = tokens[2:3] if texts[1::2] == ["(", ")"] and len(texts) == 4 else tokens[1:]
    return name_of(inner[0]) if texts[:1] == ["d"] and len(inner) == 1 and inner[0].is_name else ""


def _called_in(part: Any) -> str:
    """The name of what has one argument on the left of =; or ""."""
    if not isinstance(part, Statement):
        is_call = getattr(part, "is_Equality", False) and _is_unknown(part.lhs) and len(part.lhs.args) == 1
        return part.lhs.func.__name__ if is_call else ""
    texts = [token.text for token in part.left]
    return part.name if part.sign == "=" and len(texts) > 4 and (texts[1], texts[-2]) == ("(", ")") else ""


def _is_unknown(expression: Any) -> bool:
    from sympy.core.function import AppliedUndef

    return isinstance(expression, AppliedUndef)
