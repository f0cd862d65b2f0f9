"""Stands in for scipy.stats.norm, which turns its arguments into plain arrays before they can be traced."""

import math
from functools import partial
from typing import Any

import numpy as np

from .arrays import Recording, is_traced
from .graph import Node, pointwise, where

_METHODS = ("pdf", "logpdf", "cdf", "sf")
_ROOT = math.sqrt(2 * math.pi)


def is_normal(thing: Any) -> bool:
    """Frozen or not. It is known by name, so that scipy.stats need not be imported."""
    kind = type(thing)
    return kind.__module__.startswith("scipy.stats") and type(getattr(thing, "dist", thing)).__name__ == "norm_gen"


class Normal:
    def __init__(self, run: Recording, real: Any, *args: Any, **options: Any) -> None:
        if hasattr(real, "dist"):
            real, args, options = real.dist, real.args, real.kwds
        self._run, self._real, self._args, self._options = run, real, args, options

    def __call__(self, *args: Any, **options: Any) -> "Normal":
        return Normal(self._run, self._real, *args, **options)

    def __getattr__(self, name: str) -> Any:
        if name in _METHODS:
            return partial(self._at, name)
        is_frozen = self._args or self._options
        return getattr(self._real(*self._args, **self._options) if is_frozen else self._real, name)

    def _at(self, name: str, x: Any, *args: Any, **options: Any) -> Any:
        run, args, options = self._run, self._args + args, self._options | options
        if not is_traced([x, args, *options.values()]):
            return run.call(getattr(self._real, name), x, *args, **options)
        given = {key: run.node(each) for key, each in options.items()}
        return run.traced(_formula(name, run.node(x), *map(run.node, args), **given))


def _formula(name: str, x: Node, loc: Node | None = None, scale: Node | None = None) -> Node:
    from scipy.special import ndtr

    z = x if loc is None else pointwise(np.subtract, x, loc)
    z = z if scale is None else pointwise(np.divide, z, scale)
    if name in ("cdf", "sf"):
        node = pointwise(ndtr, z if name == "cdf" else pointwise(np.negative, z))
    else:
        exponent = pointwise(np.multiply, -0.5, pointwise(np.power, z, 2))
        area = _ROOT if scale is None else pointwise(np.multiply, scale, _ROOT)
        if name == "pdf":
            node = pointwise(np.divide, pointwise(np.exp, exponent), area)
        else:
            node = pointwise(np.subtract, exponent, pointwise(np.log, area))
    return node if scale is None else where(pointwise(np.greater, scale, 0), node, math.nan)
