"""Finds the terms of a sum that differ only in their parameters, as the peaks of a spectrum do.

One of each kind is differentiated and printed, and a loop runs it for them all.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from ..model.definition import Definition
from ..model.terms import Term

# A smaller model compiles quickly as it is, and is faster in one piece.
_FEWEST_PARAMETERS = 11
_FEWEST_REPEATS = 3
_SIGNS = {"+": (1, 1), "-": (1, -1), "neg": (-1,)}


class Repeat(NamedTuple):
    # The first of the terms, as a bare residual with its own parameters.
    definition: Definition
    # For each term, the places of those parameters in the model.
    places: list[tuple[int, ...]]
    # For each of those, whether it belongs to its term alone.
    own: tuple[bool, ...]


def split(definition: Definition) -> tuple[Definition, list[Repeat]]:
    """The model without its repeated terms, which are to be added to its prediction; and those terms."""
    terms, (equation, *_), spec = definition
    by_row = not (spec.is_coupled or spec.states)
    if spec.outputs > 1 or spec.observes_parameters or not by_row or len(spec.parameters) < _FEWEST_PARAMETERS:
        return definition, []
    index = {name: j for j, name in enumerate(spec.parameters)}
    addends = [(place, sign, *_pattern(terms, place, index)) for place, sign in _addends(terms, equation.prediction)]
    uses = Counter(j for *_, places in addends for j in places)
    alike: dict[Any, list[tuple[int, tuple[int, ...]]]] = defaultdict(list)
    for place, sign, pattern, places in addends:
        own = tuple(uses[j] == 1 for j in places)
        has_column = any(op == "symbol" and name is not None for op, name, *_ in pattern)
        if any(own) and has_column:
            alike[sign, own, pattern].append((place, places))

    repeats, taken = [], set()
    for (sign, own, _), members in alike.items():
        if len(members) >= _FEWEST_REPEATS:
            first, places = members[0]
            alone = _predicting(definition, [*terms, Term("neg", (first,))], first if sign > 0 else len(terms))
            names = tuple(spec.parameters[j] for j in places)
            bare = alone.equations[0]._replace(observation=None)
            one = alone._replace(equations=(bare,), spec=spec._replace(parameters=names))
            repeats.append(Repeat(one, [places for _, places in members], own))
            taken |= {place for place, _ in members}
    # Nothing else uses a term that has a parameter to itself, so 0 can take its place.
    rest = [Term("number", (), 0) if place in taken else term for place, term in enumerate(terms)]
    return _predicting(definition, rest, equation.prediction), repeats


def _predicting(definition: Definition, terms: Sequence[Term], prediction: int) -> Definition:
    return definition._replace(terms=tuple(terms), equations=(definition.equations[0]._replace(prediction=prediction),))


def _addends(terms: Sequence[Term], root: int) -> Iterator[tuple[int, int]]:
    """Each with its sign. A sum that is met again is not opened again, which bounds the work."""
    stack, opened = [(root, 1)], set()
    while stack:
        place, sign = stack.pop()
        op, args, _ = terms[place]
        if op in _SIGNS and place not in opened:
            opened.add(place)
            stack += [(arg, sign * own) for arg, own in zip(args, _SIGNS[op])][::-1]
        else:
            yield place, sign


def _pattern(terms: Sequence[Term], root: int, index: dict[str, int]) -> tuple[tuple[Any, ...], tuple[int, ...]]:
    """The term with its parameters left blank, and their places in the order that it has them."""
    order, seen = [root], {root: 0}
    pattern: list[Any] = []
    places = []
    for place in order:
        op, args, value = terms[place]
        for arg in args:
            if arg not in seen:
                seen[arg] = len(order)
                order.append(arg)
        if op == "symbol" and value in index:
            places.append(index[value])
            value = None
        pattern.append((op, value, *map(seen.get, args)))
    return tuple(pattern), tuple(places)
