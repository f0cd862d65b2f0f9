"""Parameters common to all the series of a batch.

The method is in templates/shared. Each of its passes is a visit to all the series, which is spread over threads here.
"""

from collections.abc import Callable, Sequence

import numpy as np

from ..abi.kernels import Job, Kernels
from ..abi.layouts import Task
from ..abi.options import Options
from ..errors import DataError
from ..inputs.operands import Broadcast, Operand
from ..inputs.problem import Problem
from .progress import Progress
from .records import require_unchanged
from .solving import Solution, over_jobs, solve_many
from .threads import thread_count

# The series of about this many rows have one tally, whatever the threads, so the bits are the same for any number.
_TALLY_ROWS, _MOST_IN_A_TALLY = 32768, 512


def solve_shared(
    kernels: Kernels,
    problem: Problem,
    options: Options,
    shared: Sequence[int],
    threads: int,
    progress: Progress | None,
) -> Solution:
    if options.aim_q:
        raise DataError("q='auto' does not work with shared parameters, whose fit has only ordinary slopes")
    if problem.fits == 0:
        return solve_many(kernels, problem, options, threads, progress)
    if options.search:
        values = solve_many(kernels, problem, options, threads).records["values"]
        problem = problem._replace(start=_operand(kernels, values))
    options, records = options.ordinary, np.empty(problem.fits, kernels.record)
    segment = min(-(-_TALLY_ROWS // max(problem.points, 1)), _MOST_IN_A_TALLY)
    tally_bytes = kernels.needed(Task.SHARE, options).tally_bytes
    tallies = np.empty((-(-problem.fits // segment), tally_bytes), np.uint8)
    reports = [progress]

    def visit(asked: bytes) -> bytes:
        def work(job: Job, these: slice) -> None:
            own = tallies[these.start // segment : -(-these.stop // segment)]
            kernels.run(Task.VISIT, job, options, records[these], own, asked=asked, segment=segment)

        over_jobs(kernels, problem, options, threads, work, reports.pop() if reports else None, segment)
        return tallies.tobytes()

    flags = bytes(j in shared for j in range(len(kernels.spec.parameters)))
    unwanted = np.empty(1, kernels.record)
    kernels.run(Task.SHARE, _common(kernels, problem, shared), options, unwanted, asked=flags, hook=visit)
    return Solution(records)


def profiler(
    kernels: Kernels,
    problem: Problem,
    options: Options,
    shared: Sequence[int],
    solution: Solution,
    i: int,
    j: int,
) -> Callable[[float], float]:
    """The lowest cost of the whole batch, with parameter j of series i held at a value."""
    joined, threads = np.isfinite(solution.records["cost"]), thread_count(None)
    options = options.ordinary._replace(method="adaptive")

    def check(job: Job, these: slice) -> None:
        require_unchanged(kernels.measure(job, options, 1), solution.records[these])

    answers = problem._replace(start=_operand(kernels, np.where(joined[:, None], solution.records["values"], np.nan)))
    over_jobs(kernels, answers, options, threads, check)

    def cost_at(value: float) -> float:
        limits = np.empty((2, problem.fits, len(kernels.spec.parameters)), kernels.dtype)
        limits[0], limits[1] = _limits(kernels, problem)
        limits[:, slice(None) if j in shared else i, j] = value
        held = answers._replace(lower=_operand(kernels, limits[0]), upper=_operand(kernels, limits[1]))
        return float(
            solve_shared(kernels, held, options, shared, threads, None).records["cost"][joined].sum(dtype=float)
        )

    return cost_at


def _common(kernels: Kernels, problem: Problem, shared: Sequence[int]) -> Job:
    """No rows, but the start of the shared parameters and the bounds that every series allows."""
    start, lower, upper = np.zeros((3, 1, len(kernels.spec.parameters)), kernels.dtype)
    starts, (lowers, uppers) = problem.start.rows(0, problem.fits), _limits(kernels, problem)
    for j in shared:
        lower[0, j], upper[0, j] = np.fmax.reduce(lowers[:, j]), np.fmin.reduce(uppers[:, j])
        if lower[0, j] > upper[0, j]:
            name = kernels.spec.parameters[j]
            raise DataError(f"{name!r} is shared, but no value meets the bounds or fixed values of every series")
        start[0, j] = np.clip(_middle(starts[:, j]), lower[0, j], upper[0, j])
    return Job(
        1, 0, (start[:, :0],) * len(problem.columns), start, lower, upper, tables=(start[:, :0],) * len(problem.tables)
    )


def _limits(kernels: Kernels, problem: Problem) -> list[np.ndarray]:
    """The lower and the upper bounds, each with a row for every series or one for all."""
    row = 1, len(kernels.spec.parameters)
    sides = (problem.lower, -np.inf), (problem.upper, np.inf)
    return [np.full(row, end) if side is None else side.rows(0, problem.fits) for side, end in sides]


def _operand(kernels: Kernels, rows: np.ndarray) -> Operand:
    return Broadcast(rows, (len(rows),), rows.shape[1], kernels.dtype)


def _middle(values: np.ndarray) -> float:
    """The median start. It is one of the values, since the mean of +w and -w would suit no series."""
    finite = values[np.isfinite(values)]
    return np.partition(finite, finite.size // 2)[finite.size // 2] if finite.size else np.nan
