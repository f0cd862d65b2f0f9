"""The functions that formulas may use and SymPy lacks, as SymPy functions."""

from collections.abc import Callable
from functools import partial
from typing import Any

import mpmath
import numpy as np
import sympy as sp

from . import precise


class Special(sp.Function):
    """A function that `evalf` and `lambdify` work out in mpmath. `expand_func` gives its definition."""

    @classmethod
    def _precise(cls, *args: Any) -> Any:
        return precise.function(cls.__name__)(*args)

    def _definition(self) -> sp.Expr:
        raise NotImplementedError

    def _eval_expand_func(self, **hints: Any) -> sp.Expr:
        return self._definition()

    def _eval_evalf(self, prec: int) -> sp.Expr | None:
        try:
            args = [arg._to_mpmath(prec + 20) for arg in self.args]
        except ValueError:  # not numbers yet
            return None
        with mpmath.workprec(prec + 20):
            return sp.Expr._from_mpmath(self._or_nan(*args), prec)

    @classmethod
    def _or_nan(cls, *args: Any) -> Any:
        try:
            return cls._precise(*args) if all(map(mpmath.isfinite, args)) else mpmath.nan
        except (ValueError, ZeroDivisionError):  # a pole
            return mpmath.nan

    @classmethod
    def _imp_(cls, *args: Any) -> Any:
        if any(isinstance(arg, mpmath.mpf | mpmath.mpc) for arg in args):
            return cls._or_nan(*map(mpmath.mpmathify, args))
        each = np.vectorize(lambda *row: complex(cls._or_nan(*map(mpmath.mpmathify, row))), otypes=[complex])
        values = each(*args)
        return (values if values.imag.any() else values.real)[()]

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        dummies = [sp.Dummy(real=True) for _ in self.args]
        slope = self.func(*dummies)._definition().diff(dummies[argindex - 1])
        return slope.xreplace(dict(zip(dummies, self.args)))


class _OneAtZero(Special):
    nargs = 1

    @classmethod
    def eval(cls, x: sp.Expr) -> sp.Expr | None:
        return sp.S.One if x.is_zero else None


class exprel(_OneAtZero):
    """(exp(x) - 1)/x"""

    def _definition(self) -> sp.Expr:
        return (sp.exp(self.args[0]) - 1) / self.args[0]


class logrel(_OneAtZero):
    """log(1 + x)/x"""

    def _definition(self) -> sp.Expr:
        return sp.log(1 + self.args[0]) / self.args[0]


class erfcx(_OneAtZero):
    """exp(x**2) erfc(x)"""

    def _definition(self) -> sp.Expr:
        return sp.exp(self.args[0] ** 2) * sp.erfc(self.args[0])

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return 2 * self.args[0] * self - 2 / sp.sqrt(sp.pi)


class faddeeva(_OneAtZero):
    """exp(-z**2) erfc(-iz)"""

    def _definition(self) -> sp.Expr:
        return sp.exp(-(self.args[0] ** 2)) * sp.erfc(-sp.I * self.args[0])

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return 2 * sp.I / sp.sqrt(sp.pi) - 2 * self.args[0] * self


class _Spelling(sp.Function):
    """SciPy's name for what SymPy has under another. A call gives SymPy's own."""

    _meaning: Callable[..., sp.Expr]

    @classmethod
    def eval(cls, *args: sp.Expr) -> sp.Expr:
        return cls._meaning(*args)


def _spelling(name: str, function: Callable[..., sp.Expr], *leading: int, arity: int = 1) -> Any:
    meaning = staticmethod(partial(function, *leading))
    return type(name, (_Spelling,), {"_meaning": meaning, "nargs": arity, "__module__": __name__})


j0, j1 = _spelling("j0", sp.besselj, 0), _spelling("j1", sp.besselj, 1)
y0, y1 = _spelling("y0", sp.bessely, 0), _spelling("y1", sp.bessely, 1)
i0, i1 = _spelling("i0", sp.besseli, 0), _spelling("i1", sp.besseli, 1)
k0, k1 = _spelling("k0", sp.besselk, 0), _spelling("k1", sp.besselk, 1)
jv, yv = _spelling("jv", sp.besselj, arity=2), _spelling("yv", sp.bessely, arity=2)
iv, kv = _spelling("iv", sp.besseli, arity=2), _spelling("kv", sp.besselk, arity=2)


class i0e(_OneAtZero):
    """exp(-|x|) besseli(0, x)"""

    def _definition(self) -> sp.Expr:
        return sp.exp(-abs(self.args[0])) * sp.besseli(0, self.args[0])

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return i1e(self.args[0]) - sp.sign(self.args[0]) * self


class i1e(Special):
    """exp(-|x|) besseli(1, x)"""

    nargs = 1

    def _definition(self) -> sp.Expr:
        return sp.exp(-abs(self.args[0])) * sp.besseli(1, self.args[0])


class k0e(Special):
    """exp(x) besselk(0, x)"""

    nargs = 1

    def _definition(self) -> sp.Expr:
        return sp.exp(self.args[0]) * sp.besselk(0, self.args[0])


class k1e(Special):
    """exp(x) besselk(1, x)"""

    nargs = 1

    def _definition(self) -> sp.Expr:
        return sp.exp(self.args[0]) * sp.besselk(1, self.args[0])


_OWN = [j0, j1, y0, y1, i0, i1, k0, k1, jv, yv, iv, kv, i0e, i1e, k0e, k1e]
_SYMPYS = [sp.besselj, sp.bessely, sp.besseli, sp.besselk]
# The special functions, by the names that formulas give them.
PUBLIC: dict[str, Any] = {function.__name__: function for function in (*_SYMPYS, *_OWN)}
# The SymPy form of each construct that has no SymPy function of its own name.
IN_SYMPY: dict[str, Callable[..., Any]] = {"exprel": exprel, "logrel": logrel, "erfcx": erfcx, **PUBLIC}


def respelled(e: sp.Basic) -> sp.Basic | None:
    """One of SymPy's functions in terms of those that a formula has, where its name or arguments differ."""
    return None
