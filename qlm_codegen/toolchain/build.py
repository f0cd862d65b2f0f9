"""Compiles the parts of an extension module side by side, or takes them from the cache, and links them."""

import os
import shutil
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import suppress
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
    processes, cores = Processes(scratch), os.cpu_count() or 1
    objects = [os.path.join(scratch, f"{index}.o") for index in range(len(units))]
    missing = [(unit, path) for unit, path in zip(units, objects) if not _copy_from_cache(unit, settings, path)]
    # Cython and then its C take longest of all, and so get a core to themselves.
    workers = cores if any(unit.module for unit, _ in missing) else _COMPILERS_FOR_EACH_CORE * cores
    target = os.path.join(scratch, "_kernel" + EXTENSION_SUFFIXES[0])
    with ThreadPoolExecutor(workers) as pool:
        try:
            for job in as_completed(pool.submit(_compile, *each, settings, processes, writer) for each in missing):
                job.result()  # The first to fail stops the rest.
            compiler.link(settings, processes, objects, target)
        finally:
            processes.stop()
    return target


def _entry(unit: Unit, settings: Settings) -> str:
    return f"{unit.kind}-{identity.of_object(repr(unit), settings)}"


def _copy_from_cache(unit: Unit, settings: Settings, target: str) -> bool:
    """A copy, so that the cache may change under a build."""
    with suppress(FileNotFoundError):  # Evicted just now.
        if unit.kind and (cached := cache.find(_entry(unit, settings), _OBJECT)):
            shutil.copyfile(cached, target)
            return True
    return False


def _compile(unit: Unit, target: str, settings: Settings, processes: Processes, writer: cache.Writer | None) -> None:
    folder = target.removesuffix(".o")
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
        writer.publish(_entry(unit, settings), shutil.copyfile(target, os.path.join(folder, _OBJECT)))
