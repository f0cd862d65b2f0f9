"""From a traced function to a `Model`."""

import inspect
import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from .._compile import Model
from ..constructs.shorthands import SHORTHANDS
from ..model.definition import describe, parameter_names
from ..model.parser import call
from ..model.printing import Printer
from ..model.scope import Equation, finished
from ..model.terms import Terms
from ..runtime.errors import ModelError
from .tracing import Tape, Untraceable, trace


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
    tape = Tape()
    x = tuple(map(tape.symbol, columns))
    try:
        root = trace(function, tape, x[0] if isinstance(predictors, str | None) else x, list(map(tape.symbol, names)))
    except Untraceable as reason:
        raise ModelError(f"the function cannot be traced: {reason}") from None
    if any(np.ndim(value) for value in tape.values):
        raise ModelError("the function closes over an array; pass it as one of the predictors instead")
    return to_model(tape, root, names, {}, observation, name)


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


def to_terms(tape: Tape, root: int, columns: Mapping[int, str]) -> tuple[Terms, int]:
    terms = Terms()
    places: dict[int, int] = {}
    for i in tape.under(root):
        op, *args = tape.steps[i]
        if op == "symbol" or (op == "value" and args[0] in columns):
            places[i] = terms.symbol(args[0] if op == "symbol" else columns[args[0]])
        elif op == "value":
            value = tape.values[args[0]]
            if not math.isfinite(value):
                raise ModelError(f"the function holds {value}, which is not a finite number")
            places[i] = terms.add("pi") if value == math.pi else terms.number(value)
        else:
            operands = [places[arg] for arg in args]
            places[i] = call(terms, op, operands) if op in SHORTHANDS else terms.add(op, *operands)
    return terms, places[root]
