"""What each NumPy function does to parameters, in the second trace. A rule takes the function's own arguments."""

import math
from collections.abc import Callable
from functools import partial, reduce
from typing import Any

import numpy as np

from .arrays import Array, Recording, Rows, is_traced, plain
from .graph import Node, element, known, moved, pointwise, spread, where
from .interpolation import interpolated
from .tracing import Untraceable

_RULES: dict[Any, Callable[..., Any]] = {}


def apply(run: Recording, function: Any, *args: Any, **options: Any) -> Any:
    name = getattr(function, "__name__", "a function")
    if isinstance(function, np.ufunc):
        return _ufunc(run, function, *args, **options)
    if function in _RULES:
        return _RULES[function](run, function, *args, **options)
    if name in ("convolve", "fftconvolve", "oaconvolve") and function.__module__.startswith("scipy.signal"):
        return _signal_convolve(run, function, *args, **options)
    if name == "lambertw":  # it calls a ufunc
        return function(*args, **options)
    raise Untraceable(f"it calls {name} on something that depends on a parameter")


def _rule(*functions: Any) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    def enter(rule: Callable[..., Any]) -> Callable[..., Any]:
        _RULES.update(dict.fromkeys(functions, rule))
        return rule

    return enter


def _ufunc(run: Recording, ufunc: Any, *operands: Any, out: Any = None, **options: Any) -> Any:
    name, args = ufunc.__name__, list(map(run.node, operands))
    if options or (out and ufunc.nout > 1):
        raise Untraceable(f"it calls {name} with options")
    if name == "sici":
        si = pointwise(lambda x: ufunc(x)[0], *args, op="Si")
        return run.traced(si), run.traced(pointwise(lambda x: ufunc(x)[1], pointwise(np.absolute, *args), op="Ci"))
    if name == "_lambertw":
        if args[1].op != "value" or args[1].value.any():
            raise Untraceable("it calls lambertw on another branch than the principal one")
        node = pointwise(lambda z: ufunc(z, args[1].value, args[2].value), args[0], op="lambertw")
    elif name == "floor_divide":
        node = pointwise(np.floor, pointwise(np.divide, *args))
    else:
        node = args[0] if name == "positive" else pointwise(ufunc, *args)
    if out and type(out[0]) is Array:
        out[0].memory.write(out[0].cells, node)
        return out[0]
    if out and out[0] is not operands[0]:
        raise Untraceable("it puts a parameter into an array that it did not make")
    # A bare array's y += ... binds y to this.
    return node


@_rule(np.real, np.imag, np.angle, np.i0, np.ndarray.conj, np.ndarray.conjugate)
def _of_one(run: Recording, function: Any, value: Any) -> Node:
    op = {"real": "re", "imag": "im", "angle": "arg", "i0": "i0"}.get(function.__name__, "conjugate")
    return pointwise(function, run.node(value), op=op)


@_rule(np.sinc)
def _sinc(run: Recording, _: Any, x: Any) -> Node:
    return pointwise(lambda u: np.sinc(u / math.pi), pointwise(np.multiply, run.node(x), math.pi), op="sinc")


@_rule(np.clip, np.ndarray.clip)
def _clip(
    run: Recording, _: Any, a: Any, a_min: Any = None, a_max: Any = None, min: Any = None, max: Any = None
) -> Node:
    node = run.node(a)
    for ufunc, end in ((np.maximum, a_min), (np.maximum, min), (np.minimum, a_max), (np.minimum, max)):
        if end is not None and not (type(end) is float and end == (-math.inf if ufunc is np.maximum else math.inf)):
            node = pointwise(ufunc, node, run.node(end))
    return node


@_rule(np.polyval)
def _polyval(run: Recording, _: Any, p: Any, x: Any) -> Node:
    at, value = run.node(x), Node("number", (), 0)
    for coefficient in p:
        value = pointwise(np.add, pointwise(np.multiply, value, at), run.node(coefficient))
    return value


@_rule(np.where, np.nonzero)
def _where(run: Recording, _: Any, condition: Any, *choices: Any) -> Any:
    mask = run.node(condition)
    return where(mask, *map(run.node, choices)) if choices else (Rows(mask),) * mask.value.ndim


@_rule(np.select)
def _select(run: Recording, _: Any, condlist: Any, choicelist: Any, default: Any = 0) -> Node:
    node = run.node(default)
    for condition, choice in reversed(list(zip(condlist, choicelist, strict=True))):
        node = where(run.node(condition), run.node(choice), node)
    return node


@_rule(np.piecewise)
def _piecewise(run: Recording, _: Any, x: Any, condlist: Any, funclist: Any, *args: Any, **options: Any) -> Any:
    """Unlike NumPy it calls a piece that has no rows, so that the structure does not depend on the data."""
    x, pieces = run.call(np.asarray, x), list(funclist)
    conditions = [run.call(np.asarray, each, bool) for each in (condlist if np.ndim(condlist[0]) else [condlist])]
    if len(pieces) == len(conditions) + 1:
        conditions.append(~reduce(np.logical_or, conditions))
    y = run.call(np.zeros_like, x)
    for condition, piece in zip(conditions, pieces, strict=True):
        y[condition] = piece(x[condition], *args, **options) if callable(piece) else piece
    return y


@_rule(np.interp)
def _interp(
    run: Recording, _: Any, x: Any, xp: Any, fp: Any, left: Any = None, right: Any = None, period: Any = None
) -> Node:
    if period is not None:
        raise Untraceable("it calls interp with a period")
    at, knots = run.node(x), run.node(xp).whole()
    node = interpolated(at, knots, run.node(fp).whole())
    for beyond, end, value in ((np.less, 0, left), (np.greater, -1, right)):
        if value is not None:
            node = where(pointwise(beyond, at, element(knots, end)), run.node(value), node)
    return node


@_rule(np.convolve)
def _convolve(run: Recording, function: Any, a: Any, v: Any, mode: str = "full", like_first: bool = False) -> Any:
    f, g = run.node(a).whole(), run.node(v).whole()
    if f.value.ndim != 1 or g.value.ndim != 1:
        raise Untraceable("it convolves what is not a vector")
    full = run.traced(Node("convolve", (f, g), function(f.value, g.value)))
    short, long = sorted([f.value.size, g.value.size])
    length = {"full": len(full), "same": f.value.size if like_first else long, "valid": long - short + 1}[mode]
    first = (len(full) - length) // 2
    return full if mode == "full" else full[first : first + length]


def _signal_convolve(run: Recording, function: Any, in1: Any, in2: Any, mode: str = "full", method: Any = None) -> Any:
    return _convolve(run, function, in1, in2, mode, like_first=True)


@_rule(np.sum, np.ndarray.sum, np.mean, np.ndarray.mean)
def _sum(run: Recording, function: Any, a: Any, axis: int | None = None) -> Node:
    if axis == 0 and type(a) in (list, tuple):
        parts = list(map(run.node, a))
    elif (node := run.node(a).whole()).value.ndim > 1 and axis is not None:
        parts = [moved(partial(np.take, indices=i, axis=axis), node) for i in range(node.value.shape[axis])]
    else:
        total = Node("total", [node], node.value.sum(axis))
        return total if function.__name__ == "sum" else pointwise(np.divide, total, known(node.value.size))
    total = reduce(partial(pointwise, np.add), parts[1:], pointwise(np.multiply, parts[0], 1))
    return total if function.__name__ == "sum" else pointwise(np.divide, total, len(parts))


@_rule(np.diff)
def _diff(run: Recording, _: Any, a: Any) -> Any:
    array = run.traced(run.node(a))
    return array[..., 1:] - array[..., :-1]


@_rule(np.concatenate, np.hstack, np.vstack, np.stack, np.column_stack)
def _join(run: Recording, function: Any, arrays: Any, *args: Any, **options: Any) -> Node:
    return moved(lambda *parts: function(parts, *args, **options), *map(run.node, arrays))


@_rule(np.append)
def _append(run: Recording, function: Any, arr: Any, values: Any, axis: int | None = None) -> Node:
    return moved(partial(function, axis=axis), run.node(arr), run.node(values))


@_rule(np.pad)
def _pad(run: Recording, function: Any, array: Any, pad_width: Any, mode: str = "constant") -> Node:
    if mode not in ("constant", "edge", "reflect", "symmetric", "wrap"):
        raise Untraceable(f"it pads with the mode {mode!r}")
    # Position 0, with which NumPy pads, is a zero's.
    return moved(lambda _, each: function(each, pad_width, mode), Node("number", (), 0), run.node(array))


@_rule(np.ravel, np.reshape, np.squeeze, np.transpose, np.flip, np.roll, np.tile, np.repeat, np.atleast_1d)
@_rule(*(getattr(np.ndarray, name) for name in ("ravel", "flatten", "reshape", "squeeze", "transpose", "repeat")))
def _rearrange(run: Recording, function: Any, a: Any, *args: Any, **options: Any) -> Array:
    if is_traced([args, *options.values()]):
        raise Untraceable(f"a parameter steers {function.__name__}")
    array = a if type(a) is Array else run.traced(run.node(a))
    return array.rearranged(lambda cells: function(cells, *plain(args, []), **options))


@_rule(np.array, np.asarray, np.asanyarray, np.copy, np.ndarray.copy, np.ndarray.astype)
def _convert(run: Recording, function: Any, a: Any, dtype: Any = None) -> Any:
    node = run.node(a)
    if dtype is None or node.value.dtype == dtype:
        return a if type(a) is Array and function in (np.asarray, np.asanyarray) else node
    if not np.can_cast(node.value.dtype, dtype):
        raise Untraceable(f"it converts a parameter to {np.dtype(dtype)}")
    return pointwise(lambda value, one: value.astype(dtype), node, 1, op="*")


@_rule(np.zeros_like, np.ones_like, np.empty_like)
def _like(run: Recording, function: Any, a: Any, *args: Any, **options: Any) -> Any:
    node = run.node(a)
    array = run.call(function, node.value, *args, **options)
    return run.node(array).under(node.mask) if node.mask else array


@_rule(np.full, np.full_like)
def _full(run: Recording, function: Any, a: Any, fill_value: Any, dtype: Any = None) -> Any:
    if function is np.full:
        return spread(run.node(_convert(run, function, fill_value, dtype)), np.empty(a).shape)
    array = run.traced(run.node(run.call(np.zeros_like, a, dtype)))
    array[...] = array + fill_value
    return array


@_rule(np.shape, np.size, np.ndim, np.isscalar, np.iscomplexobj)
def _measure(run: Recording, function: Any, a: Any) -> Any:
    return function(run.node(a).whole().value[()])
