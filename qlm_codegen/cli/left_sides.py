"""Refuses a formula that lacks its left side. A bare one is a residual, which a fit would only bring to zero."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..model.terms import Term, symbols
from ..model.tokens import backquoted
from ..runtime.errors import ModelError
from ..tables.table import Table
from ..tables.words import stem
from .names import Binding

# These are 0 where their first argument is; and these, where any is.
_KEEP_ZERO = {"/", "pow", "neg", "sqrt", "Abs", "sin", "tan", "sinh", "tanh", "atan", "erf", "integral", "sum"}
_MULTIPLY = {"*", "convolve", "convolve_centred", "convolve_periodic"}


def require_left_side(binding: Binding, table: Table, options: Mapping[str, Any]) -> None:
    """`a*x + b - y` stands, as does an implicit curve. What is refused can be made 0 whatever the data, or uses one
    column of several without being a misfit of that."""
    terms, equations, spec = binding.model._definition
    if any(spec.observations):
        return
    unused = [
        own for own, column in table._columns.items() if own not in binding.columns.values() and not column.is_text
    ]
    bounds, fixed = options.get("bounds", {}), options.get("fixed", {})
    free = {name for name in spec.parameters if name not in fixed and _allows_zero(*bounds.get(name, (None, None)))}
    vanishes: list[bool] = []
    for op, args, value in terms:
        own = [vanishes[arg] for arg in args]
        is_zero = any(own) if op in _MULTIPLY else own[0] if op in _KEEP_ZERO else op in ("+", "-") and all(own)
        vanishes.append(is_zero or (op == "symbol" and value in free))
    roots = [equation.prediction for equation in equations]
    is_of_x = (
        len(spec.columns) == 1 and unused and not any(_is_a_misfit(terms, root, spec.parameters) for root in roots)
    )
    if is_of_x or all(vanishes[root] for root in roots):
        likely = _spelled(_likeliest(unused, binding, table), table) if unused else "y"
        raise ModelError(
            f'the formula has no left side, so it would be fitted to 0. Did you mean "{likely} ~ {equations[0].text}"? '
            'If 0 is meant, write "0 ~" before it.'
        )


def _allows_zero(low: float | None, high: float | None) -> bool:
    return (low or 0) <= 0 <= (high or 0)


def _is_a_misfit(terms: Sequence[Term], root: int, parameters: Sequence[str]) -> bool:
    """Whether a column is set against the rest: as in `y - mu`, `(log(y) - mu)/2` or `y/mu - 1`."""
    op, args, _ = terms[root]
    has_columns = [bool(set(symbols(terms, [arg])).difference(parameters)) for arg in args]
    if op in ("*", "/", "pow", "neg", "Abs") and sum(has_columns) == 1:
        return _is_a_misfit(terms, args[has_columns.index(True)], parameters) and (op != "/" or has_columns[0])
    if op not in ("+", "-") or sum(has_columns) != 1:
        return False
    side, rest = args if has_columns[0] else args[::-1]
    if terms[side].op in ("+", "-"):
        return _is_a_misfit(terms, side, parameters)
    is_ratio = terms[side].op == "/" and op == "-" and terms[rest].value == 1
    return not set(symbols(terms, terms[side].args[:1] if is_ratio else [side])).intersection(parameters)


def _likeliest(unused: Sequence[str], binding: Binding, table: Table) -> str:
    """The first column after the predictors that does not just count the rows."""
    places = {own: j for j, own in enumerate(table)}
    last = max(map(places.__getitem__, binding.columns.values()))
    return min(unused, key=lambda own: (bool((np.diff(table._columns[own].values) == 1).all()), places[own] < last))


def _spelled(own: str, table: Table) -> str:
    short = next(
        (word for word in (own, own[: len(stem(own))]) if word.isidentifier() and table._matches(word) == [own]), None
    )
    return short or backquoted(own)
