"""The value and gradient of an expression with NumPy, where compiling it would not pay.

Built packages of every release call `value_and_gradient` by this path, so it cannot move.
"""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..constructs.nodes import Node, walk
from ..model.definition import define
from ..model.evaluation import apply, in_mpmath
from ..model.settling import is_plain
from ..runtime.errors import ModelError
from .derivatives import derivatives
from .graph import Graph
from .lowering import lower

_LEAVES = {"true": True, "false": False, "undefined": np.nan}


def value_and_gradient(expression: Any, values: Mapping[str, Any]) -> tuple[Any, np.ndarray]:
    """Of text or a SymPy expression. The gradient's last axis follows `values`, which may hold arrays."""
    definition = define([expression], list(values), "derived")
    spec = definition.spec
    if spec.columns:
        raise ModelError(f"{spec.columns[0]!r} is not a parameter; the parameters are {', '.join(values)}")
    if spec.observations[0] is not None or spec.is_complex[0]:
        raise ModelError("expected a real expression of the parameters, such as log(2)/k")
    if not is_plain(definition.terms):
        raise ModelError("an integral, a sum, a root or a lookup must be compiled, so use a fitter from qlm.compile")
    graph = Graph()
    root = lower(definition, graph)[0].prediction
    slopes = derivatives([root])[0]
    point = np.broadcast_arrays(*(np.asarray(value, float) for value in values.values()))
    results = _evaluate([root, *(slopes.get(j, graph.zero) for j in range(len(point)))], point)
    value, *gradient = (np.broadcast_to(result, point[0].shape) for result in results)
    return value.copy()[()], np.where(np.isnan(value)[..., None], np.nan, np.stack(gradient, axis=-1))


def _evaluate(roots: Sequence[Node], point: Sequence[np.ndarray]) -> list[np.ndarray]:
    done: dict[Node, np.ndarray] = {}
    with np.errstate(all="ignore"):
        for node in walk(roots):
            args = [done[arg] for arg in node.args]
            done[node] = np.asarray(point[node.value] if node.op == "parameter" else _value(node, args))
    return [done[root] for root in roots]


def _value(node: Node, args: list[np.ndarray]) -> Any:
    op = node.op
    if not args:
        return float(node.value) if op == "number" else _LEAVES[op]
    if op == "product":
        return math.prod(map(np.power, args, node.value[1]), start=float(node.coefficient))
    if op == "group":
        return args[0]
    if op == "nan_to_zero":
        return np.where(np.isnan(args[0]), 0, args[0])
    if op.endswith("_slope"):
        from ..model import precise

        # In the first argument.
        f = precise.function(op.removesuffix("_slope"))
        return in_mpmath(lambda u, *rest: precise.divided_difference(lambda t: f(t, *rest), u, 0), *args)
    return apply(op, args)
