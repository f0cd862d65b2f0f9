"""Compiles a package's extension module: for any CPU of this architecture, with faster copies beside it."""

from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

from .._compile import Model, emitted
from ..emit import declarations, resources, sources
from ..toolchain import build, settings

# select.c must test for exactly these features.
_X86_64_SETS = {
    "avx512": ("-mavx512f", "-mavx512dq", "-mavx512vl", "-mavx512bw", "-mavx2", "-mfma"),
    "avx2": ("-mavx2", "-mfma"),
    "baseline": (),
}


def compile_library(
    model: Model, dtype: str, module: str, cflags: Sequence[str] = (), ldflags: Sequence[str] = ()
) -> bytes:
    """The contents of the extension module with this dotted name."""
    text = sources.extension(emitted(model, dtype))
    chosen = settings.current()
    chosen = settings.portable(
        chosen._replace(
            cflags=(*chosen.cflags, *settings.without_fast_math(cflags)),
            ldflags=(*chosen.ldflags, *settings.without_fast_math(ldflags)),
        )
    )
    units = [build.Unit({"model.c": text}, settings.OPTIMISE)]
    if settings.is_x86_64():
        units = [
            build.Unit({"model.c": text}, (*settings.OPTIMISE, *flags, f"-DQLM_KERNEL_SYMBOL=qlm_kernel_{name}"))
            for name, flags in _X86_64_SETS.items()
        ]
        units.append(build.Unit({"select.c": declarations.bridge_header() + resources.read("package/select.c")}, ()))
    with TemporaryDirectory(prefix="qlm-") as scratch:
        return Path(build.library([build.wrapper(sources.wrapper(), module), *units], chosen, scratch)).read_bytes()
