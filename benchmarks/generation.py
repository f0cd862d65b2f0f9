"""How the time from a formula to a loaded fitter grows with the model."""

import os
from collections.abc import Callable
from functools import partial
from itertools import count
from tempfile import TemporaryDirectory, mkdtemp
from unittest.mock import patch

import qlm_codegen as qlm

from . import workloads
from .harness import at_most, duration, race, section, table

_FRESH = count(2)


def _build(peaks: int, cache: Callable[[], str]) -> None:
    """A constant makes each formula new."""
    formula, names, _, _ = workloads.many_peaks(peaks, points=10)
    with patch.dict(os.environ, QLM_CACHE_DIR=cache()):
        qlm.compile(qlm.Model(f"{formula} + {next(_FRESH)}", names))


def run(quick: bool) -> str:
    times = {}
    with TemporaryDirectory() as scratch:
        fresh = partial(mkdtemp, dir=scratch)
        seen = fresh()
        for name, cache in (("a shape seen before", lambda: seen), ("an empty cache", fresh)):
            runs = {f"{peaks} peaks": partial(_build, peaks, cache) for peaks in (4, 40)}
            times[name] = list(race(runs, 1 if quick else 5).values())
    return section(
        "Generation",
        "From the text of a sum of Gaussians to a loaded fitter.",
        table(["", "4 peaks", "40 peaks"], [[name, *map(duration, pair)] for name, pair in times.items()]),
        [at_most(f"40 peaks against 4, with {name}", many / few, 3) for name, (few, many) in times.items()],
    )
