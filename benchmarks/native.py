"""Compiles the benchmarks' own C and C++, and keeps the results in build/benchmarks."""

import ctypes
import os
import shlex
import subprocess
from collections.abc import Sequence
from hashlib import sha256
from pathlib import Path

from .harness import ROOT, Skip
from .page import NO_AVX512, is_kept_to_avx2, processor


def target() -> tuple[str, ...]:
    return "-march=native", *[NO_AVX512] * is_kept_to_avx2()


def run_compiler(language: str, *arguments: str, source: str = "") -> str:
    variable, default = ("CC", "cc") if language == "c" else ("CXX", "c++")
    command = [*shlex.split(os.environ.get(variable) or default), *arguments]
    try:
        done = subprocess.run(command, input=source, capture_output=True, encoding="utf-8", errors="replace")
    except FileNotFoundError:
        raise Skip(f"{command[0]} was not found; run `apt install g++`, or set {variable}") from None
    if done.returncode:
        raise RuntimeError(f"{shlex.join(command)} failed:\n{done.stderr}")
    return done.stdout


def load(language: str, source: str, flags: Sequence[str], libraries: Sequence[str] = ()) -> ctypes.CDLL:
    key = repr((source, flags, libraries, processor(), run_compiler(language, "--version")))
    library = ROOT / "build" / "benchmarks" / f"{sha256(key.encode()).hexdigest()[:16]}.so"
    if not library.exists():
        library.parent.mkdir(parents=True, exist_ok=True)
        compiled, linked = (f"{library}.{os.getpid()}.{suffix}" for suffix in ("o", "so"))
        run_compiler(language, *flags, "-fPIC", "-c", "-x", language, "-", "-o", compiled, source=source)
        # Linked without the flags, or -ffast-math would switch the whole process to flush-to-zero.
        run_compiler(language, "-shared", compiled, *libraries, "-lm", "-o", linked)
        Path(compiled).unlink()
        Path(linked).replace(library)
    return ctypes.CDLL(str(library))
