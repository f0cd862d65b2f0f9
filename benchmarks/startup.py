"""From a new process and formula text to an answer."""

import os
import subprocess
import sys
from tempfile import TemporaryDirectory, mkdtemp

from .harness import ROOT, at_most, duration, race, require, section, table

_FIT = """
import qlm_codegen as qlm
fitter = qlm.compile(qlm.Model("y ~ a*exp(-k*t)", ["a", "k"]))
assert fitter.fit({"t": [0, 1, 2, 3], "y": [8, 4, 2, 1]}, [5, 1]).success
"""


def run(quick: bool) -> str:
    require("scipy")
    with TemporaryDirectory() as scratch:

        def python(program: str, cache: str = scratch) -> None:
            # With bytecode, as an installed package has.
            own = {"QLM_CACHE_DIR": cache, "PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": f"{scratch}/bytecode"}
            subprocess.run([sys.executable, "-c", program], check=True, cwd=ROOT, env=os.environ | own)

        warm_cache = mkdtemp(dir=scratch)
        contenders = {
            "`import scipy.optimize`": lambda: python("import scipy.optimize"),
            "cache warm": lambda: python(_FIT, warm_cache),
            "cache empty": lambda: python(_FIT, mkdtemp(dir=scratch)),
        }
        scipy, warm, cold = times = list(race(contenders, 1 if quick else 6).values())
    return section(
        "Start-up",
        "A new process that compiles a two-parameter formula and fits it.",
        table(["", *contenders], [["Time", *map(duration, times)]]),
        [at_most("cache warm, against the import", warm / scipy, 0.6), at_most("cache empty", cold / scipy, 8)],
    )
