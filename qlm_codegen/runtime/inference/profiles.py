"""Profile intervals: how far a parameter can go, with the others refitted, before the cost rises too much."""

import math
from collections.abc import Callable

import numpy as np

from ..abi.kernels import Job, Kernels
from ..abi.layouts import Start
from ..abi.options import Options
from ..inputs.weights import Whitener
from ..solve.solving import solve_one

_MOST_DOUBLINGS = 60


def profiler(
    kernels: Kernels, job: Job, options: Options, j: int, warm: Start = Start.WARM
) -> Callable[[float], float]:
    """The lowest cost with parameter j held at a value. Each refit starts from the nearest one further in."""
    job = Whitener(kernels.spec.outputs, options, kernels.dtype)(job)
    lower, upper = (limit.copy() for limit in job.limits())
    best = job.start[0, j]
    answers = {0.0: job.start}

    def cost_at(value: float) -> float:
        with np.errstate(over="ignore"):
            lower[0, j] = upper[0, j] = value
        distance = abs(value - float(best))
        start = answers[max(known for known in answers if known <= distance)]
        record = solve_one(kernels, job._replace(start=start, lower=lower, upper=upper), options, None, warm).records
        if np.isfinite(record["cost"][0]):
            answers[distance] = record["values"].copy()
        return float(record["cost"][0])

    return cost_at


def profile_end(rise: Callable[[float], float], best: float, step: float, limit: float, precision: float) -> float:
    """Where `rise`, the increase of the cost as a share of what is allowed, first reaches 1.

    The search goes from `best` in the direction of `step`. It gives `limit` if the rise stays below 1, and
    the edge of the model's domain if the rise stops being a number first.
    """

    def excess(value: float) -> float:
        share = rise(value)
        return math.sqrt(max(share, 0)) - 1 if share == share else math.inf  # the root is nearly linear

    inner, below = best, -1.0
    for _ in range(_MOST_DOUBLINGS):
        if inner == limit:
            return limit
        outer = min(best + step, limit) if step > 0 else max(best + step, limit)
        if (above := excess(outer)) >= 0:
            break
        inner, below, step = outer, above, 2 * step
    else:
        return limit

    # Regula falsi, halving the weight of an end that stays (the Illinois rule).
    side = 0
    for _ in range(100):
        share = below / (below - above) if above < 10 else 0.5
        value = inner + share * (outer - inner)
        found = excess(value)
        if abs(found) < precision or abs(outer - inner) < precision * abs(value - best):
            break
        if found < 0:
            inner, below, above, side = value, found, above / 2 if side < 0 else above, -1
        else:
            outer, above, below, side = value, found, below / 2 if side > 0 else below, 1
    return value
