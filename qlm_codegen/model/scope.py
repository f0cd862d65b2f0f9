"""A model's definitions and functions, written out wherever they are used."""

from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

from ..runtime.errors import ModelError
from . import limits
from .parser import Function, Names, read
from .rates import check_rates
from .settling import is_plain, settled
from .statements import Statement, check_head, statements
from .system import System
from .terms import Term, Terms, symbols
from .tokens import name_of


class Equation(NamedTuple):
    # Places in the list of terms. A bare residual has no observation.
    observation: int | None
    prediction: int
    text: str
    observation_text: str | None


class Reading(NamedTuple):
    terms: tuple[Term, ...]
    equations: tuple[Equation, ...]
    # All the statements, one a line.
    formula: str


def read_model(items: Sequence[Any], parameters: Sequence[str] = (), own: dict[str, Any] | None = None) -> Reading:
    """From texts and SymPy expressions. `own` is given the user's SymPy symbols, by name."""
    limits.check(sum(len(item) for item in items if isinstance(item, str)), limits.CHARACTERS, "characters")
    parts = [part for item in items for part in (statements(item) if isinstance(item, str) else [item])]
    system, written = System(parts), [part for part in parts if isinstance(part, Statement)]
    defined = _by_name([each for each in written if each.sign == "=" and not system.owns(each)])
    if not any(each.sign == "~" for each in written) and len(written) == len(parts):
        users = [
            each._replace(sign="", right=[*each.left, *each.right]) if system.owns(each) else each for each in written
        ]
        defined.pop(_observed_name(defined, users), None)
    if taken := [name for name in parameters if name in defined]:
        raise ModelError(f"{taken[0]!r} is a parameter, so it cannot be defined too; use `fixed` to hold its value")

    terms, names = Terms(limits.DRAFT_OPERATIONS if defined else limits.OPERATIONS), Names({}, {}, set())
    if system.states:
        system.declare(terms, names, parameters, list(defined))
    for statement in _in_order(defined):
        arguments = {name: terms.add("argument", value=k) for k, name in enumerate(statement.arguments or ())}
        root = read(statement.source, statement.right, terms, names, arguments)
        if statement.arguments is None:
            names.values[statement.name] = root
        else:
            names.functions[statement.name] = Function(list(arguments.values()), root, {})

    converter, equations, lines = None, [], []
    for part in parts:
        if not isinstance(part, Statement):
            from .from_sympy import Converter

            converter = converter or Converter(terms, names)
            if system.owns(part):
                lines.append(system.take(part, converter.with_definitions, converter.text))
            else:
                equations.append(Equation(*converter.equation(part)))
                lines.append(equations[-1].text)
            continue
        if system.owns(part):
            system.take(part, partial(read, part.source, terms=terms, names=names), str)
        elif part.sign != "=" or part.name not in defined:
            left = read(part.source, part.left, terms, names._replace(values={})) if part.sign else None
            right = read(part.source, part.right, terms, names)
            equations.append(Equation(left, right, part.text, part.observed if part.sign else None))
        lines.append(part.text)
    if system.states:
        closed = system.close(terms, [each[:2] for each in equations], parameters)
        equations = [each._replace(prediction=place) for each, place in zip(equations, closed)]
    if not equations:
        raise ModelError("the model has no expressions")
    limits.check(len(equations), limits.EXPRESSIONS, "residual expressions")
    if converter and own is not None:
        own.update(converter.symbols)

    tokens = (token for each in written for token in (*each.left, *each.right))
    order = [system.time, *(name_of(token) for token in tokens if token.is_name)]
    reading = finished(terms, equations, order, tidy=bool(defined))._replace(formula="\n".join(lines))
    free = symbols(reading.terms, [each.prediction for each in reading.equations])
    if both := sorted(names.captured.intersection([*free, *parameters])):
        raise ModelError(
            f"a definition uses {both[0]!r} where that name is bound, but it is also a column or a parameter; "
            "give the bound name another"
        )
    return reading


def finished(terms: Terms, equations: Sequence[Equation], order: Sequence[str] = (), tidy: bool = False) -> Reading:
    """Plain terms stay as they are, since their digest names built packages."""
    items = tuple(terms.items)
    if tidy or not is_plain(items):
        items, places = settled(terms, [side for each in equations for side in each[:2] if side is not None], order)
        equations = [
            Equation(None if left is None else places[left], places[right], text, observed)
            for left, right, text, observed in equations
        ]
        check_rates(items, list(places.values()))
    return Reading(items, tuple(equations), "\n".join(each.text for each in equations))


def names_in(*items: Any) -> tuple[str, ...]:
    """The free names of a model, an expression or a condition, in order of appearance."""
    return tuple(dict.fromkeys(term.value for term in read_model(items).terms if term.op in ("symbol", "table")))


def _by_name(definitions: Sequence[Statement]) -> dict[str, Statement]:
    defined: dict[str, Statement] = {}
    for each in definitions:
        check_head(each)
        if defined.setdefault(each.name, each) is not each:
            raise ModelError(f"{each.name!r} is defined twice: {defined[each.name].text[:60]!r} and {each.text[:60]!r}")
    return defined


def _uses(statement: Statement, defined: dict[str, Statement]) -> list[str]:
    found, own = [], statement.arguments or () if statement.sign == "=" else ()
    for token, after in zip(statement.right, statement.right[1:]):
        if token.is_name and (name := name_of(token)) in defined:
            is_called = after.text == "("
            if is_called == (defined[name].arguments is not None) and (is_called or name not in own):
                found.append(name)
    return found


def _in_order(defined: dict[str, Statement]) -> list[Statement]:
    """Each after those that it uses."""
    if not defined:
        return []
    from graphlib import CycleError, TopologicalSorter

    try:
        sorter = TopologicalSorter({name: _uses(each, defined) for name, each in defined.items()})
        return [defined[name] for name in sorter.static_order()]
    except CycleError as cycle:
        names = cycle.args[1][::-1]
        shown = " uses ".join(names if len(names) < 10 else [*names[:8], "...", names[-1]])
        raise ModelError(f"the definitions form a cycle: {shown}") from None


def _observed_name(defined: dict[str, Statement], written: Sequence[Statement]) -> str:
    """Of a text with no ~: the one definition that nothing uses, or "" where there are bare residuals instead."""
    used = {name for each in written for name in _uses(each, defined)}
    unused = [name for name, each in defined.items() if name not in used and each.arguments is None]
    if len(unused) > 1:
        raise ModelError(f"nothing uses {unused[0]!r} or {unused[1]!r}; write ~ in place of = for each observation")
    if not unused and defined and len(defined) == len(written):
        _in_order(defined)
        raise ModelError("the model has only functions, and no observation; write ~ between its two sides")
    return unused[0] if unused else ""
