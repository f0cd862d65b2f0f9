"""The workloads as the peers take them, with hand-written NumPy models and Jacobians."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from .. import workloads

Solver = Callable[[float], np.ndarray]


class Problem(NamedTuple):
    name: str
    parameters: list[str]
    x: np.ndarray  # the predictor, or a row for each
    y: np.ndarray  # a row for each fit, as in `start`
    start: np.ndarray
    model: Callable[..., Any]  # (x, *values, exp=np.exp)
    jacobian: Callable[..., np.ndarray]  # (x, *values), giving a row for each parameter

    def first(self, count: int) -> "Problem":
        return self._replace(y=self.y[:count], start=self.start[:count])

    def astype(self, dtype: Any) -> "Problem":
        arrays = {name: np.ascontiguousarray(getattr(self, name), dtype) for name in ("x", "y", "start")}
        return self._replace(**arrays)  # type: ignore[arg-type]

    def sse(self, values: Any) -> np.ndarray:
        """The sums of squares of the first fits, in float64, so that no contender marks its own work."""
        values = np.atleast_2d(np.asarray(values, float))
        residuals = self.model(self.x.astype(float), *values.T[:, :, None]) - self.y[: len(values)]
        return np.sum(residuals**2, axis=1)


def problem(name: str, workload: workloads.Workload) -> Problem:
    _, parameters, data, start = workload
    x = np.squeeze([column for key, column in data.items() if key != "y"])
    return Problem(name, parameters, x, np.atleast_2d(data["y"]), np.atleast_2d(start), *_MODELS[name])


def _peaks(x: Any, *values: Any, exp: Any = np.exp) -> Any:
    a, mu, s, c = values
    return a * exp(-0.5 * ((x - mu) / s) ** 2) + c


def _peaks_jacobian(x: np.ndarray, *values: float) -> np.ndarray:
    a, mu, s, _ = values
    z = (x - mu) / s
    e = np.exp(-0.5 * z * z)
    slope = a / s * e * z
    return np.array([e, slope, slope * z, np.ones(len(x))])


def _spots(x: Any, *values: Any, exp: Any = np.exp) -> Any:
    a, u0, v0, s, c = values
    return a * exp(((x[0] - u0) ** 2 + (x[1] - v0) ** 2) * (-0.5 / s**2)) + c


def _spots_jacobian(x: np.ndarray, *values: float) -> np.ndarray:
    a, u0, v0, s, _ = values
    du, dv = x[0] - u0, x[1] - v0
    square = du * du + dv * dv
    e = np.exp(square * (-0.5 / s**2))
    slope = a / s**2 * e
    return np.array([e, slope * du, slope * dv, slope * square / s, np.ones(len(e))])


def _spectrum(x: Any, *values: Any, exp: Any = np.exp) -> Any:
    b, k, a1, c1, w1, a2, c2, w2 = values
    return b * exp(-k * x) + a1 * exp(-(((x - c1) / w1) ** 2)) + a2 * exp(-(((x - c2) / w2) ** 2))


def _spectrum_jacobian(x: np.ndarray, *values: float) -> np.ndarray:
    e = np.exp(-values[1] * x)
    rows = [e, -values[0] * x * e]
    for a, c, w in (values[2:5], values[5:]):
        z = (x - c) / w
        e = np.exp(-z * z)
        slope = 2 * a / w * e * z
        rows += [e, slope, slope * z]
    return np.array(rows)


_MODELS = {
    "peaks": (_peaks, _peaks_jacobian),
    "spots": (_spots, _spots_jacobian),
    "spectrum": (_spectrum, _spectrum_jacobian),
}
