"""Draws parameters and rows at which a model is defined, and which rounding does not upset."""

import math
import random
from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from ...calculus.graph import Graph
from ...calculus.linearity import linear_parameters, members
from ...calculus.lowering import lower
from ...emit.columns import Column
from ...model.definition import Definition
from ...model.settling import evaluations
from ...runtime.abi.vocabulary import defaults
from ...runtime.spec import Spec
from .exact import Evaluator, State

Row = dict[str, Any]  # a float for each column, or a complex number

_RESIDUALS = 29  # A prime, so that every vector width leaves a remainder.
# Fewer where a row takes more than so many evaluations: for an integral, and for one within another.
_FEWER = {100: 11, 10_000: 3}
_A_SOLUTION = 1000
_KNOTS = 9
_SUMMED_ERRORS = 30
_ENLARGEMENT = 1000  # Makes rounding to integers about as large as the noise.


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


def precision_of(spec: Spec, dtype: str) -> Precision:
    """Two rules for an integral agree less closely than two ways of rounding, and an integrator's errors add up."""
    own = PRECISIONS[dtype]
    if spec.states:
        return own._replace(tolerance=_SUMMED_ERRORS * defaults(dtype, 1, has_states=True)["rtol"])
    return own._replace(tolerance=max(own.tolerance, 1e-7)) if "integral" in spec.loops else own


class Sample(NamedTuple):
    values: dict[str, float]
    rows: list[Row]
    # Those that are no columns.
    tables: dict[str, list[float]]


class Sampler:
    def __init__(self, definition: Definition, precision: Precision, columns: Sequence[Column]) -> None:
        limits = np.finfo(precision.dtype)
        self.exact = Evaluator(definition, 160, 5e-324, float(limits.max))
        self._rough = Evaluator(definition, limits.nmant + 1, float(limits.tiny), float(limits.max))
        self._definition, self._spec, self._precision = definition, definition.spec, precision
        self._complex = {column for column, part in self._spec.inputs if part == "im"}
        numbers = {abs(float(term.value)) for term in definition.terms if term.op == "number" and term.value}
        self._scales = sorted(s for n in numbers | {10.0, 1000.0} for s in (n, 1 / n) if 1e-30 < s < 1e30)
        self._held = {column.name: column for column in columns}
        self._observed = self._observed_columns()
        work = max(evaluations(definition.terms), _A_SOLUTION * bool(self._spec.states))
        self._residuals = min([_RESIDUALS, *(count for least, count in _FEWER.items() if work > least)])
        # Columns that are drawn as grids: the knots of a lookup must rise, and a convolution is quickest with one.
        knots = [name for _, name, _ in self._spec.lookups]
        self._grids = {*knots, *self._spec.feeds[-1:], *(column.name for column in columns if column.layout == "grid")}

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
        if self._spec.states:
            origin = self._spec.origin
            spans[self._spec.time] = (
                values.get(origin, 0) if isinstance(origin, str) else origin or 0,
                abs(spans[self._spec.time][1]),
            )
        count = max(3, math.ceil(self._residuals / self._spec.outputs)) if spans else 1
        if attempt % 2 == 0:
            values = self._enlarged(values)
        if self._spec.needs_all_rows:
            rows = [{name: self._cell(name, *spans[name], i, count, chance) for name in spans} for i in range(count)]
            tables = self._tables(rows, chance)
            states = self.exact.states([values | row for row in rows])
            rows = [self._observe(row, state, chance) for row, state in zip(rows, states)]
            return Sample(values, rows, tables) if len(self._steady(values, rows)) == count else None
        tables = self._tables([], chance)
        base = self.exact.state(values)
        rows = []
        for tries in range(4 * count):
            with suppress(ArithmeticError):
                row = {name: self._cell(name, *spans[name], tries, count, chance) for name in spans}
                rows.append(self._observe(row, base, chance))
            if len(rows) == count or not spans or tries > 6 * (len(rows) + 1):
                break
        if any(column.layout == "grid" for column in self._held.values()):  # No row of a grid can be left out.
            rows = rows if len(rows) == tries + 1 == len(self._steady(values, rows)) else []
        elif 2 * len(rows) > count:
            rows = self._steady(values, sorted(rows, key=lambda row: [value.real for value in row.values()]))
        return Sample(values, rows, tables) if 2 * len(rows) > count else None

    def _tables(self, rows: list[Row], chance: Any) -> dict[str, list[float]]:
        """Knots that span the usual sizes of a column and a shift, and a smooth curve on them."""
        spec, rounded = self._spec, self._precision.rounded
        lengths = table_lengths(spec, len(rows))
        tables = {name: [row[name] for row in rows] for name in spec.table_inputs if name in spec.columns}
        for name in spec.tables:
            shares = [(i + chance() / 2) / lengths[name] for i in range(lengths[name])]
            curve = [8 * s - 2 if name in self._grids else 1 + 4 * s * (1 - s) * (1 + s) for s in shares]
            tables[name] = [rounded(value, 4) for value in curve]
        for each in (self.exact, self._rough):
            each.use_tables(tables)
        return {name: tables[name] for name in spec.tables}

    def _cell(self, name: str, low: float, width: float, row: int, count: int, chance: Any) -> float:
        """A value within a span that the column's layout and type can hold."""
        column = self._held[name]
        is_constant = column.layout == "scalar" or name in self._spec.covariates
        if name in self._grids and not is_constant:
            # Whole multiples of a power of two, so that the C works them out exactly.
            step = math.copysign(2 ** round(math.log2(abs(width) / count)), width)
            step = step if column.dtype in PRECISIONS else math.copysign(max(1, abs(step)), step)
            return self._stored(name, step * (round(low / step) + 1 + row))
        share = 0.4 if is_constant else 0.02 + chance()
        value = self._precision.rounded(low + width * share, 5)
        return value if name in dict(self._observed) else self._stored(name, value)

    def _stored(self, name: str, value: float) -> float:
        dtype = self._held[name].dtype
        if dtype in PRECISIONS:
            return PRECISIONS[dtype].rounded(value)
        limits = np.iinfo(dtype)
        # Beyond 2^24, float32 would round it again.
        if not max(limits.min, -(2**24)) <= round(value) <= min(limits.max, 2**24):
            raise ArithmeticError
        return float(round(value))

    def _enlarged(self, values: dict[str, float]) -> dict[str, float]:
        """Where observations are integers, with linear parameters large enough that rounding is a small noise."""
        types = [self._held[name].dtype for name, _ in self._observed if self._held[name].dtype not in PRECISIONS]
        if not types or self._spec.states:
            return values
        factor = min(_ENLARGEMENT, min(np.iinfo(dtype).max for dtype in types) // 16)
        outputs = lower(self._definition, Graph())
        linear = members(linear_parameters([output.residual for output in outputs], len(values)))
        return {
            name: self._precision.rounded(value * factor, 3) if j in linear else value
            for j, (name, value) in enumerate(values.items())
        }

    def _observed_columns(self) -> list[tuple[str, int]]:
        """For each equation with a column of its own, that column and the equation's first residual."""
        equations = self._definition.equations
        sides = [(self.exact.names(each.observation), self.exact.names(each.prediction)) for each in equations]
        uses = Counter(name for left, right in sides for name in left | right)
        found, place = [], 0
        for (left, right), is_complex in zip(sides, self._spec.is_complex):
            own = [name for name in self._spec.columns if uses[name] == 1 and name in (left or right)]
            own = [name for name in own if self._held[name].layout not in ("scalar", "grid")]
            own = [name for name in own if name not in (*self._spec.read_across, *self._spec.table_inputs)]
            if own and is_complex == (own[-1] in self._complex):
                found.append((own[-1], place))
            place += 1 + is_complex
        return found

    def _observe(self, row: Row, base: State, chance: Any) -> Row:
        """Move each observation to where its residual is 0, and add noise."""
        exact, precision = self.exact, self._precision

        def noisy(name: str, value: Any) -> float:
            value = float(value) * (1 + precision.noise * (2 * chance() - 1))
            return self._stored(name, precision.rounded(value, precision.digits))

        state = exact.state(row, base)
        residuals = exact.residuals(state)
        for name, place in self._observed:
            if name in self._complex:
                row[name] = complex(noisy(name, row[name] + residuals[place]), noisy(name, residuals[place + 1]))
            elif (root := self._root(state, name, row[name], place, residuals[place])) is not None:
                row[name] = noisy(name, root)
            else:
                row[name] = self._stored(name, row[name])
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
        evaluators = self.exact, self._rough
        for row, *states in zip(rows, *(each.states([values | row for row in rows]) for each in evaluators if rows)):
            with suppress(ArithmeticError):
                sides = [each.sides(state) for each, state in zip(evaluators, states)]
                pairs.append((row, *([float(v) for pair in side for v in pair] for side in sides)))
        size = largest(value for _, exact, _ in pairs for value in exact)
        if size < self._precision.sizes[0] and self._spec.columns:
            return []
        allowed = size * self._precision.tolerance / 30
        return [row for row, exact, rough in pairs if largest(a - b for a, b in zip(exact, rough)) <= allowed]


def table_lengths(spec: Spec, rows: int) -> dict[str, int]:
    """That of a list or a column which a table goes with, at any remove; and otherwise a few."""
    known: dict[Any, int] = dict.fromkeys(spec.columns, rows)
    for _, *pair in spec.lookups * len(spec.lookups):
        for length in filter(None, (each if isinstance(each, int) else known.get(each) for each in pair)):
            known = dict.fromkeys(pair, length) | known
    return {name: known.get(name, _KNOTS) for name in spec.tables}


def largest(values: Iterable[float]) -> float:
    return max(map(abs, values), default=0.0)
