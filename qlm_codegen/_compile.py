"""Turns a model into a `Fitter`."""

from collections.abc import Collection
from types import ModuleType
from typing import Any

import numpy as np

from ._model import Model
from .runtime.errors import ModelError
from .runtime.fitter import Fitter
from .toolchain import extension

_PICKLE_FORMAT = 1
_MOST_KEPT = 256
_fitters: dict[tuple[str, str], Fitter] = {}


def compile(model: Model, *, dtype: Any = "float64") -> Fitter:
    """Compile the model for this CPU, or take it from the build cache.

    `dtype` is "float64" or "float32"; the latter has twice the vector lanes and about seven digits.
    Raises `BuildError` if there is no working C compiler.
    """
    fitter = _fitter(model, checked_dtype(model, dtype))
    fitter._kernels.get(())
    return fitter


def checked_dtype(model: Model, dtype: Any) -> str:
    if not isinstance(model, Model):
        raise ModelError(f"expected a Model, such as Model('y ~ a*x', ['a']), not {type(model).__name__}")
    try:
        name = np.dtype(dtype).name
    except (TypeError, ValueError):
        name = ""
    if name not in ("float64", "float32"):
        raise ModelError(f"dtype must be 'float64' or 'float32', not {dtype!r}")
    return name


def _fitter(model: Model, dtype: str) -> Fitter:
    """A fitter that compiles when it is first used."""

    def load(parts: Collection[str]) -> ModuleType:
        key = " ".join([model._digest, dtype, *sorted(parts)])
        return extension.load(key, lambda: _sources().extension(model, dtype, parts), lambda: _sources().wrapper())

    if (fitter := _fitters.get((model._digest, dtype))) is None:
        if len(_fitters) >= _MOST_KEPT:
            _fitters.clear()
        fitter = Fitter(model._spec, dtype, load, (_restore, (_PICKLE_FORMAT, model, dtype)))
        fitter = _fitters.setdefault((model._digest, dtype), fitter)
    return fitter


def _sources() -> ModuleType:
    from .emit import sources

    return sources


def _restore(pickle_format: int, model: Model, dtype: str) -> Fitter:
    """Pickled fitters name this function, so it cannot move."""
    if pickle_format != _PICKLE_FORMAT:
        raise ModelError(f"the fitter was saved in format {pickle_format}; upgrade qlm_codegen to read it")
    return _fitter(model, dtype)
