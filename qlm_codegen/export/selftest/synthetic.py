"""Draws parameters and rows at which a model is defined, and which rounding does not upset."""

import math
import random
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from ...model.definition import Definition
from .exact import Evaluator, State

Row = dict[str, Any]  # a float for each column, or a complex number

_RESIDUALS = 29  # A prime, so that every vector width leaves a remainder.


class Precision(NamedTuple):
    dtype: str
    tolerance: float  # of a residual or a slope, relative to the size of the model's terms
    noise: float  # put on the observations, relative to the same
    digits: int  # kept of the observations
    sizes: tuple[float, float]  # of terms whose squares are safely in range

    def rounded(self, value: float, digits: int = 17) -> float:
        with np.errstate(over="ignore"):
            return float(np.dtype(self.dtype).type(float(f"{value:.{digits}g}")))


PRECISIONS = {
    "float64": Precision("float64", 1e-10, 1e-4, 7, (1e-100, 1e100)),
    "float32": Precision("float32", 5e-5, 1e-3, 5, (1e-10, 1e12)),
}


class Sample(NamedTuple):
    values: dict[str, float]
    rows: list[Row]


class Sampler:
    def __init__(self, definition: Definition, precision: Precision) -> None:
        limits = np.finfo(precision.dtype)
        self.exact = Evaluator(definition, 160, 5e-324, float(limits.max))
        self._rough = Evaluator(definition, limits.nmant + 1, float(limits.tiny), float(limits.max))
        self._definition, self._spec, self._precision = definition, definition.spec, precision
        self._complex = {column for column, part in self._spec.inputs if part == "im"}
        numbers = {abs(float(term.value)) for term in definition.terms if term.op == "number" and term.value}
        self._scales = sorted(s for n in numbers | {10.0, 1000.0} for s in (n, 1 / n) if 1e-30 < s < 1e30)
        self._observed = self._observed_columns()

    def draw(self, attempt: int) -> Sample | None:
        """Early attempts use numbers near 1. Later ones try other signs, and the formula's own scales."""
        chance = random.Random(attempt).random  # The one method whose sequence Python keeps fixed.

        shared = self._scales[attempt // 2 % len(self._scales)]

        def scale() -> float:
            if attempt < 4 or chance() < 0.4:
                return 1.0
            sign = -1 if chance() < 0.2 else 1
            return sign * (shared if attempt % 2 else self._scales[int(chance() * len(self._scales))])

        def span() -> tuple[float, float]:
            size = scale()
            return (size, 4) if 4 < abs(size) < 1e4 and chance() < 0.3 else (0, size * (4 if attempt % 4 < 3 else 1))

        rounded = self._precision.rounded
        values = {name: rounded(scale() * (0.3 + 2.2 * chance()), 3) for name in self._spec.parameters}
        spans = {name: span() for name in self._spec.columns}
        count = max(3, math.ceil(_RESIDUALS / self._spec.outputs)) if spans else 1
        base = self.exact.state(values)
        rows = []
        for tries in range(4 * count):
            row: Row = {name: rounded(low + width * (0.02 + chance()), 5) for name, (low, width) in spans.items()}
            with suppress(ArithmeticError):
                rows.append(self._observe(row, base, chance))
            if len(rows) == count or not spans or tries > 6 * (len(rows) + 1):
                break
        if 2 * len(rows) > count:
            rows = self._steady(values, sorted(rows, key=lambda row: [value.real for value in row.values()]))
        return Sample(values, rows) if 2 * len(rows) > count else None

    def _observed_columns(self) -> list[tuple[str, int]]:
        """For each equation with a column of its own, that column and the equation's first residual."""
        equations = self._definition.equations
        sides = [(self.exact.names(each.observation), self.exact.names(each.prediction)) for each in equations]
        uses = Counter(name for left, right in sides for name in left | right)
        found, place = [], 0
        for (left, right), is_complex in zip(sides, self._spec.is_complex):
            own = [name for name in self._spec.columns if uses[name] == 1 and name in (left or right)]
            if own and is_complex == (own[-1] in self._complex):
                found.append((own[-1], place))
            place += 1 + is_complex
        return found

    def _observe(self, row: Row, base: State, chance: Any) -> Row:
        """Move each observation to where its residual is 0, and add noise."""
        exact, precision = self.exact, self._precision

        def noisy(value: Any) -> float:
            return precision.rounded(float(value) * (1 + precision.noise * (2 * chance() - 1)), precision.digits)

        state = exact.state(row, base)
        residuals = exact.residuals(state)
        for name, place in self._observed:
            if name in self._complex:
                row[name] = complex(noisy(row[name] + residuals[place]), noisy(residuals[place + 1]))
            elif (root := self._root(state, name, row[name], place, residuals[place])) is not None:
                row[name] = noisy(root)
        size = largest(float(side) for pair in exact.sides(exact.state(row, base)) for side in pair)
        if size > precision.sizes[1]:
            raise ArithmeticError
        return row

    def _root(self, state: State, name: str, start: float, place: int, residual: Any) -> Any:
        """By the secant rule, which needs one step where the column stands alone."""
        exact = self.exact
        here = exact.mp.mpf(start)
        step = here / 16
        for _ in range(40):
            try:
                reached = exact.residuals(exact.state({name: here + step}, state))[place]
            except ArithmeticError:
                step /= 2
                continue
            if reached == residual:
                break
            here, step, residual = here + step, step * reached / (residual - reached), reached
            if abs(step) <= 1e-12 * abs(here):
                return here if abs(here) < self._precision.sizes[1] else None
        return None

    def _steady(self, values: dict[str, float], rows: list[Row]) -> list[Row]:
        """Leaves out rows at a jump, or where the formula as written loses too many digits."""
        pairs: list[Any] = []
        for row in rows:
            with suppress(ArithmeticError):
                sides = [each.sides(each.state(values | row)) for each in (self.exact, self._rough)]
                pairs.append((row, *([float(v) for pair in side for v in pair] for side in sides)))
        size = largest(value for _, exact, _ in pairs for value in exact)
        if size < self._precision.sizes[0] and self._spec.columns:
            return []
        allowed = size * self._precision.tolerance / 30
        return [row for row, exact, rough in pairs if largest(a - b for a, b in zip(exact, rough)) <= allowed]


def largest(values: Iterable[float]) -> float:
    return max(map(abs, values), default=0.0)
