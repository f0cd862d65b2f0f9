"""Writes a model as C that another project can embed."""

import os
from pathlib import Path
from typing import Any

from .._compile import Model, checked_dtype, emitted
from ..emit import resources, sources
from ..runtime.errors import ModelError
from . import output

# With the folder on the include path, <name>.h would hide one of these from our own files or from libc's.
_NEEDED_HEADERS = {"alloca", "features", "float", "limits", "math", "stdarg", "stddef", "stdint", "stdio"}
_NEEDED_HEADERS |= {"stdlib", "string", "strings"}


def generate(
    model: Model, directory: str | os.PathLike[str], *, dtype: Any = "float64", check: bool = False
) -> list[Path]:
    """Write `<name>.h` and `<name>.c`, an example, a self-test and CMake files, and return their paths.

    Nothing is compiled. Several models can share a folder. A file that qlm_codegen did not write is never
    replaced: that raises `BuildError`, except that a folder keeps a `CMakeLists.txt` of its own.

    With `check`, nothing is written, and the paths returned are those that are missing or stale.
    """
    from .selftest.programs import programs  # Building a package needs no mpmath.

    dtype = checked_dtype(model, dtype)
    if model.name.lower() in _NEEDED_HEADERS:
        raise ModelError(f"{model.name}.h would hide the C library's header of that name. Choose another name.")
    folder = Path(directory).absolute()
    own = {
        **sources.library(emitted(model, dtype)),
        **programs(model, dtype),
        f"{model.name}.qlm.cmake": resources.render("project/model.qlm.cmake.jinja", name=model.name),
    }
    files = output.stamped(own, model.name)
    project = (resources.template_root() / "project" / "CMakeLists.txt").read_text("utf-8")
    with output.reporting(folder):
        for name, text in output.stamped({"CMakeLists.txt": project}, None).items():
            if output.is_replaceable(folder / name, text):
                files[name] = text
        if check:
            return [folder / name for name, text in files.items() if not output.is_current(folder / name, text)]
        output.write(folder, files)
    return [folder / name for name in files]
