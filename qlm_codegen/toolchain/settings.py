"""Which compiler to run, and with what flags. Every cache hit asks, so nothing here starts a process."""

import os
import sys
from collections.abc import Iterable
from typing import NamedTuple

from ..runtime.errors import BuildError

# Without the alignment, a loop's speed varies by several percent with the size of whatever is linked before it.
OPTIMISE = ("-O2", "-ffp-contract=fast", "-fno-math-errno", "-falign-functions=64")
HOW_TO_GET_A_COMPILER = (
    "Install gcc or clang, name one in CC, or leave CC unset and install the `compiler` extra "
    '(`pip install ".[compiler]"`, or `pip install ziglang`), which brings one from PyPI.'
)

# These delete the solver's NaN checks or reorder its sums. At link time some also switch the whole
# process to flush-to-zero.
_UNSAFE = {
    "-ffast-math",
    "-ffinite-math-only",
    "-funsafe-math-optimizations",
    "-fassociative-math",
    "-freciprocal-math",
    "-fno-signed-zeros",
    "-fno-honor-nans",
    "-fno-honor-infinities",
    "-fapprox-func",
    "-ffp-model=fast",
    "-ffp-model=aggressive",
    "-fsingle-precision-constant",
    "-mdaz-ftz",
}
# Activating a conda environment exports this, and it would silently turn AVX off.
_CONDA_BASELINE = "-march=nocona"
_CPU_SPECIFIC = ("-march=", "-mcpu=", "-mavx", "-msse", "-mssse", "-mfma", "-mbmi", "-mf16c", "-mpopcnt")


class Settings(NamedTuple):
    command: tuple[str, ...]
    cflags: tuple[str, ...]
    ldflags: tuple[str, ...]

    def identity(self) -> str:
        """Changes when the flags do, or the compiler is replaced."""
        # Behind a launcher such as ccache, the compiler is a later word.
        programs = [_which(word) for word in self.command if not word.startswith("-")]
        stamps = [(found.st_size, int(found.st_mtime)) for found in map(os.stat, filter(None, programs))]
        return repr((self, stamps))


def current() -> Settings:
    """The settings that CC, CFLAGS and LDFLAGS ask for."""
    cflags = tuple(flag for flag in _words("CFLAGS") if flag != _CONDA_BASELINE)
    return Settings(_command(), cflags, _words("LDFLAGS"))


def portable(chosen: Settings) -> Settings:
    """The same settings, for every CPU of this architecture."""

    def general(words: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(word for word in words if not word.startswith(_CPU_SPECIFIC))

    # Said outright, because some compilers default to more; zig, to this very CPU.
    if os.path.basename(chosen.command[0]) in ("zig", "zig.exe", "python-zig") or "ziglang" in chosen.command:
        baseline = ["-mcpu=baseline"]
    else:
        baseline = ["-march=x86-64"] if is_x86_64() else []
    return Settings((*general(chosen.command), *baseline), general(chosen.cflags), general(chosen.ldflags))


def without_fast_math(flags: Iterable[str]) -> list[str]:
    return ["-O3" if flag == "-Ofast" else flag for flag in flags if flag not in _UNSAFE]


def is_x86_64() -> bool:
    machine = os.uname().machine if hasattr(os, "uname") else os.environ.get("PROCESSOR_ARCHITECTURE", "")
    return machine.lower() in ("x86_64", "amd64") and sys.maxsize > 2**32


def _command() -> tuple[str, ...]:
    if words := _words("CC"):
        # A path with spaces is often given without quotes.
        if whole := _which(os.environ["CC"]):
            return (whole,)
        if program := _which(words[0]):
            return (program, *words[1:])
        raise BuildError(f"CC names the C compiler {words[0]!r}, which was not found. {HOW_TO_GET_A_COMPILER}")
    for name in ("cc", "gcc", "clang"):
        if program := _which(name):
            return (program,)

    from importlib.util import find_spec

    ziglang = find_spec("ziglang")
    if ziglang and ziglang.origin and (program := _which(os.path.join(os.path.dirname(ziglang.origin), "zig"))):
        return (program, "cc")
    raise BuildError(f"No C compiler was found. {HOW_TO_GET_A_COMPILER}")


def _words(variable: str) -> tuple[str, ...]:
    text = os.environ.get(variable, "")
    if not text:
        return ()

    import shlex

    try:
        return tuple(without_fast_math(shlex.split(text.replace("\\", "/") if os.name == "nt" else text)))
    except ValueError as error:
        raise BuildError(f"The environment variable {variable} cannot be read ({error}): {text}") from None


def _which(name: str) -> str | None:
    # shutil.which would cost more to import than the rest of a cache hit.
    for folder in [""] if os.path.dirname(name) else os.get_exec_path():
        for suffix in ("", ".exe") if os.name == "nt" else ("",):
            path = os.path.join(folder, name + suffix)
            if os.path.isfile(path) and os.access(path, os.X_OK):
                return os.path.abspath(path)
    return None
