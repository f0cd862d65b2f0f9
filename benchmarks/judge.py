"""Says whether a point is a minimum, with nothing of ours: SymPy differentiates, and mpmath or SciPy iterates.

Restarting SciPy would not do, as it stands still on a plateau too. Newton's method with the exact Hessian, at 80
digits, does not: at a strict minimum its steps vanish quadratically, and on a plateau or on the way to infinity they
stay about as long as they were.
"""

from functools import cache
from typing import Any

import numpy as np
import sympy as sp
from mpmath import mp

from .harness import require
from .verdict_problems import KINDS

_DIGITS = 80
_MOST_STEPS = 12
# A step that has vanished, against its parameter; and a curvature that float64 cannot tell from none.
_VANISHED, _NO_CURVATURE = 1e-40, 1e-32


@cache
def _functions(name: str) -> tuple[Any, Any, Any]:
    """The curve and its slopes for NumPy; and for mpmath, its value, slopes and curvatures in the judged parameters."""
    kind = KINDS[name]
    symbols = {symbol: sp.Symbol(symbol, real=True) for symbol in ("x", *kind.truth)}
    curve, arguments = sp.sympify(kind.right, symbols).rewrite(sp.Max, sp.Piecewise), list(symbols.values())
    slopes = [curve.diff(symbols[symbol]) for symbol in kind.truth if symbol not in kind.redundant]
    curvatures = [
        slope.diff(symbols[symbol]) for slope in slopes for symbol in kind.truth if symbol not in kind.redundant
    ]
    return (
        sp.lambdify(arguments, curve, ["scipy", "numpy"]),
        sp.lambdify(arguments, slopes, ["scipy", "numpy"]),
        sp.lambdify(arguments, list(map(_tamed, [curve, *slopes, *curvatures])), [{"tame": _exp}, "mpmath"], cse=True),
    )


def _tamed(expression: sp.Expr) -> sp.Expr:
    tame = sp.Function("tame")
    return expression.replace(sp.exp, tame).replace(
        lambda e: e.is_Pow and not e.exp.is_number, lambda e: tame(e.exp * sp.log(e.base))
    )


def _exp(power: Any) -> Any:
    """mpmath has no limit of range, and takes hours over exp(exp(1e7))."""
    return mp.exp(max(min(power, 1e5), -1e5))


def curve(name: str, values: Any) -> np.ndarray:
    with np.errstate(all="ignore"):
        return _functions(name)[0](KINDS[name].x, *values)


class Judge:
    """For one set of data. A point passes if its cost is within `precision` of a strict minimum next to it."""

    def __init__(self, name: str, x: np.ndarray, y: np.ndarray, precision: float) -> None:
        self._name, self._kind, self._x, self._y, self._precision = name, KINDS[name], x, y, precision
        self._judged = [j for j, symbol in enumerate(self._kind.truth) if symbol not in self._kind.redundant]
        self._sizes = np.abs(list(self._kind.truth.values()))
        self._known: list[tuple[np.ndarray, float]] = []

    def is_minimum(self, values: np.ndarray) -> bool:
        cost = self._cost(values)
        for other, lowest in self._known:
            if np.allclose(values, other, 1e-4, 0) and cost <= lowest * (1 + self._precision):
                return True
        found = self._newton_converges(values) or ("Max" in self._kind.right and self._rests_on_a_kink(values))
        if found:
            self._known.append((values, cost))
        return found

    def _cost(self, values: np.ndarray) -> float:
        with np.errstate(all="ignore"):
            return float(np.sum((_functions(self._name)[0](self._x, *values) - self._y) ** 2))

    def _newton_converges(self, values: np.ndarray) -> bool:
        with mp.workdps(_DIGITS):
            point, first = list(map(mp.mpf, values.tolist())), None
            for _ in range(_MOST_STEPS):
                try:
                    cost, gradient, gram, hessian = self._expansion(point)
                    first, curvatures = first or cost, [abs(hessian[k, k]) for k in range(hessian.rows)]
                    sizes = [abs(point[j]) + self._sizes[j] for j in self._judged]
                    if cost < first * (1 - self._precision):
                        return False
                    if any(own * size**2 <= _NO_CURVATURE * cost for own, size in zip(curvatures, sizes)):
                        return False
                    units = mp.diag([1 / mp.sqrt(own) for own in curvatures])
                    convex = min(mp.eigsy(units * hessian * units, eigvals_only=True)) > _NO_CURVATURE
                    # A little off the floor of a curved valley the cost is not convex, and Gauss-Newton gets there.
                    step = units * mp.lu_solve(units * (hessian if convex else gram) * units, units * gradient)
                except (ArithmeticError, ValueError, TypeError):  # no real value here, or a singular matrix
                    return False
                if all(abs(way) <= _VANISHED * (abs(point[j]) or 1) for j, way in zip(self._judged, step)):
                    return bool(convex and cost <= first * (1 + self._precision))
                for j, way in zip(self._judged, step):
                    point[j] = 0 if abs(point[j] - way) < _VANISHED * abs(way) else point[j] - way
        return False

    def _expansion(self, point: list[Any]) -> tuple[Any, Any, Any, Any]:
        """The cost, J'r, J'J, and half the Hessian."""
        n, expand = len(self._judged), _functions(self._name)[2]
        if not np.isfinite(self._cost(np.array(point, float))):
            raise OverflowError
        columns = list(zip(*(map(mp.mpf, expand(mp.mpf(x), *point)) for x in self._x.tolist())))
        residuals, slopes, curvatures = (
            [f - y for f, y in zip(columns[0], self._y.tolist())],
            columns[1:],
            columns[1 + n :],
        )
        gradient, gram, hessian = mp.matrix(n, 1), mp.matrix(n), mp.matrix(n)
        for i in range(n):
            gradient[i] = mp.fdot(slopes[i], residuals)
            for j in range(i + 1):
                gram[i, j] = gram[j, i] = mp.fdot(slopes[i], slopes[j])
                hessian[i, j] = hessian[j, i] = gram[i, j] + mp.fdot(curvatures[i * n + j], residuals)
        return mp.fdot(residuals, residuals), gradient, gram, hessian

    def _rests_on_a_kink(self, values: np.ndarray) -> bool:
        """Newton's method hops across a kink. There, the slopes must be independent, and a simplex must not descend."""
        cost, sizes = self._cost(values), np.abs(values) + self._sizes
        slopes = np.column_stack(np.broadcast_arrays(*_functions(self._name)[1](self._x, *values))) * sizes
        if np.linalg.matrix_rank(slopes, 1e-6 * cost**0.5) < len(values):
            return False
        simplex = np.vstack([np.zeros(len(values)), 1e-5 * np.eye(len(values))])
        lowest = require("scipy.optimize").minimize(
            lambda shares: self._cost(values + sizes * np.clip(shares, -1e-4, 1e-4)),
            simplex[0],
            method="Nelder-Mead",
            options={"initial_simplex": simplex, "xatol": 1e-10, "fatol": 0, "maxiter": 400},
        )
        return bool(cost <= lowest.fun * (1 + self._precision))
