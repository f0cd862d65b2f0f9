"""SciPy's leastsq on a spectrum of many peaks, with all of them in each NumPy call."""

import numpy as np

from ..harness import require


class Spectrum:
    def __init__(self, shape: str, x: np.ndarray, y: np.ndarray, start: np.ndarray) -> None:
        self._gaussian, self._x, self._y, self._start = shape == "gaussian", x, y, start
        self._at = b""

    def solve(self, tolerance: float) -> np.ndarray:
        self._at = b""
        leastsq = require("scipy.optimize").leastsq
        return leastsq(self._residuals, self._start, Dfun=self._jacobian, col_deriv=True, ftol=tolerance)[0]

    def sse(self, values: np.ndarray) -> float:
        return float(np.sum(self._residuals(values) ** 2))

    def _shapes(self, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        if values.tobytes() != self._at:
            z = (self._x - values[2::3, None]) / values[3::3, None]
            self._at, self._kept = values.tobytes(), (z, np.exp(-0.5 * z * z) if self._gaussian else 1 / (1 + z * z))
        return self._kept

    def _residuals(self, values: np.ndarray) -> np.ndarray:
        return values[0] + values[1::3] @ self._shapes(values)[1] - self._y

    def _jacobian(self, values: np.ndarray) -> np.ndarray:
        (z, shapes), rows = self._shapes(values), np.empty((len(values), len(self._x)))
        rows[0], rows[1::3] = 1, shapes
        rows[2::3] = (values[1::3] / values[3::3])[:, None] * z * (shapes if self._gaussian else 2 * shapes * shapes)
        np.multiply(rows[2::3], z, out=rows[3::3])
        return rows
