"""Expressions as written, in a list where each term refers to earlier ones.

Every pass over the list is a loop, so no formula meets the recursion limit.
"""

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from ..constructs import CONSTRUCTS
from ..constructs.binding import Binder
from ..runtime.errors import ModelError
from . import limits

ONLY_A_TABLE = "a list can only be a table of interp, spline, hold or impulses"


class Term(NamedTuple):
    op: str
    args: tuple[int, ...] = ()
    # The name of a symbol, a table or a state, the value of a number, quoted text, or the number of a bound name.
    value: Any = None


class Terms:
    """A list of terms in the making, which holds each only once."""

    def __init__(self, most: int = limits.OPERATIONS) -> None:
        self.items: list[Term] = []
        self._places: dict[Term, int] = {}
        self.constants: dict[int, float] = {}
        self._most, self._copies = most, 0

    def add(self, op: str, *args: int, value: Any = None) -> int:
        term = Term(op, args, value)
        place = self._places.get(term)
        if place is None:
            place = self._places[term] = len(self.items)
            if place > self._most:
                limits.check(place, limits.OPERATIONS, "distinct numbers, names and operations")
            self.items.append(term)
            self._check_constant(place, term)
        return place

    def number(self, value: float) -> int:
        if not abs(value) <= 1.7976931348623157e308:
            raise ModelError("a number in the formula is too large for float64, whose limit is 1.8e308")
        whole = abs(value) <= 2**53 and value == int(value)
        return self.add("number", value=int(value) if whole else float(value))

    def symbol(self, name: str) -> int:
        limits.check(len(name), limits.NAME_LENGTH, "characters in a name")
        if not name:
            raise ModelError("a name in the formula is empty")
        return self.add("symbol", value=name)

    def substitute(self, root: int, new: Mapping[int, int]) -> int:
        """The root with other terms in the places of some."""
        places = {old: place for old, place in new.items() if old != place}
        for place in self._visit(root) if places else ():
            op, args, value = self.items[place]
            if place not in new and any(arg in places for arg in args):
                places[place] = self.add(op, *(places.get(arg, arg) for arg in args), value=value)
        return places.get(root, root)

    def bind(self, op: str, body: int, leaves: Iterable[int], *ends: int) -> int:
        """An integral, a sum or a root, whose bound name any of the leaves stands for."""
        inner = (self.items[place] for place in self._visit(body))
        number = 1 + max((term.value for term in inner if isinstance(CONSTRUCTS[term.op], Binder)), default=-1)
        limits.check(number, limits.LOOPS, "integrals, sums, roots and convolutions")
        bound = self.add("bound", value=number)
        return self.add(op, self.substitute(body, dict.fromkeys(leaves, bound)), *ends, value=number)

    def _visit(self, root: int) -> list[int]:
        places = under(self.items, [root])
        self._copies += len(places)
        limits.check(self._copies, limits.COPIES, "steps in writing out its functions")
        return places

    def _check_constant(self, place: int, term: Term) -> None:
        """Work out constants in floating point, where 9**9**9 fails at once."""
        op, args, constants = term.op, term.args, self.constants
        if op in ("number", "pi"):
            constants[place] = math.pi if op == "pi" else float(term.value)
        elif op == "/" and constants.get(args[1]) == 0:
            raise ModelError("the formula divides by zero")
        elif args and args[0] in constants and all(arg in constants for arg in args):
            function = CONSTRUCTS[op].real
            if function is None or CONSTRUCTS[op].gives == "condition":
                return
            values = [constants[arg] for arg in args]
            try:
                constants[place] = float(function(*values))
                if math.isinf(constants[place]):
                    raise OverflowError
            except OverflowError:
                raise ModelError(f"the constant {_show(op, values)} is too large for float64") from None
            except (ValueError, ZeroDivisionError):
                raise ModelError(f"the constant {_show(op, values)} is not a finite real number") from None


def _show(op: str, values: list[float]) -> str:
    shown = [f"{value:.10g}" for value in values]
    if op == "Mod" or not CONSTRUCTS[op].infix:
        return f"{op}({', '.join(shown)})"
    return CONSTRUCTS[op].infix[0].text.join(f"({text})" if text[0] == "-" else text for text in shown)


def kinds(terms: Sequence[Term], complex_symbols: Collection[str] = ()) -> list[str]:
    """Whether each term is "real", "complex", a "condition" or a "table"."""
    found: list[str] = []
    for op, args, value in terms:
        if op == "text":
            raise ModelError(f"a model cannot hold the text {value!r}; quote a name with backticks")
        given = [found[arg] for arg in args]
        if "table" in given and not CONSTRUCTS[op].takes_tables:
            raise ModelError(ONLY_A_TABLE)
        found.append("complex" if op == "symbol" and value in complex_symbols else CONSTRUCTS[op].check(given))
    return found


def under(terms: Sequence[Term], roots: Iterable[int]) -> list[int]:
    """The places of the roots and of all that they use, in order."""
    used = set(roots)
    stack = list(used)
    while stack:
        for arg in terms[stack.pop()].args:
            if arg not in used:
                used.add(arg)
                stack.append(arg)
    return sorted(used)


def symbols(terms: Sequence[Term], roots: Iterable[int]) -> tuple[str, ...]:
    """The names that the roots use, other than as tables, in order of appearance."""
    return tuple(terms[place].value for place in under(terms, roots) if terms[place].op == "symbol")
