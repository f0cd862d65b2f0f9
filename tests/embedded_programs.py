"""Builds and runs the emitted C: here through ctypes, and on emulated boards."""

import ctypes
import os
import re

import numpy as np
from lane_programs import STRICT
from programs import need, run
from reference import ROOT

import qlm_codegen as qlm

SOURCES, BOARD = ROOT / "tests" / "c", ROOT / "examples" / "bare_metal"
WARNINGS = [*STRICT[1:], "-Wundef", "-Wshadow"]
LANGUAGES = {
    "gcc": ["gcc", "-std=c99", *WARNINGS],
    "clang": ["clang", "-std=c99", *WARNINGS],
    "g++": ["g++", "-std=c++11", "-xc++", *WARNINGS],
    "clang++": ["clang++", "-std=c++11", "-xc++", *WARNINGS],
    "c++20": ["g++", "-std=c++20", "-xc++", *WARNINGS],
}
SMALL = ["-Os", "-ffunction-sections", "-fdata-sections", "-Wl,--gc-sections"]
CORTEX_M4 = ["arm-none-eabi-gcc", "-mcpu=cortex-m4", "-mthumb", "-mfloat-abi=hard", "-mfpu=fpv4-sp-d16"]
DECAY = qlm.Model("y ~ a*exp(-k*t) + c", "a k c", name="decay")


class Library:
    """A float64 model with plain columns and default options."""

    def __init__(self, model, folder, features, *flags):
        qlm.generate(model, folder, features=features, examples=False)
        path = folder / f"{os.urandom(8).hex()}.so"
        run("gcc", *flags, "-shared", "-fPIC", folder / f"{model.name}.c", "-lm", "-o", path)
        self._library, self._model = ctypes.CDLL(str(path)), model

    def fit(self, data, start, sigma=None):
        """Whether it converged, and where. A start with NaN in it is searched."""
        arrays = [np.ascontiguousarray(data[column], float) for column in self._model.columns]
        pointers = [array.ctypes.data for array in arrays]
        fields = np.uintp([len(arrays[0]), *pointers, 0 if sigma is None else sigma.ctypes.data])
        values = np.array(start, float)
        solve = getattr(self._library, f"{self._model.name}_{'search' if np.isnan(values).any() else 'fit'}")
        return solve(fields.ctypes, values.ctypes, None, None) == 0, values


def on_cortex_m4(folder, *arguments):
    """What a program prints there."""
    need("qemu-system-arm")
    board = [BOARD / "board.c", f"-I{BOARD}", "-nostartfiles", "--specs=nano.specs", "-T", BOARD / "board.ld"]
    run(*CORTEX_M4, *SMALL, f"-I{folder}", *board, *arguments, "-lm", cwd=folder)
    output = ["-chardev", "stdio,id=out", "-semihosting-config", "enable=on,chardev=out"]
    return run("qemu-system-arm", "-M", "mps2-an386", "-display", "none", *output, "-kernel", folder / "a.out")


def self_test_on_avr(folder, name, chip, *flags):
    """The checks that failed, the bytes of RAM that were never touched, and the bytes of flash."""
    need("simavr")
    files = [SOURCES / "avr.c", f"{name}.c", f"{name}_selftest.c"]
    macros = [f"-D{name.upper()}_SELFTEST_NO_MAIN", f"-DSELFTEST={name}_selftest"]
    warnings = ["-std=c99", "-Wall", "-Wextra", "-Werror"]
    run("avr-gcc", f"-mmcu={chip}", *SMALL, *warnings, *flags, *macros, *files, "-lm", "-o", "avr.elf", cwd=folder)
    printed = run("sh", "-c", f"simavr -m {chip} -f 16000000 avr.elf 2>&1", cwd=folder)
    text, data = run("avr-size", folder / "avr.elf").splitlines()[1].split()[:2]
    return *map(int, re.search(r"failed (\d+) spare (\d+)", printed).groups()), int(text) + int(data)
