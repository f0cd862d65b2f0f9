"""Finds a sample's least-squares minimum by plain Gauss-Newton steps.

The linear algebra is Python's own, because BLAS would give other last digits on another CPU.
"""

import math
from collections.abc import Sequence
from contextlib import suppress
from operator import mul
from typing import NamedTuple

from .exact import Evaluator
from .synthetic import Precision, Sample, largest

Values = dict[str, float]

MOST_FREE = 12  # Keeps the time linear in the size of the model.


class Minimum(NamedTuple):
    start: Values
    values: Values
    # The diagonal of the inverse of J'J, for the parameters that are free.
    variances: Values
    norm: float  # of the residuals


class _Linearisation(NamedTuple):
    norm: float
    step: Values
    variances: Values


def find(exact: Evaluator, sample: Sample, size: float, precision: Precision) -> Minimum | None:
    """Only parameters that the sample determines well are free, so any sound solver must agree."""
    problem = _Problem(exact, sample)
    least = 20 * precision.noise * size
    free = problem.determined(sample.values, list(sample.values), least)
    while free:
        with suppress(ArithmeticError):
            values, there = problem.descend(sample.values, free)
            kept = problem.determined(values, free, least / 2)
            if len(kept) == len(free) and (start := problem.start_near(values, free, precision)):
                return Minimum(start, values, there.variances, there.norm)
        free = free[: len(free) // 2]
    return None


class _Problem:
    def __init__(self, exact: Evaluator, sample: Sample) -> None:
        self._exact = exact
        self._rows = exact.states([sample.values | row for row in sample.rows])

    def determined(self, values: Values, names: list[str], least: float) -> list[str]:
        """By pivoted Gram-Schmidt: those whose doubling does what no mix of the others can."""
        _, slopes = self._measure(values, names)
        columns = {name: [values[name] * slope for slope in slopes[name]] for name in names}
        chosen: list[str] = []
        while columns and len(chosen) < MOST_FREE:
            name = max(columns, key=lambda name: _dot(columns[name], columns[name]))
            pivot = columns.pop(name)
            if not _dot(pivot, pivot) > least * least:
                break
            chosen.append(name)
            columns = {other: _without(column, pivot)[1] for other, column in columns.items()}
        return chosen

    def descend(self, values: Values, free: list[str]) -> tuple[Values, _Linearisation]:
        scales, previous = values, math.inf
        for _ in range(16):
            here = self._linearise(values, free)
            length = largest(here.step[name] / scales[name] for name in free)
            if length < 1e-9:
                return _moved(values, here.step, 1), here
            if 0.4 * previous < length < 1e-2:  # Too slow for start_near to pass.
                break
            values, previous = self._lower(values, here), length
        raise ArithmeticError

    def _lower(self, values: Values, here: _Linearisation) -> Values:
        for halvings in range(8):
            trial = _moved(values, here.step, 0.5**halvings)
            with suppress(ArithmeticError):
                residuals, _ = self._measure(trial, [])
                if math.sqrt(_dot(residuals, residuals)) <= here.norm * (1 + 1e-14):
                    return trial
        raise ArithmeticError

    def start_near(self, answer: Values, free: list[str], precision: Precision) -> Values | None:
        """A start from which full steps lead straight back to the answer."""
        for distance in (0.1, 0.02, 0.004):
            start = answer | {
                name: precision.rounded(answer[name] * (1 + distance * (-1) ** j), 4) for j, name in enumerate(free)
            }
            values = start
            with suppress(ArithmeticError):
                for share in (1, 0.3, 0.03):
                    values = _moved(values, self._linearise(values, free).step, 1)
                    if not largest(values[name] / answer[name] - 1 for name in free) < share * distance:
                        break
                else:
                    return start
        return None

    def _measure(self, values: Values, names: list[str]) -> tuple[list[float], dict[str, list[float]]]:
        exact = self._exact
        states = exact.states([values] * len(self._rows), self._rows)
        residuals = [float(residual) for state in states for residual in exact.residuals(state)]
        return residuals, {name: exact.slopes(states, name, values[name]) for name in names}

    def _linearise(self, values: Values, free: list[str]) -> _Linearisation:
        residuals, slopes = self._measure(values, free)
        # Each orthogonal column, with the mix of parameters that gives it.
        basis: list[tuple[list[float], list[float]]] = []
        for name in free:
            column, mix = slopes[name], [float(other == name) for other in free]
            for earlier, earlier_mix in basis:
                share, column = _without(column, earlier)
                mix = [a - share * b for a, b in zip(mix, earlier_mix)]
            basis.append((column, mix))
        weights = [1 / _dot(column, column) for column, _ in basis]
        shares = [-_dot(column, residuals) * weight for (column, _), weight in zip(basis, weights)]
        mixes = dict(zip(free, zip(*(mix for _, mix in basis))))
        return _Linearisation(
            math.sqrt(_dot(residuals, residuals)),
            {name: _dot(mix, shares) for name, mix in mixes.items()},
            {name: _dot([m * m for m in mix], weights) for name, mix in mixes.items()},
        )


def _moved(values: Values, step: Values, length: float) -> Values:
    return values | {name: values[name] + length * change for name, change in step.items()}


def _dot(a: Sequence[float], b: Sequence[float]) -> float:
    products = list(map(mul, a, b))
    if not all(map(math.isfinite, products)):
        raise ArithmeticError
    return math.fsum(products)


def _without(column: list[float], direction: list[float]) -> tuple[float, list[float]]:
    share = _dot(column, direction) / _dot(direction, direction)
    return share, [a - share * b for a, b in zip(column, direction)]
