"""From a traced function to a `Model`."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from .._compile import Model
from ..model.definition import describe, parameter_names
from ..model.printing import Printer
from ..model.scope import Equation, finished
from ..runtime.errors import ModelError
from .graph import Node
from .retracing import retrace
from .rows import OUTSIDE_ARRAY, lay_out
from .terms import to_terms
from .tracing import Tape, Untraceable, trace

# A formula holds for data of any length, so it must come out the same for both of these.
_LENGTHS = 101, 128


def trace_model(
    function: Callable[..., Any],
    parameters: Any = None,
    *,
    predictors: str | Sequence[str] | None = None,
    observation: str = "y",
    name: str = "model",
) -> Model:
    """The model `observation ~ function(x, *parameters)`, for a function written with NumPy.

    The names default to those of the function's arguments. With a list of `predictors`, `x` is a tuple of them.
    Numbers that the function closes over are taken as they are now. What cannot be traced raises `ModelError`.
    """
    first, *rest = argument_names(function) or ["x"]
    if parameters is None and not rest:
        raise ModelError("the function's signature does not name its parameters; give them as `parameters`")
    names = parameter_names(rest if parameters is None else parameters)
    columns = [predictors or first] if isinstance(predictors, str | None) else list(predictors)
    if len({observation, *columns, *names}) <= len(columns) + len(names):
        raise ModelError("the observation, the predictors and the parameters need different names")
    try:
        tape, root = _formula(function, columns[0] if isinstance(predictors, str | None) else columns, names)
    except Untraceable as reason:
        raise ModelError(f"the function cannot be traced: {reason}") from None
    return to_model(tape, root, names, {}, observation, name)


def _formula(function: Callable[..., Any], columns: str | list[str], names: Sequence[str]) -> tuple[Tape, int]:
    """No data will confirm it, so the second trace decides: it sees aliases and the order of rows."""

    def predictors(symbol: Callable[[str], Any]) -> Any:
        return symbol(columns) if isinstance(columns, str) else tuple(map(symbol, columns))

    first, tape = None, Tape()
    with suppress(Untraceable):
        first = tape, trace(function, tape, predictors(tape.symbol), list(map(tape.symbol, names)))
    if first and any(np.ndim(value) for value in tape.values):
        raise Untraceable(OUTSIDE_ARRAY)
    parameters = [Node("symbol", (), 1.0, each) for each in names]
    try:
        nodes = [
            retrace(function, predictors(partial(Node, "symbol", (), np.linspace(1, 2, length))), parameters)
            for length in _LENGTHS
        ]
    except Untraceable as reason:
        if first:  # it takes a few things that the second does not, such as arrays of objects
            return first
        if isinstance(reason.__cause__, IndexError | ValueError):
            raise Untraceable(f"{reason}; a model must take data of any length") from None
        raise
    second, other = (lay_out(node, length, is_formula=True)[:2] for node, length in zip(nodes, _LENGTHS))
    if not _are_same(second, other):
        raise Untraceable("it depends on the number of rows")
    # The first has the terms in the order in which they were written.
    return first if first and _are_same(first, second) else second


def _are_same(one: tuple[Tape, int], other: tuple[Tape, int]) -> bool:
    terms, root = to_terms(*one, {})
    return to_terms(*other, {}, terms)[1] == root


def argument_names(function: Callable[..., Any]) -> list[str]:
    try:
        arguments = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return []
    return [each.name for each in arguments if each.kind in (each.POSITIONAL_ONLY, each.POSITIONAL_OR_KEYWORD)]


def to_model(
    tape: Tape,
    root: int,
    parameters: tuple[str, ...],
    columns: Mapping[int, str],
    observation: str,
    name: str,
) -> Model:
    """`columns` names those of the tape's values that are read as data. The rest are written in."""
    terms, right = to_terms(tape, root, columns)
    left, printer = terms.symbol(observation), Printer(terms.items)
    observed = printer.text(left)
    equation = Equation(left, right, f"{observed} ~ {printer.text(right)}", observed)
    return Model._of(describe(finished(terms, [equation]), parameters, name), {})
