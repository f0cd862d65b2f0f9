"""Compile a least-squares model into a fast q-Levenberg-Marquardt fitter."""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING, Any

from .runtime.errors import BuildError, DataError, ModelError

if TYPE_CHECKING:
    from ._comparison import compare
    from ._compile import Model, compile
    from ._curve_fit import curve_fit, trace_model
    from .export.folder import generate
    from .export.package import build
    from .runtime.fit import Fit
    from .runtime.fits import Fits
    from .runtime.fitter import Fitter
    from .runtime.samples import Samples
    from .tables import read_table

__version__ = "0.1.0"
__all__ = [
    "BuildError",
    "DataError",
    "Fit",
    "Fits",
    "Fitter",
    "Model",
    "ModelError",
    "Samples",
    "build",
    "compare",
    "compile",
    "curve_fit",
    "generate",
    "read_table",
    "trace_model",
]

# Loaded on first use, so that a cached fit starts without SymPy, Cython or setuptools.
_HOMES = {
    "Fit": ".runtime.fit",
    "Fits": ".runtime.fits",
    "Fitter": ".runtime.fitter",
    "Model": "._compile",
    "Samples": ".runtime.samples",
    "build": ".export.package",
    "compare": "._comparison",
    "compile": "._compile",
    "curve_fit": "._curve_fit",
    "generate": ".export.folder",
    "read_table": ".tables",
    "trace_model": "._curve_fit",
}


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        globals()[name] = getattr(_import_module(_HOMES[name], __name__), name)
        return globals()[name]
    if name in ("models", "pandas", "xarray"):
        return _import_module(f".{name}", __name__)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
