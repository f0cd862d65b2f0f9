"""Reading a long table."""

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
        ours, theirs = race(runs, 2 if quick else 8, lambda read: [np.sum(read[name] ** 2) for name in "tye"]).values()
    return section(
        "Reading",
        f"A CSV file of {count:,} rows and three columns.",
        table(["", *runs], [["Time", duration(ours), duration(theirs)]]),
        at_most("against pandas", ours / theirs, 1.5),
    )
