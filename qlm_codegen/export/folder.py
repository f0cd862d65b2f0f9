"""Writes a model as C that another project can embed."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from .._compile import Model, checked_dtype, emitted
from ..emit import embedded, resources
from ..emit.columns import checked_columns
from ..emit.features import checked_features
from ..runtime.errors import ModelError
from . import output

# With the folder on the include path, <name>.h would hide one of these from our own files or from libc's.
_NEEDED_HEADERS = {"alloca", "features", "float", "limits", "math", "stdarg", "stddef", "stdint", "stdio"}
_NEEDED_HEADERS |= {"stdlib", "string", "strings"}


def generate(
    model: Model,
    directory: str | os.PathLike[str],
    *,
    dtype: Any = "float64",
    check: bool = False,
    features: Iterable[str] | None = None,
    columns: Mapping[Any, Any] | None = None,
    examples: bool = True,
) -> list[Path]:
    """Write `<name>.h` and `<name>.c`, an example, a self-test and CMake files, and return their paths.

    `features` lists the optional parts to emit, of "q", "bounds", "losses", "covariance", "search", "batch" and
    "vectors"; by default, all. `columns` says how the caller holds those that are not arrays of `dtype`: a NumPy type
    such as "int16", or "scalar", "grid" or "strided", or a type and a layout, as in "int16,strided". Without
    `examples` there is no example and no self-test, and any that were written before are removed.

    Nothing is compiled. Several models can share a folder. A file that qlm_codegen did not write is never
    replaced: that raises `BuildError`, except that a folder keeps a `CMakeLists.txt` of its own.

    With `check`, nothing is written, and the paths returned are those that are missing or stale.
    """
    from .selftest.programs import KINDS, programs  # Building a package needs no mpmath.

    dtype = checked_dtype(model, dtype)
    if model.name.lower() in _NEEDED_HEADERS:
        raise ModelError(f"{model.name}.h would hide the C library's header of that name. Choose another name.")
    if model.name.lower() == "qlm":
        raise ModelError("The solver's own C names begin with qlm_. Choose another name for the model.")
    chosen, held = checked_features(features), checked_columns(model._spec, dtype, columns)
    folder, code = Path(directory).absolute(), emitted(model, dtype, chosen)
    own = {
        **embedded.library(code, chosen, held),
        **(programs(model, dtype, chosen, held, code.series > 0) if examples else {}),
        f"{model.name}.qlm.cmake": resources.render(
            "project/model.qlm.cmake.jinja", name=model.name, programs=examples
        ),
    }
    files = output.stamped(own, model.name)
    project = (resources.template_root() / "project" / "CMakeLists.txt").read_text("utf-8")
    with output.reporting(folder):
        for name, text in output.stamped({"CMakeLists.txt": project}, None).items():
            if output.is_replaceable(folder / name, text):
                files[name] = text
        unwanted = [folder / f"{model.name}_{kind}.c" for kind in KINDS if not examples]
        unwanted = [path for path in unwanted if output.has_line(path, output.stamp(path.name, model.name))]
        if check:
            stale = [folder / name for name, text in files.items() if not output.is_current(folder / name, text)]
            return stale + unwanted
        output.write(folder, files)
        for path in unwanted:
            path.unlink()
    return [folder / name for name in files]
