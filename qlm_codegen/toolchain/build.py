"""Compiles the parts of an extension module side by side, or takes them from the cache, and links them."""

import os
import shutil
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from importlib.machinery import EXTENSION_SUFFIXES
from typing import NamedTuple

from ..runtime.errors import BuildError
from . import cache, compiler, identity
from .process import Processes
from .settings import Settings

# Cython enters its module in sys.modules under this name, where a bare "_kernel" could hide a user's.
_MODULE = "_qlm_compiled._kernel"
_OBJECT = "part.o"
_WRAPPER_FLAGS = ("-O1", "-DNDEBUG", "-fwrapv", "-fno-strict-aliasing", "-w")
# Parts differ in size, so with only one for each core the last would run alone.
_COMPILERS_FOR_EACH_CORE = 3


class Unit(NamedTuple):
    """The sources of one object file."""

    # By name. The first is compiled, and the rest are its headers.
    files: dict[str, str]
    flags: tuple[str, ...]
    # If other models can use the object: its kind of cache entry, and what else than its sources it depends on.
    kind: str = ""
    depends: str = ""
    # The dotted name of the extension module, if this is Cython.
    module: str = ""


def wrapper(files: dict[str, str], module: str = _MODULE) -> Unit:
    try:
        from Cython import __version__ as cython_version
    except ImportError:
        raise BuildError("Compiling a model needs Cython: `pip install Cython`.") from None
    return Unit(files, _WRAPPER_FLAGS, "wrapper", cython_version, module)


def library(units: Sequence[Unit], settings: Settings, scratch: str, writer: cache.Writer | None = None) -> str:
    """Build the module in scratch. With a writer, new objects that other models can use are left in the cache.

    Raises OSError if the disk fails.
    """
    processes = Processes(scratch)
    target = os.path.join(scratch, "_kernel" + EXTENSION_SUFFIXES[0])
    with ThreadPoolExecutor(_COMPILERS_FOR_EACH_CORE * (os.cpu_count() or 1)) as pool:
        try:
            jobs = [
                pool.submit(_object, unit, os.path.join(scratch, str(index)), settings, processes, writer)
                for index, unit in enumerate(units)
            ]
            for job in as_completed(jobs):
                job.result()  # The first to fail stops the rest.
            compiler.link(settings, processes, [job.result() for job in jobs], target)
        finally:
            processes.stop()
    return target


def _object(unit: Unit, folder: str, settings: Settings, processes: Processes, writer: cache.Writer | None) -> str:
    """Its path beside the folder. It is always a copy, so that the cache may change under a build."""
    entry = f"{unit.kind}-{identity.of_object(repr(unit), settings)}"
    target = folder + ".o"
    if unit.kind and (cached := cache.find(entry, _OBJECT)):
        try:
            return shutil.copyfile(cached, target)
        except FileNotFoundError:  # Evicted just now.
            pass
    os.mkdir(folder)
    for name, text in unit.files.items():
        with open(os.path.join(folder, name), "w", encoding="utf-8") as file:
            file.write(text)
    source, flags = os.path.join(folder, next(iter(unit.files))), unit.flags
    if unit.module:
        flags += tuple(f"-I{headers}" for headers in compiler.python_headers())
        source = compiler.cythonize(processes, source, unit.module)
    compiler.compile_c(settings, processes, source, flags, target)
    if unit.kind and writer:
        writer.publish(entry, shutil.copyfile(target, os.path.join(folder, _OBJECT)))
    return target
