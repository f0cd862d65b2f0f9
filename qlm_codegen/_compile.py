"""The pipeline, from a model to its `Fitter`: model, calculus, emit, compile, load.

The calculus and the emitter are imported only when there is something to compile, so a cached model starts quickly.
"""

from collections.abc import Collection, Mapping
from functools import partial
from types import ModuleType
from typing import TYPE_CHECKING, Any

import numpy as np

from .model.checked import CheckedModel
from .model.settling import is_plain
from .runtime.errors import ModelError
from .runtime.fitter import Fitter
from .runtime.inference.prediction import job_at
from .toolchain import extension

if TYPE_CHECKING:
    import sympy

    from .emit.code import Code

# What a module can do without, and so compiles only on first use.
_PARTS = ("q", "search")
_PICKLE_FORMAT = 1
_MOST_KEPT = 256
_fitters: dict[tuple[str, str], Fitter] = {}


class Model(CheckedModel):
    """A least-squares model: what to fit, and which of its symbols are the parameters.

    `definition` is one of these, or a list or SymPy matrix of them for several residuals a row:

    - the text `"lhs ~ rhs"` or `sympy.Eq(lhs, rhs)`, whose residual is `rhs - lhs`;
    - text without `~` or a SymPy expression, which is the residual itself.

    Text may also hold definitions, as in `"k = log(2)/half; y ~ a*exp(-k*t)"`; see docs/models.md. It may
    hold rates too, as in `"dA/dt = -k*A; A(0) = a; y ~ A"`; see docs/differential-equations.md.

    `parameters` holds names or symbols, in order. Every other symbol is a data column. Symbols are real
    and are matched by name. `name` prefixes generated files and C functions.

    Text is parsed, never evaluated. What cannot be understood raises `ModelError`.
    """

    # Pickles name the class by its public path, which cannot move.
    __module__ = "qlm_codegen"
    __slots__ = ()

    def q_jacobian(self, q: Any) -> "sympy.Matrix":
        """The q-Jacobian in closed form, with a row for each real residual and a column for each parameter.

        Entry (i, j) is (f_i(x) - f_i(x with x_j replaced by q_j x_j)) / ((1 - q_j) x_j), written so that it
        is the ordinary derivative at q_j = 1 and at x_j = 0. `q` is a symbol or a number, or a sequence or
        dict of them with one for each parameter.
        """
        from .calculus.to_sympy import q_jacobian

        return q_jacobian(self._definition, q, self._symbols)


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


def emitted(model: Model, dtype: str, parts: Collection[str] = _PARTS) -> "Code":
    from .calculus.analysis import analyse
    from .emit.code import print_code

    graphs = analyse(model._definition, parts)  # calculus: terms to graphs
    return print_code(graphs, dtype)  # emit: graphs to the model's own C


def _module(model: Model, dtype: str, parts: Collection[str]) -> ModuleType:
    def sources() -> extension.Sources:
        from .emit.sources import UNHURRIED, extension_apart, wrapper

        own, solver = extension_apart(emitted(model, dtype, parts), "shared" in parts, "inference" in parts)
        solver["rows.c"] = own.pop("rows.c")  # kept too, as a search or a shared fit links the same again
        return extension.Sources(own, solver, wrapper(), UNHURRIED)

    # Compile whatever the cache lacks, link, and load.
    return extension.load(ascii([model._digest, dtype, *sorted(parts)]), sources)


def _fitter(model: Model, dtype: str) -> Fitter:
    """A fitter that compiles when it is first used."""
    if (fitter := _fitters.get((model._digest, dtype))) is None:
        if len(_fitters) >= _MOST_KEPT:
            _fitters.clear()
        reduce = _restore, (_PICKLE_FORMAT, model, dtype)
        fitter = Fitter(model._spec, dtype, partial(_module, model, dtype), _gradient, reduce)
        fitter = _fitters.setdefault((model._digest, dtype), fitter)
    return fitter


def _gradient(expression: Any, values: Mapping[str, Any]) -> tuple[Any, np.ndarray]:
    from .calculus.gradient import value_and_gradient

    model = Model([expression], list(values))
    spec = model._spec
    if is_plain(model._definition.terms) or spec.columns or spec.observations != (None,) or spec.outputs > 1:
        return value_and_gradient(expression, values)
    fitter = compile(model)  # NumPy has no integrals or roots
    points = np.stack(np.broadcast_arrays(*values.values()), axis=-1)
    job, _ = job_at(fitter._kernels, {}, points, {}, ())
    sides, slopes = fitter._kernels.evaluate(job, fitter._read({}), slopes=True)
    return sides[:, 0].reshape(points.shape[:-1])[()], slopes.reshape(points.shape)


def _restore(pickle_format: int, model: Model, dtype: str) -> Fitter:
    """Pickled fitters name this function, so it cannot move."""
    if pickle_format != _PICKLE_FORMAT:
        raise ModelError(f"the fitter was saved in format {pickle_format}; upgrade qlm_codegen to read it")
    return _fitter(model, dtype)
