"""Cython and setuptools' compiler, set up to make an extension module for this interpreter."""

import os
import shlex
import sys
import sysconfig
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module
from typing import Any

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


class Compiler:
    """Flags are ours, then the user's: the interpreter's own (-g -O3) would double the time."""

    def __init__(self, settings: Settings, processes: Processes) -> None:
        self._settings = settings
        self._processes = processes

    def compile(self, source: str, folder: str, flags: Sequence[str], includes: Sequence[str] = ()) -> str:
        """Compile one file to an object somewhere under folder."""
        shared = ["-fPIC", "-fvisibility=hidden"] if os.name == "posix" else []
        with self._driver() as driver:
            driver.compiler_so = [*self._settings.command, *shared, "-g0", *flags, *self._settings.cflags]
            return str(driver.compile([source], output_dir=folder, include_dirs=list(includes))[0])

    def link(self, objects: Sequence[str], target: str) -> None:
        command, cflags, ldflags = self._settings
        libraries, folders = ["m"], []
        if os.name == "nt":
            libraries.append(f"python{sys.version_info.major}{sys.version_info.minor}")
            folders.append(os.path.join(sys.base_prefix, "libs"))
        with self._driver() as driver:
            driver.linker_so = [*command, *_interpreter_link_flags(), *cflags, *ldflags]
            driver.link_shared_object(objects, target, libraries=libraries, library_dirs=folders)

    @contextmanager
    def _driver(self) -> Iterator[Any]:
        import_module("setuptools")  # Supplies distutils.
        driver = import_module("distutils.unixccompiler").UnixCCompiler(force=True)

        def run(command: Sequence[str], **_: Any) -> None:
            self._processes.run([os.fspath(word) for word in command], _ADVICE)

        driver.spawn = driver.call = run  # Which one is used depends on setuptools' version.
        errors = import_module("distutils.errors")
        try:
            yield driver
        except (errors.CCompilerError, errors.DistutilsError) as error:
            # Compiler failures are BuildErrors already, so this is the disk's.
            raise OSError(str(error)) from None


def _interpreter_link_flags() -> list[str]:
    words = shlex.split(sysconfig.get_config_var("LDSHARED") or "cc -shared")
    first_flag = next((i for i, word in enumerate(words) if word.startswith("-")), len(words))
    # An extension needs no libpython, so it need not record this machine's paths.
    flags = [word for word in words[first_flag:] if not word.startswith("-Wl,-rpath,")]
    return without_fast_math(flags) or ["-shared"]
