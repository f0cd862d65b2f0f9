"""Builds tests' C on top of templates/lanes and templates/math for every width, and runs it on arrays."""

import platform
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest
from programs import need

from qlm_codegen.emit.parts import Part, joined

TEMPLATES = Path(__file__).parents[1] / "templates"
STRICT = ["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Wconversion", "-Wdouble-promotion", "-Werror"]
FUSED = "-ffp-contract=fast"


@dataclass(frozen=True)
class Target:
    compiler: str
    flags: tuple
    lane_bytes: int
    cpu_flag: str = ""
    emulator: tuple = ()


TARGETS = {
    "scalar": Target("gcc", ("-DQLM_MAX_LANE_BYTES=0",), 0),
    "sse2": Target("gcc", (), 16, "sse2"),
    "avx2": Target("gcc", ("-mavx2", "-mfma", FUSED), 32, "avx2", ("qemu-x86_64", "-cpu", "max")),
    "avx2-clang": Target("clang", ("-mavx2", "-mfma", FUSED), 32, "avx2", ("qemu-x86_64", "-cpu", "max")),
    "avx512": Target("gcc", ("-march=skylake-avx512", FUSED), 64, "avx512dq"),
    "avx512-clang-unfused": Target("clang", ("-mavx512f", "-ffp-contract=off"), 64, "avx512f"),
    "generic-64": Target("clang", ("-DQLM_GENERIC_LANE_BYTES=64", "-Wno-psabi"), 64),
    "neon": Target("aarch64-linux-gnu-gcc", ("-static", FUSED), 16, "asimd", ("qemu-aarch64",)),
}

MAIN = """
#include <stdio.h>
#include <stdlib.h>
int main(int argc, char **argv) {
    qlm_lane abc[3];
    if (argc < 2) return QLM_LANES;
    while (fread(abc, sizeof abc, 1, stdin) == 1) {
        const qlm_lane y = functions[atoi(argv[1])](abc[0], abc[1], abc[2]);
        fwrite(&y, sizeof y, 1, stdout);
    }
    return 0;
}
"""


def lane_source(dtype, names):
    head = f"#define QLM_FLOAT32 {int(dtype == 'float32')}\n#define QLM_N 4\n#define QLM_WIDEST 64\n"
    return joined(head + (TEMPLATES / "lanes" / "width.h").read_text(), Part("", names))


def launcher(target):
    """What must stand before a program for this target to run here. Skips the test where nothing can."""
    need(target.compiler)
    cpu = Path("/proc/cpuinfo")
    if not target.cpu_flag or (cpu.exists() and target.cpu_flag in cpu.read_text().split()):
        return ()
    if target.cpu_flag != "asimd" and platform.machine() != "x86_64":
        pytest.skip("needs an x86-64 compiler")
    if not target.emulator or not shutil.which(target.emulator[0]):
        pytest.skip(f"this CPU lacks {target.cpu_flag}, and no emulator for it is installed")
    return target.emulator


class Program:
    """Evaluates named C expressions of the lanes a, b and c."""

    def __init__(self, folder, target, dtype, expressions, math=()):
        self.dtype, self.names = np.dtype(dtype), list(expressions)
        self.command = [*launcher(target), str(folder / "program")]
        text = lane_source(dtype, math)
        for i, expression in enumerate(expressions.values()):
            text += f"static qlm_lane f{i}(qlm_lane a, qlm_lane b, qlm_lane c) {{\n"
            text += f"    (void)b, (void)c;\n    return {expression};\n}}\n"
        table = ", ".join(f"f{i}" for i in range(len(expressions)))
        text += f"static qlm_lane (*const functions[])(qlm_lane, qlm_lane, qlm_lane) = {{{table}}};\n"
        (folder / "program.c").write_text(text + MAIN)
        command = [target.compiler, "-O2", *STRICT, *target.flags, "program.c", "-o", "program", "-lm"]
        built = subprocess.run(command, cwd=folder, capture_output=True, text=True)
        assert built.returncode == 0, built.stderr
        self.lanes = subprocess.run(self.command).returncode

    def __call__(self, name, a, b=0, c=0):
        a, b, c = np.broadcast_arrays(*(np.asarray(v, self.dtype) for v in (a, b, c)))
        rows = -(-a.size // self.lanes)
        data = np.stack([np.resize(v, (rows, self.lanes)) for v in (a, b, c)], axis=1)
        command = [*self.command, str(self.names.index(name))]
        done = subprocess.run(command, input=data.tobytes(), capture_output=True, check=True)
        return np.frombuffer(done.stdout, self.dtype)[: a.size]
