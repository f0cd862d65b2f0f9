"""Compiles a model's C and the Cython wrapper side by side, and links them."""

import os
import shutil
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from importlib.machinery import EXTENSION_SUFFIXES

from ..runtime.errors import BuildError
from . import cache, compiler, identity
from .process import Processes
from .settings import Settings

Files = Callable[[], dict[str, str]]

# Cython enters its module in sys.modules under this name, where a bare "_kernel" could hide a user's.
_MODULE = "_qlm_compiled._kernel"
_WRAPPER_OBJECT = "wrapper.o"
_WRAPPER_FLAGS = ("-O1", "-DNDEBUG", "-fwrapv", "-fno-strict-aliasing", "-w")


def library(
    sources: Files,
    wrapper: Files,
    units: Sequence[tuple[str, Sequence[str]]],
    settings: Settings,
    scratch: str,
    writer: cache.Writer | None = None,
    module: str = _MODULE,
) -> str:
    """Build the module in scratch from the wrapper and units, each a file of sources with its flags.

    With a writer, a newly compiled wrapper is left in the cache. Raises OSError if the disk fails.
    """
    processes = Processes(scratch)
    tools = compiler.Compiler(settings, processes)
    target = os.path.join(scratch, "_kernel" + EXTENSION_SUFFIXES[0])
    with ThreadPoolExecutor(1 + min(len(units), os.cpu_count() or 1)) as pool:
        try:
            jobs = [pool.submit(_wrapper_object, wrapper(), module, settings, processes, scratch, writer)]
            folder = _write(sources(), os.path.join(scratch, "model"))
            for index, (name, flags) in enumerate(units):
                source = os.path.join(folder, name)
                jobs.append(pool.submit(tools.compile, source, os.path.join(scratch, str(index)), flags))
            tools.link([job.result() for job in reversed(jobs)], target)
        finally:
            processes.stop()
    if not os.path.exists(target):
        raise BuildError(f"{settings.command[0]} wrote no library. Set CC to a working C compiler.")
    return target


def _wrapper_object(
    files: dict[str, str],
    module: str,
    settings: Settings,
    processes: Processes,
    scratch: str,
    writer: cache.Writer | None,
) -> str:
    try:
        from Cython import __version__ as cython_version
    except ImportError:
        raise BuildError("Compiling a model needs Cython: `pip install Cython`.") from None

    entry = "wrapper-" + identity.of_wrapper(files, module, settings, cython_version)
    folder = _write(files, os.path.join(scratch, "wrapper"))
    linked = os.path.join(scratch, _WRAPPER_OBJECT)
    if cached := cache.find(entry, _WRAPPER_OBJECT):
        try:
            return shutil.copyfile(cached, linked)
        except FileNotFoundError:  # Evicted just now.
            pass
    headers = compiler.python_headers()
    source = compiler.cythonize(processes, os.path.join(folder, "_kernel.pyx"), module)
    made = compiler.Compiler(settings, processes).compile(source, folder, _WRAPPER_FLAGS, headers)
    if not os.path.exists(made):
        raise BuildError(f"{settings.command[0]} wrote no object file. Set CC to a working C compiler.")
    os.replace(made, linked)
    if writer:
        writer.publish(entry, shutil.copyfile(linked, os.path.join(folder, _WRAPPER_OBJECT)))
    return linked


def _write(files: Mapping[str, str], folder: str) -> str:
    os.mkdir(folder)
    for name, text in files.items():
        with open(os.path.join(folder, name), "w", encoding="utf-8") as file:
            file.write(text)
    return folder
