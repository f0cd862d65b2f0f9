"""The known answers of a model's self-test, and the data of its example."""

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from ...emit.columns import Column
from ...model.definition import Definition
from . import minimum
from .exact import Evaluator
from .synthetic import Precision, Sample, Sampler, largest, precision_of

_ATTEMPTS = 200
_ATTEMPTS_TO_IMPROVE = 4
_OPERATIONS = 80_000  # Counted rather than timed, so that every machine writes the same files.
_FOR_LOOPS = 20  # times as many, to find any answer at all for an integral, a root or a solution
_CHECKED_ROWS = 3
_Q = 0.8125


class Answers(NamedTuple):
    sample: Sample
    residuals: list[float]
    # For each output of a row, how large its terms get. Tolerances are relative to this.
    sizes: list[float]
    # The rows that the two Jacobians cover. Each holds a list of slopes for each residual of those rows.
    checked_rows: list[int]
    jacobian: list[list[float]]
    q: list[float]
    q_jacobian: list[list[float]]
    minimum: minimum.Minimum | None

    @property
    def free(self) -> int:
        return len(self.minimum.variances) if self.minimum else 0


def known_answers(definition: Definition, dtype: str, columns: Sequence[Column]) -> Answers | None:
    """Those of the sample that determines most parameters; None if the model is defined at none."""
    precision = precision_of(definition.spec, dtype)
    sampler = Sampler(definition, precision, columns)
    is_dear = definition.spec.loops or definition.spec.states
    best, tries_left = None, _ATTEMPTS_TO_IMPROVE
    for attempt in range(_ATTEMPTS):
        with suppress(ArithmeticError):
            if sample := sampler.draw(attempt):
                answers = _answers(sampler.exact, sample, precision, definition.spec.is_coupled)
                if best is None or answers.free > best.free:
                    best = answers
                tries_left -= answers.free > 0
        complete = best and best.free == min(len(definition.spec.parameters), minimum.MOST_FREE)
        if (
            complete
            or not tries_left
            or sampler.exact.operations > _OPERATIONS * (_FOR_LOOPS if is_dear and not best else 1)
        ):
            break
    return best


def _answers(exact: Evaluator, sample: Sample, precision: Precision, is_coupled: bool) -> Answers:
    values = sample.values
    states = exact.states([values | row for row in sample.rows])
    sides = [exact.sides(state) for state in states]
    outputs = len(sides[0])
    checked = sorted({(2 * i + 1) * len(states) // (2 * _CHECKED_ROWS) for i in range(_CHECKED_ROWS)})

    def column(name: str, q: float) -> list[float]:
        if not is_coupled:
            return exact.slopes([states[row] for row in checked], name, values[name], q)
        slopes = exact.slopes(states, name, values[name], q)
        return [slopes[row * outputs + k] for row in checked for k in range(outputs)]

    plain = [column(name, 1) for name in values]
    q, probed = [], []
    for name, ordinary in zip(values, plain):
        try:
            slopes = column(name, _Q)
        except ArithmeticError:  # The probe is outside the model's domain.
            slopes = ordinary
        usable = slopes is not ordinary and largest(slopes) <= 100 * largest(ordinary)
        q.append(_Q if usable else 1.0)
        probed.append(slopes if usable else ordinary)

    sizes = [largest(float(side) for row in sides for side in row[k]) for k in range(outputs)]
    for value, slopes in zip([*values.values()] * 2, plain + probed):
        sizes = [max(size, abs(value) * largest(slopes[k::outputs])) for k, size in enumerate(sizes)]
    if not precision.sizes[0] < max(sizes) < precision.sizes[1]:
        raise ArithmeticError
    return Answers(
        sample,
        [float(prediction - observation) for row in sides for prediction, observation in row],
        [max(size, max(sizes) / 10) for size in sizes],
        checked,
        [list(row) for row in zip(*plain)],
        q,
        [list(row) for row in zip(*probed)],
        minimum.find(exact, sample, max(sizes), precision),
    )
