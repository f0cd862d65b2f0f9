"""What an iteration costs with q below 1."""

from functools import partial

import qlm_codegen as qlm

from . import workloads
from .harness import duration, figure, race, section, table

_STEPS = 3


def q_cost(quick: bool) -> str:
    formula, names, data, start = workloads.peaks(20_000)
    options = {"method": "paper", "tolerance": 0, "max_iterations": _STEPS, "threads": 1}
    fit = partial(qlm.compile(qlm.Model(formula, names)).fit_many, data, start, **options)
    runs = {f"{q} {steps}": partial(fit, q=q, max_iterations=steps) for q in (1, 0.9) for steps in (1, 1 + _STEPS)}
    short, long, short_q, long_q = race(runs, 3 if quick else 25).values()
    plain, bent = ((b - a) / _STEPS / len(start) for a, b in ((short, long), (short_q, long_q)))
    return section(
        "The cost of q",
        f"From the difference between 1 and {1 + _STEPS} iterations of the published loop on `peaks`.",
        table(
            ["", "q = 1", "q = 0.9", "Ratio"],
            [["An iteration of one fit", duration(plain), duration(bent), f"{figure(bent / plain)}×"]],
        ),
    )
