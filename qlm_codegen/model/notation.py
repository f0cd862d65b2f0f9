"""Roots, lookups, doses and convolutions as SymPy functions. SymPy carries them; a `Model` gives them values."""

from typing import Any

import numpy as np
import sympy as sp

from ..runtime.errors import ModelError

__all__ = [
    "convolve",
    "convolve_centred",
    "convolve_periodic",
    "hold",
    "impulses",
    "integral",
    "interp",
    "solve",
    "spline",
]


def _operand(value: Any) -> sp.Basic:
    if isinstance(value, list | tuple | np.ndarray | sp.MatrixBase):
        return sp.Tuple(*map(_operand, value))
    return sp.Symbol(value) if isinstance(value, str) else sp.sympify(value, strict=True)


class Notation(sp.Function):
    """Takes a name for a symbol, and a list or an array for a table."""

    is_commutative = True

    def __new__(cls, *args: Any, **options: Any) -> "Notation":
        if len(args) not in cls.nargs:
            raise ModelError(f"{cls.__name__} takes {' or '.join(map(str, cls.nargs))} arguments, not {len(args)}")
        return super().__new__(cls, *map(_operand, args), **options)

    def _eval_evalf(self, prec: int) -> None:
        return None


class interp(Notation):
    """interp(x, xs, ys) is `numpy.interp`."""

    nargs = 3


class spline(Notation):
    """spline(x, xs, ys) is the not-a-knot cubic spline, and is constant beyond the ends."""

    nargs = 3


class hold(Notation):
    """hold(x, xs, ys) is the `ys` of the last `xs` <= x, and 0 before the first."""

    nargs = 3


class impulses(Notation):
    """In a rate, impulses(t, times, amounts) makes the state jump by each amount as t reaches its time."""

    nargs = 3


class entry(Notation):
    """In a q-Jacobian, entry(xs, i) is xs[i]."""

    nargs = 2


class interp_secant(Notation):
    """In a q-Jacobian, interp_secant(x, xs, ys, d) is the slope of `interp` from x to x + d, or at x if d is 0."""

    nargs = 4


class spline_secant(Notation):
    """The same for `spline`."""

    nargs = 4


class convolve(Notation):
    """convolve(f, g) is `numpy.convolve(f, g)[:m]`, along the m rows."""

    nargs = 2


class convolve_centred(Notation):
    """convolve_centred(f, g) is `numpy.convolve(f, g, "same")`, along the rows."""

    nargs = 2


class convolve_periodic(Notation):
    """convolve_periodic(f, g) is the circular convolution along the rows."""

    nargs = 2


class solve(Notation):
    """solve(expression, u, guess) or solve(expression, u, low, high) is the u at which the expression is 0."""

    nargs = (3, 4)

    @classmethod
    def eval(cls, expression: sp.Basic, unknown: sp.Basic, *ends: sp.Basic) -> sp.Expr | None:
        if not unknown.is_Symbol:
            raise ModelError("the second argument of solve must be the symbol that it binds")
        return cls(expression.lhs - expression.rhs, unknown, *ends) if expression.is_Equality else None

    @property
    def free_symbols(self) -> set[sp.Basic]:
        expression, unknown, *ends = self.args
        return (expression.free_symbols - {unknown}).union(*(end.free_symbols for end in ends))


def integral(expression: Any, u: Any, low: Any, high: Any) -> sp.Integral:
    """`sympy.Integral`, with the arguments that it has in formula text."""
    return sp.Integral(_operand(expression), _operand((u, low, high)))


def sum(expression: Any, k: Any, first: Any, last: Any) -> sp.Sum:
    """`sympy.Sum`, with the arguments that it has in formula text."""
    return sp.Sum(_operand(expression), _operand((k, first, last)))
