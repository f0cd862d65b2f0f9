"""Runs the kernel over one fit or a batch."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..abi.kernels import Job, Kernels
from ..abi.layouts import RIVALS, Start, Task
from ..abi.options import Options
from ..abi.vocabulary import STATE
from ..errors import DataError
from ..inputs.problem import Problem
from ..inputs.weights import Whitener
from .progress import Progress, Watch
from .threads import in_chunks, thread_count

# A fit of more residuals is summed in segments. They are the same for any number of threads, and so are the bits.
LONG = 65536
_SEGMENT = 16384
_LEAST_THINNING = 64
_MOST_CHUNK_BYTES = 8 << 20
_MOST_TRACE_BYTES = 1 << 30


class Solution(NamedTuple):
    records: np.ndarray
    # From a search: for each fit, rows of layouts.RIVAL, NaN where there is none.
    rivals: np.ndarray | None = None
    # Rows of layouts.ITERATE.
    trace: np.ndarray | None = None


def solve_one(
    kernels: Kernels,
    job: Job,
    options: Options,
    threads: int | None,
    warm: Start = Start.COLD,
    watch: Watch | None = None,
) -> Solution:
    job = Whitener(kernels.spec.outputs, options, kernels.dtype)(job)
    if exact := _search_of_exact_columns(kernels, options):
        found = _search_or_solve(kernels, job, exact, threads, warm, watch)
        begun = job._replace(start=found.records["values"].copy())
        return _with_caveats(solve_one(kernels, begun, options._replace(search=False), threads, warm, watch), found)
    solution = _search_or_solve(kernels, job, options, threads, warm, watch)
    _finish_errors(kernels, job, options, solution.records)
    return solution


def _search_of_exact_columns(kernels: Kernels, options: Options) -> Options | None:
    """The search that comes before a fit with errors in x. By distance, a curve that is steep or wavy enough passes
    near any data. But the bare residuals of an implicit model mislead more."""
    if options.search and options.uncertain and None not in kernels.spec.observations:
        return options.for_refits._replace(search=True, uncertain=())
    return None


def _with_caveats(solution: Solution, search: Solution) -> Solution:
    solution.records["caveats"] = search.records["caveats"]
    return solution


def _finish_errors(kernels: Kernels, job: Job, options: Options, records: np.ndarray) -> None:
    if options.errors == "sandwich":
        kernels.run(Task.SANDWICH, job, options.ordinary, records)


def _search_or_solve(
    kernels: Kernels, job: Job, options: Options, threads: int | None, warm: Start, watch: Watch | None
) -> Solution:
    hook = _by_segments(kernels, job, options, threads) if _is_long(kernels, job) else None
    if options.search:
        solution = _empty(kernels, 1, options)
        kernels.run(Task.SEARCH, job, options, solution.records, solution.rivals, single=True, hook=hook, watch=watch)
        if not options.trace:
            return solution
        # The trace is that of a last fit, from the best minimum.
        warm = Start.WARM if solution.records["status"][0] == 0 else Start.COLD
        begun = job._replace(start=solution.records["values"].copy())
        return _with_caveats(_solve(kernels, begun, options, warm, hook, watch), solution)._replace(
            rivals=solution.rivals
        )
    return _solve(kernels, job, options, warm, hook, watch)


def _solve(
    kernels: Kernels,
    job: Job,
    options: Options,
    warm: Start,
    hook: Callable[[bytes], bytes] | None,
    watch: Watch | None,
) -> Solution:
    solution = Solution(np.empty(1, kernels.record))
    if hook and not warm and (sample := _head_start(kernels, job, options)) is not None:
        # An exact redundancy takes hundreds of passes to prove, so the sample's proof stands if the rest is as it was.
        redundant = bool(np.isinf(sample["error"]).any())
        begun = job._replace(start=sample["values"].copy())
        kernels.run(
            Task.FIT,
            begun,
            options,
            solution.records,
            single=True,
            warm=Start.INTERIM if redundant else Start.COLD,
            hook=hook,
        )
        alike = (solution.records["state"] == sample["state"]).all() and _is_pinned_down(solution.records, job)
        if solution.records["status"][0] == 0 and (alike or not redundant):
            return solution
    trace = _empty_trace(kernels, options) if options.trace else None
    kernels.run(Task.FIT, job, options, solution.records, trace, single=True, warm=warm, hook=hook, watch=watch)
    return solution if trace is None else solution._replace(trace=trace[: solution.records["iterations"][0] + 1].copy())


def solve_many(
    kernels: Kernels,
    problem: Problem,
    options: Options,
    threads: int,
    progress: Progress | None = None,
    thorough: bool = False,
    warm: Start = Start.COLD,
) -> Solution:
    """A thorough search treats each series as `solve_one` does, with no glance and no screen."""
    if exact := _search_of_exact_columns(kernels, options):
        found = solve_many(kernels, problem, exact, threads, progress, thorough)
        begun = problem.started(found.records["values"])
        return _with_caveats(solve_many(kernels, begun, options._replace(search=False), threads), found)
    solution = _empty(kernels, problem.fits, options)
    records, rivals, _ = solution
    task = Task.SEARCH if options.search else Task.FIT

    failures: list[BaseException] = []

    def watch(_: bytes) -> bytes:
        if failures:
            raise failures[0]
        return b""

    def work(job: Job, these: slice) -> None:
        others = None if rivals is None else rivals[these]
        kernels.run(task, job, options, records[these], others, single=thorough, warm=warm, watch=watch)
        _finish_errors(kernels, job, options, records[these])

    def one_long(i: int, end: int) -> None:
        found = solve_one(kernels, problem.job(i, end), options, threads, warm, watch)
        records[i:end] = found.records
        if rivals is not None:
            rivals[i:end] = found.rivals

    kernels.needed(task, options)
    if options.errors == "sandwich":
        kernels.needed(Task.SANDWICH, options.ordinary)
    if _is_long(kernels, problem):
        in_chunks(one_long, problem.fits, 1, 1, 1, progress)
    else:
        over_jobs(kernels, problem, options, threads, work, progress, failures=failures)
    return solution


def over_jobs(
    kernels: Kernels,
    problem: Problem,
    options: Options,
    threads: int,
    work: Callable[[Job, slice], None],
    progress: Progress | None = None,
    step: int = 1,
    failures: list[BaseException] | None = None,
) -> None:
    """Each job but the last has a multiple of `step` fits."""
    whiten = Whitener(kernels.spec.outputs, options, kernels.dtype)
    size, n = problem.points * kernels.spec.outputs, len(kernels.spec.parameters)
    reals = problem.points * len(problem.columns) + size + 3 * n + size * size * (problem.data_covariance is not None)
    reals += sum(table.rows(0, 1).size for table in problem.tables if len(table.rows(0, 2)) > 1)
    most = max(1, _MOST_CHUNK_BYTES // (8 * reals))
    least = min(most, max(1, (10_000 if options.search else 1_000_000) // ((size + 16) * (n + 2) ** 2)))
    if kernels.spec.is_inexact:  # Each fit is then dear, so a chunk need only fill the widest lanes.
        least = min(least, 1 if options.search else 16)

    def chunk(first: int, end: int) -> None:
        these = slice(first * step, min(end * step, problem.fits))
        work(whiten(problem.job(these.start, these.stop)), these)

    report = progress and (lambda done, _: progress(min(done * step, problem.fits), problem.fits))
    in_chunks(chunk, -(-problem.fits // step), threads, -(-least // step), -(-most // step), report, failures)


def _empty(kernels: Kernels, fits: int, options: Options) -> Solution:
    records = np.empty(fits, kernels.record)
    if not options.search:
        return Solution(records)
    rivals = kernels.rows(kernels.rival, fits, RIVALS)
    rivals.fill(np.nan)
    return Solution(records, rivals)


def _empty_trace(kernels: Kernels, options: Options) -> np.ndarray:
    if (options.max_iterations + 1) * kernels.iterate.itemsize > _MOST_TRACE_BYTES:
        raise DataError(f"a trace of {options.max_iterations} iterations is too large; lower max_iterations")
    return kernels.rows(kernels.iterate, options.max_iterations + 1)


def _is_long(kernels: Kernels, data: Job | Problem) -> bool:
    """Whether it has many rows, and they can be taken apart."""
    return data.points * kernels.spec.outputs > LONG and data.data_covariance is None and not kernels.get(()).coupled


def _head_start(kernels: Kernels, job: Job, options: Options) -> np.ndarray | None:
    """The record for a sample of the rows, if that pins the parameters down. It saves most full passes."""
    if options.method != "adaptive" or options.uses_q or options.trace or options.sse_tolerance:
        return None
    # Stepping by the golden ratio within each stretch keeps the sample from aliasing.
    stride = max(_LEAST_THINNING, job.points // _SEGMENT)
    stretches = np.arange(job.points // stride, dtype=np.int64)
    rows = stretches * stride + (stretches * 40503 % 65536) * stride // 65536
    sigma = job.sigma
    if sigma is not None and sigma.shape[1] > 1:
        sigma = sigma.reshape(job.points, -1).take(rows, axis=0).reshape(1, -1)
    columns = tuple(column.take(rows, axis=1) for column in job.columns)
    record = np.empty(1, kernels.record)
    rough = options._replace(tolerance=max(options.tolerance, 1e-6), max_iterations=min(options.max_iterations, 100))
    kernels.run(Task.FIT, job._replace(points=len(rows), columns=columns, sigma=sigma), rough, record, single=True)
    return record if record["status"][0] == 0 and _is_pinned_down(record, job) else None


def _is_pinned_down(record: np.ndarray, job: Job) -> bool:
    """Whether every error is small, but for those of an exact redundancy."""
    sizes = np.maximum(abs(record["values"]), abs(job.start))
    return bool(((record["error"] <= 0.1 * sizes) | (record["state"] == STATE["unidentifiable"])).all())


def _by_segments(kernels: Kernels, job: Job, options: Options, threads: int | None) -> Callable[[bytes], bytes]:
    """A pass over one long series."""
    outputs, count = kernels.spec.outputs, thread_count(threads)
    parts = np.empty(-(-job.points // _SEGMENT), kernels.part)
    share = -(-len(parts) // count)

    def measure(request: bytes) -> bytes:
        values = np.frombuffer(request, kernels.asked)["x"][0].astype(kernels.dtype)

        def work(first: int, end: int) -> None:
            low, high = first * _SEGMENT, min(end * _SEGMENT, job.points)
            sigma = job.sigma
            if sigma is not None and sigma.shape[1] > 1:
                sigma = sigma[:, low * outputs : high * outputs]
            columns = tuple([column[:, low:high] for column in job.columns])
            shifts = None if job.shifts is None else job.shifts[:, low * outputs : high * outputs]
            piece = Job(1, high - low, columns, values, sigma=sigma, tables=job.tables, shifts=shifts)
            kernels.run(Task.MEASURE, piece, options, parts[first:end], asked=request, segment=_SEGMENT)

        in_chunks(work, len(parts), count, min(max(share, 4), 64), 1024)
        return parts.tobytes()

    return measure
