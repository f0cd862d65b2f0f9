"""Reading a long table."""

import os
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import qlm_codegen as qlm

from .harness import at_most, duration, race, require, section, table


def run(quick: bool) -> str:
    pandas, count = require("pandas"), 100_000 if quick else 1_000_000
    with TemporaryDirectory() as scratch:
        path = Path(scratch, "long.csv")
        np.savetxt(path, np.random.default_rng(1).normal(size=(count, 3)), "%.8g", ",", header="t,y,e", comments="")
        readers = {"`qlm.read_table`": qlm.read_table, "`pandas.read_csv`": pandas.read_csv}
        runs = {name: lambda read=read: read(path) for name, read in readers.items()}
        cores, rows, targets = os.sched_getaffinity(0), [], []
        for label, allowed in (("all cores", cores), ("one core", {min(cores)})):
            os.sched_setaffinity(0, allowed)
            try:
                times = race(runs, 2 if quick else 8, lambda read: [np.sum(read[name] ** 2) for name in "tye"])
            finally:
                os.sched_setaffinity(0, cores)
            rows.append([f"On {label}", *map(duration, times.values())])
            targets.append(at_most(f"against pandas, on {label}", np.divide(*times.values()), 1.5))
    about = f"A CSV file of {count:,} rows and three columns, beside pandas {pandas.__version__}."
    return section("Reading", about, table(["", *runs], rows), targets)
