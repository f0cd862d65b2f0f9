"""Parameters common to all the series of a batch, by block elimination.

The compiled loop runs over the shared parameters alone. For each of its trials, every series refits its own
parameters, and what those can explain is projected out of the shared slopes. So the work is linear in the series.
"""

from collections.abc import Callable, Sequence

import numpy as np

from ..abi.kernels import Job, Kernels
from ..abi.layouts import Start, Task
from ..abi.options import Options
from ..abi.vocabulary import STATES, STATUS, defaults
from ..errors import DataError
from ..inputs.operands import Broadcast, Operand
from ..inputs.problem import Problem
from .records import correlation, require_unchanged
from .solving import Solution, over_jobs, solve_many
from .threads import Progress, thread_count

_FREE, _FIXED, _BOUND, _UNIDENTIFIABLE = range(len(STATES))
# How each measure of rounding is joined over the series.
_ROUNDING: dict[str, Callable] = {"noise": np.sum, "observation": np.max, "residual": np.max, "error": np.max}


def solve_shared(
    kernels: Kernels,
    problem: Problem,
    options: Options,
    shared: Sequence[int],
    threads: int,
    progress: Progress | None,
) -> Solution:
    if problem.fits == 0:
        return solve_many(kernels, problem, options, threads, progress)
    joint = _Joint(kernels, problem, options, shared, threads)
    if options.search:
        joint.values[:] = solve_many(kernels, problem, options, threads).records["values"]
    return Solution(joint.solve(progress))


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
    joined = np.isfinite(solution.records["cost"])

    def check(parts: np.ndarray, these: slice) -> None:
        require_unchanged(parts, solution.records[these])

    _Joint(kernels, problem, options, shared, thread_count(None)).measure(solution.records["values"], 1, check)

    def cost_at(value: float) -> float:
        joint = _Joint(kernels, problem, options._replace(method="adaptive"), shared, thread_count(None))
        joint.values[:] = np.where(joined[:, None], solution.records["values"], np.nan)
        series = slice(None) if j in shared else i
        joint.lower[series, j] = joint.upper[series, j] = value
        return float(joint.solve(None)["cost"][joined].sum(dtype=float))

    return cost_at


class _Joint:
    def __init__(
        self, kernels: Kernels, problem: Problem, options: Options, shared: Sequence[int], threads: int
    ) -> None:
        self.kernels, self.problem, self.threads, self.shared = kernels, problem, threads, list(shared)
        self.n = n = len(kernels.spec.parameters)
        self.own = [j for j in range(n) if j not in shared]
        self.eps = float(np.finfo(kernels.dtype).eps)
        self.outer = options.ordinary
        # The inner fits are exact, so that the outer loop sees a smooth cost; and their errors are unscaled.
        exact: dict = defaults(kernels.dtype.name, n) | {"loss_scale": options.loss_scale}
        self.inner = self.outer._replace(method="adaptive", absolute_sigma=True, **exact)
        self.values, self.lower, self.upper = (
            np.full(
                (problem.fits, n),
                default if operand is None else operand.rows(0, problem.fits),
                kernels.dtype,
            )
            for operand, default in ((problem.start, 0), (problem.lower, -np.inf), (problem.upper, np.inf))
        )
        self.joined = np.ones(problem.fits, bool)
        self.lowest = np.inf

    def solve(self, progress: Progress | None) -> np.ndarray:
        shared = self.shared
        lower = np.fmax.reduce(self.lower[:, shared], axis=0)
        upper = np.fmin.reduce(self.upper[:, shared], axis=0)
        common = np.minimum(np.maximum([_middle(self.values[:, j]) for j in shared], lower), upper)
        if (lower > upper).any():
            name = self.kernels.spec.parameters[shared[int(np.argmax(lower > upper))]]
            raise DataError(f"{name!r} is shared, but no value meets the bounds or fixed values of every series")
        results = self.refit(common, warm=Start.COLD, progress=progress)
        self.joined = np.isfinite(results["cost"])
        self.values[self.joined] = results["values"][self.joined]
        # A series that will not converge fails alone: it is taken out, and the rest are solved again.
        while self.joined.any():
            outer = self.descend(common, lower, upper, results)
            common = outer["values"][shared]
            if outer["status"] == STATUS["too_few_points"]:
                self.fail(results, self.joined, outer["status"])
                break
            latest = self.refit(common, Start.WARM)
            results[self.joined] = latest[self.joined]
            # Only this refit looks into doubtful endings. If it finds lower ones, the shared values must follow.
            if (
                latest["cost"][self.joined].sum(dtype=float) < outer["cost"] * (1 - self.eps**0.5)
                and outer["status"] == 0
            ):
                self.values[self.joined] = latest["values"][self.joined]
                continue
            stuck = self.joined & (latest["status"] != 0) & (latest["status"] != STATUS["flat"])
            if not stuck.any():
                self.combine(results, outer)
                break
            self.fail(results, stuck, latest["status"][stuck])
            self.joined &= ~stuck
        return results

    def fail(self, results: np.ndarray, series: np.ndarray, status: np.ndarray) -> None:
        results["status"][series] = status
        for name in ("covariance", "error", "sse", "cost"):
            results[name][series] = np.nan

    def operand(self, rows: np.ndarray) -> Operand:
        return Broadcast(rows, (len(rows),), self.n, self.kernels.dtype)

    def refit(self, common: np.ndarray, warm: Start, progress: Progress | None = None) -> np.ndarray:
        """Each series' own parameters, with the shared ones held."""
        self.lower[:, self.shared] = self.upper[:, self.shared] = common
        self.values[~self.joined] = np.nan
        start, lower, upper = map(self.operand, (self.values, self.lower, self.upper))
        held = self.problem._replace(start=start, lower=lower, upper=upper)
        return solve_many(self.kernels, held, self.inner, self.threads, progress, warm).records

    def measure(self, values: np.ndarray, least: float, use: Callable[[np.ndarray, slice], None]) -> None:
        def work(job: Job, these: slice) -> None:
            use(self.kernels.measure(job, self.inner, least), these)

        over_jobs(self.kernels, self.problem._replace(start=self.operand(values)), self.inner, self.threads, work)

    def descend(self, common: np.ndarray, lower: np.ndarray, upper: np.ndarray, results: np.ndarray) -> np.ndarray:
        """The outer loop's record."""
        rows = np.zeros((3, 1, self.n), self.kernels.dtype)
        rows[:, 0, self.shared] = common, lower, upper
        self.lowest = np.inf
        used = int(results["dof"][self.joined].sum())
        record = np.zeros(1, self.kernels.record)
        if used < np.count_nonzero(lower != upper):
            record["status"] = STATUS["too_few_points"]
            return record[0]
        job = Job(1, 0, (rows[0, :, :0],) * len(self.problem.columns), *rows)
        self.kernels.run(Task.FIT, job, self.outer, record, single=True, hook=self.reduced_pass, used=max(used, 1))
        record["dof"] -= used == 0
        return record[0]

    def reduced_pass(self, request: bytes) -> bytes:
        """The cost at the shared values in the request, and its system with the series' own parameters eliminated."""
        asked, n, s = np.frombuffer(request, self.kernels.asked)[0], self.n, len(self.shared)
        records = self.refit(asked["x"][self.shared], Start.INTERIM)
        part = np.zeros((), self.kernels.part)
        part["cost"], part["sse"] = (records[name][self.joined].sum(dtype=float) for name in ("cost", "sse"))
        if not np.isfinite(part["cost"]):
            return part.tobytes()
        if part["cost"] < self.lowest:
            self.lowest, self.values[:] = float(part["cost"]), records["values"]
        reduced, rounding = np.zeros((len(records), n, s + 1)), {name: np.zeros(len(records)) for name in _ROUNDING}
        units = asked["unit"][self.shared]

        def eliminate(parts: np.ndarray, these: slice) -> None:
            joined = self.joined[these]
            rows = np.where(joined[:, None, None], _rows(parts, n), 0)
            moving = np.isin(records["state"][these], (_FREE, _UNIDENTIFIABLE))
            rows[:, :, self.own] *= moving[:, None, self.own]
            rows = rows[:, :, [*self.own, *self.shared, n]]
            _orthogonalise(rows, len(self.own), self.eps)
            # From each series' own units to those that the outer loop asks for.
            with np.errstate(all="ignore"):
                rows[:, :, len(self.own) : -1] /= parts["unit"][:, None, self.shared]
                rows[:, :, len(self.own) : -1] *= units
            reduced[these] = rows[:, :, len(self.own) :]
            for name, each in rounding.items():
                each[these] = np.where(joined, parts[name], 0)

        self.measure(records["values"], asked["least"], eliminate)
        stacked = reduced.reshape(1, -1, s + 1)
        gram, root = np.zeros((2, n + 1, n + 1))
        places = np.ix_([*self.shared, n], [*self.shared, n])
        with np.errstate(all="ignore"):  # a square that overflows makes the outer loop change its units
            gram[places] = stacked[0].T @ stacked[0]
            root[places] = _orthogonalise(stacked, s, self.eps)[0]
        below = np.tril_indices(n)
        part["g"], part["a"], part["l"], part["z"] = gram[n, :n], gram[below], root[below], root[n, :n]
        part["whole"] = gram.diagonal()[:n]
        for name, join in _ROUNDING.items():
            part[name] = join(rounding[name])
        return part.tobytes()

    def combine(self, results: np.ndarray, outer: np.ndarray) -> None:
        """Turns each series' unscaled covariance into its block of the whole batch's."""
        shared = self.shared
        dof = int(outer["dof"])
        variance = 1.0 if self.outer.knows_noise else outer["cost"] / dof if dof > 0 else np.nan
        free, lost = (outer["state"][shared] == state for state in (_FREE, _UNIDENTIFIABLE))
        errors = np.where(free, outer["error"][shared], 0)
        common = np.where(np.outer(free, free), np.nan_to_num(correlation(outer)[np.ix_(shared, shared)]), 0)

        def widen(parts: np.ndarray, these: slice) -> None:
            """In the units of each series' pass, where no square leaves the range."""
            joined = self.joined[these]
            records, units = results[these][joined], parts["unit"][joined]
            slopes, state = _rows(parts, self.n)[joined][:, :, :-1], records["state"]
            own = slopes * np.isin(state, (_FREE, _UNIDENTIFIABLE))[:, None, :]
            norms = np.maximum(np.linalg.norm(own, axis=1), np.finfo(float).tiny)
            # How each parameter follows the shared ones.
            pull = np.linalg.pinv(own / norms[:, None, :], 128 * self.eps) @ slopes[:, :, shared]
            follows = -np.where(own.any(axis=1)[:, :, None], pull, 0) / norms[:, :, None]
            follows[:, shared] = np.eye(len(shared))
            follows *= (errors / units[:, shared])[:, None, :]
            dragged = np.abs(pull) > self.eps**0.5 * np.linalg.norm(slopes[:, :, shared], axis=1)[:, None, :]
            alone = np.where(state == _FREE, records["error"] / units, 0)
            block = variance * np.nan_to_num(correlation(records)) * alone[:, :, None] * alone[:, None, :]
            block += follows @ common @ follows.swapaxes(1, 2)
            state[dragged[..., lost].any(axis=2) & (state == _FREE)] = _UNIDENTIFIABLE
            state[:, shared] = outer["state"][shared]
            block = _blanked(block, state)
            records["error"] = np.sqrt(block.diagonal(axis1=1, axis2=2)) * units
            records["covariance"] = block * units[:, :, None] * units[:, None, :]
            results[these][joined] = records

        with np.errstate(all="ignore"):
            self.measure(results["values"], self.eps, widen)
        results["dof"][self.joined], results["iterations"][self.joined] = dof, outer["iterations"]
        if outer["status"]:
            results["status"][self.joined], results["fault"][self.joined] = outer["status"], outer["fault"]


def _middle(values: np.ndarray) -> float:
    """The median start. It is one of the values, since the mean of +w and -w would suit no series."""
    finite = np.sort(values[np.isfinite(values)])
    return finite[len(finite) // 2] if finite.size else np.nan


def _rows(parts: np.ndarray, n: int) -> np.ndarray:
    """For each series, n rows of (slopes, residual) with the same products as all its points."""
    rows = np.zeros((len(parts), n, n + 1))
    i, j = np.tril_indices(n)
    rows[:, j, i] = np.where(i == j, 1, parts["l"])
    rows[:, :, n] = parts["z"]
    with np.errstate(invalid="ignore"):
        return rows * np.sqrt(parts["l"][:, i == j, None])


def _orthogonalise(rows: np.ndarray, count: int, eps: float) -> np.ndarray:
    """Takes the first `count` columns out of those after them, in place, by modified Gram-Schmidt.

    Returns L below the diagonal and D on it. A column of slopes that only rounding is left of becomes 0.
    """
    width = rows.shape[2]
    floor = (256 * eps) ** 2 * np.sum(rows[:, :, :-1] ** 2, axis=1)
    factor = np.zeros((len(rows), width, width))
    for j in range(count):
        products = np.einsum("fi,fik->fk", rows[:, :, j], rows[:, :, j:])
        pivot = products[:, :1]
        shares = np.divide(products[:, 1:], pivot, out=np.zeros_like(products[:, 1:]), where=pivot > 0)
        factor[:, j, j], factor[:, j + 1 :, j] = pivot[:, 0], shares
        rows[:, :, j + 1 :] -= rows[:, :, j, None] * shares[:, None, :]
        rows[:, :, j + 1 : -1] *= (np.sum(rows[:, :, j + 1 : -1] ** 2, axis=1) > floor[:, j + 1 :])[:, None, :]
    return factor


def _blanked(covariance: np.ndarray, states: np.ndarray) -> np.ndarray:
    """As qlm_blank_errors leaves it."""
    for hidden, value in ((states != _FREE, np.nan), (states == _FIXED, 0)):
        covariance[hidden[:, :, None] | hidden[:, None, :]] = value
    series, j = np.nonzero(states == _UNIDENTIFIABLE)
    covariance[series, j, j] = np.inf
    return covariance
