"""How the time to write the C grows with the model."""

from functools import partial

import qlm_codegen as qlm
from qlm_codegen._compile import emitted

from .harness import at_most, duration, race, section, table


def _own_code(peaks: int) -> str:
    text = "y ~ " + " + ".join(f"a{i}*exp(-((x - c{i})/w{i})**2)" for i in range(peaks))
    model = qlm.Model(text, [f"{kind}{i}" for i in range(peaks) for kind in "acw"])
    code = emitted(model, "float64")
    return "".join(kernels.text for kernels in (code.rows, code.q_slopes, code.guesses) if kernels)


def run(quick: bool) -> str:
    runs = {f"{peaks} peaks": partial(_own_code, peaks) for peaks in (2, 20)}
    times, sizes = list(race(runs, 3 if quick else 20).values()), [len(run()) for run in runs.values()]
    return section(
        "Generation",
        "From formula text to the model's own C, which leaves out the solver that every model has.",
        table(["", "Time", "Bytes of C"], zip(runs, map(duration, times), (f"{size:,}" for size in sizes))),
        at_most("growth of the time, against that of the output", times[1] / times[0] / (sizes[1] / sizes[0]), 1),
    )
