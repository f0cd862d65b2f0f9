"""The commands of Cython and the C compiler that make an extension module for this interpreter."""

import os
import shlex
import sys
import sysconfig
from collections.abc import Sequence

from ..runtime.errors import BuildError
from .process import Processes
from .settings import HOW_TO_GET_A_COMPILER, Settings, without_fast_math

_ADVICE = f"Check the C compiler's output below, and CC and CFLAGS if you set them. {HOW_TO_GET_A_COMPILER}"


def cythonize(processes: Processes, source: str, module: str) -> str:
    """Translate a .pyx file to C beside it.

    In a process of its own, Cython runs alongside this one and keeps its global state out of it.
    """
    target = os.path.splitext(source)[0] + ".c"
    program = "from Cython.Compiler.Main import setuptools_main; setuptools_main()"
    processes.run(
        [sys.executable, "-c", f"import sys; del sys.path[0]; {program}"]
        + ["-3", "--module-name", module, "-o", target, source],
        "Cython 3 or later is needed: `pip install --upgrade Cython`.",
        PYTHONPATH=os.pathsep.join(path for path in sys.path if path),
        PYTHONSAFEPATH="",
    )
    return target


def python_headers() -> list[str]:
    folders = list(dict.fromkeys(sysconfig.get_path(name) for name in ("include", "platinclude")))
    if not any(os.path.exists(os.path.join(folder, "Python.h")) for folder in folders):
        raise BuildError(
            f"Python.h is not in {folders[0]}. Install Python's development headers: "
            "python3-dev on Debian and Ubuntu, python3-devel on Fedora."
        )
    return folders


def compile_c(settings: Settings, processes: Processes, source: str, flags: Sequence[str], target: str) -> None:
    """Flags are ours, then the user's: the interpreter's own (-g -O3) would double the time."""
    shared = ["-fPIC", "-fvisibility=hidden"] if os.name == "posix" else []
    _make(settings, processes, [*shared, "-g0", *flags, *settings.cflags, "-c", source], target, "object file")


def link(settings: Settings, processes: Processes, objects: Sequence[str], target: str) -> None:
    libraries = ["-lm"]
    if os.name == "nt":
        version = sys.version_info
        libraries += [f"-L{os.path.join(sys.base_prefix, 'libs')}", f"-lpython{version.major}{version.minor}"]
    flags = [*_interpreter_link_flags(), *settings.cflags, *settings.ldflags]
    _make(settings, processes, [*flags, *objects, *libraries], target, "library")


def _make(settings: Settings, processes: Processes, words: Sequence[str], target: str, what: str) -> None:
    processes.run([*settings.command, *words, "-o", target], _ADVICE)
    if not os.path.exists(target):
        raise BuildError(f"{settings.command[0]} wrote no {what}. Set CC to a working C compiler.")


def _interpreter_link_flags() -> list[str]:
    words = shlex.split(sysconfig.get_config_var("LDSHARED") or "cc -shared")
    first_flag = next((i for i, word in enumerate(words) if word.startswith("-")), len(words))
    # An extension needs no libpython, so it need not record this machine's paths.
    flags = [word for word in words[first_flag:] if not word.startswith("-Wl,-rpath,")]
    return without_fast_math(flags) or ["-shared"]
