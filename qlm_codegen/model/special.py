"""The functions that formulas may use and SymPy lacks, as SymPy functions."""

from collections.abc import Callable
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


# The SymPy form of each construct that has no SymPy function of its own name.
IN_SYMPY: dict[str, Callable[..., Any]] = {"exprel": exprel, "logrel": logrel, "erfcx": erfcx}


def respelled(e: sp.Basic) -> sp.Basic | None:
    """One of SymPy's functions in terms of those that a formula has, where its name or arguments differ."""
    return None
