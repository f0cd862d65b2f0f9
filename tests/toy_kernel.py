"""The smallest extension that the toolchain can build, and a way to load it in other processes."""

import os
import subprocess
import sys
from pathlib import Path

from qlm_codegen.toolchain import extension

WRAPPER = {
    "_kernel.pyx": 'cdef extern from "qlm_bridge.h":\n    double qlm_answer()\n\nanswer = qlm_answer()\n',
    "qlm_bridge.h": "double qlm_answer(void);\n",
}


def load(expression, before=lambda: None, shape=0):
    """A module whose `answer` is the C expression. `before` is called if it has to be built."""

    def sources():
        before()
        own = {"own.c": f"double qlm_own(void) {{ return {expression}; }}\n"}
        solver = f"double qlm_own(void);\ndouble qlm_answer(void) {{ return qlm_own() + {shape}; }}\n"
        return extension.Sources(own, {"solver.c": solver}, WRAPPER)

    return extension.load(f"{expression} {shape}", sources)


def start(code, prefix=(), **variables):
    """Run code in a new Python that has `load`."""
    here = Path(__file__).resolve().parent
    return subprocess.Popen(
        [*prefix, sys.executable, "-c", f"from toy_kernel import load\n{code}"],
        env={**os.environ, "PYTHONPATH": os.pathsep.join([str(here), str(here.parent)]), **variables},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    )


def output(process):
    out, errors = process.communicate(timeout=300)
    assert process.returncode == 0, errors
    return out.split()
