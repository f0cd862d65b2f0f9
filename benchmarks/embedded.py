"""What each feature of the emitted C costs on a Cortex-M4, beside cminpack."""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path

import qlm_codegen as qlm
from qlm_codegen.emit.features import FEATURES

from .harness import ROOT, Disagreement, Skip, at_most, section, table

_BOARD, _PEERS = ROOT / "examples" / "bare_metal", ROOT / "benchmarks" / "peers"
_COMPILE = (
    "arm-none-eabi-gcc -mcpu=cortex-m4 -mthumb -mfloat-abi=hard -mfpu=fpv4-sp-d16 -Os -fno-math-errno "
    "-ffunction-sections -fdata-sections -nostartfiles --specs=nano.specs -Wl,--gc-sections"
)
_EMULATE = (
    "qemu-system-arm -M mps2-an386 -display none -icount shift=4 -chardev stdio,id=out "
    "-semihosting-config enable=on,chardev=out -kernel a.out"
)
_MODEL = qlm.Model("y ~ a*exp(-k*t) + c", "a k c", name="decay")


def _output(folder: str, command: str, *more: str | Path) -> str:
    words = [*command.split(), *more]
    if not shutil.which(words[0]):
        raise Skip("it needs `apt install gcc-arm-none-eabi libnewlib-arm-none-eabi qemu-system-arm`")
    return subprocess.run(
        words, cwd=folder, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, check=True, text=True
    ).stdout


def _measure(folder: str, *arguments: str | Path) -> tuple[int, int, list[int]]:
    """The bytes of flash, the instructions of the fit, and its status and parameters."""
    program = _PEERS / "embedded.c", _BOARD / "board.c", f"-I{_BOARD}", "-T", _BOARD / "board.ld"
    _output(folder, _COMPILE, "-I.", *program, *arguments, "-lm")
    text, data = _output(folder, "arm-none-eabi-size a.out").splitlines()[1].split()[:2]
    status, instructions, *params = map(int, _output(folder, _EMULATE).split())
    return int(text) + int(data), instructions, [status, *params]


def run(quick: bool) -> str:
    builds = {"none": [], **{f"`{name}` alone": [name] for name in FEATURES if not quick}, "all": list(FEATURES)}
    found, lines = {}, {}
    with tempfile.TemporaryDirectory() as folder:
        nothing = _measure(folder)[0]
        for label, features in builds.items():
            qlm.generate(_MODEL, folder, dtype="float32", features=features, examples=False)
            lines[label] = len((Path(folder) / "decay.c").read_text("utf-8").splitlines())
            found[label] = _measure(folder, "decay.c", "-DQLM", *(f"-DWITH_{name}" for name in features))
            if not features:
                found["none, `-DQLM_WALKS=0`"] = _measure(folder, "decay.c", "-DQLM", "-DQLM_WALKS=0")
        if source := os.environ.get("CMINPACK_SOURCE"):
            home = Path(source).absolute()
            files = [home / f"{name}.c" for name in ["lmder1", "lmder", "lmpar", "qrfac", "qrsolv", "enorm", "dpmpar"]]
            build = f"-I{home}", "-D__cminpack_float__", *files
            found["cminpack's `lmder1`"] = _measure(folder, *build)
            no_doubles = "-fsingle-precision-constant", "-include", _PEERS / "single_precision.h"
            found["the same, rid of its doubles"] = _measure(folder, *no_doubles, *build)
    size, _, answer = found["none"]
    for label, (*_, other) in found.items():
        if other[0] or any(abs(a - b) > 1 for a, b in zip(answer, other)):
            raise Disagreement(f"{label} gives {other}, and the smallest build {answer}")
    rows = [
        [
            label,
            f"{lines[label]:,}" if label in lines else "",
            f"{own - nothing:,}",
            f"{own - size:+,}",
            f"{round(count, -2):,}",
        ]
        for label, (own, count, _) in found.items()
    ]
    return section(
        "Embedded",
        "Float32 `y ~ a*exp(-k*t) + c` on 32 synthetic points, on QEMU's Cortex-M4, with arm-none-eabi-gcc "
        f"{_output('.', 'arm-none-eabi-gcc -dumpversion').strip()}, `-Os -fno-math-errno` and `--gc-sections`. "
        "The bytes are what a fit adds to a program's flash, libm included; `_search` and `_fit_many` count too, "
        "and `search` brings `bounds`. "
        "cminpack has a hand-written Jacobian, and is built from the folder in `CMINPACK_SOURCE`, if that is set.",
        table(["Features", "Lines of C", "Bytes", "Against none", "Instructions a fit"], rows),
        [
            at_most("bytes with no features", size - nothing, 7744, ""),
            at_most("lines with no features", lines["none"], 1200, ""),
        ],
    )
