"""Compiles a package's extension module: for any CPU of this architecture, with faster copies beside it."""

from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

from .._compile import Model
from ..emit import resources, sources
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
    files = sources.extension(model, dtype, sources.PARTS)
    chosen = settings.current()
    chosen = settings.portable(
        chosen._replace(
            cflags=(*chosen.cflags, *settings.without_fast_math(cflags)),
            ldflags=(*chosen.ldflags, *settings.without_fast_math(ldflags)),
        )
    )
    units = [("qlm_bridge.c", [*settings.OPTIMISE])]
    if settings.is_x86_64():
        files["qlm_select.c"] = (resources.template_root() / "package" / "select.c").read_text("utf-8")
        units = [
            ("qlm_bridge.c", [*settings.OPTIMISE, *flags, f"-DQLM_KERNEL_SYMBOL=qlm_kernel_{name}"])
            for name, flags in _X86_64_SETS.items()
        ]
        units.append(("qlm_select.c", ["-O1"]))
    with TemporaryDirectory(prefix="qlm-") as scratch:
        return Path(build.library(lambda: files, sources.wrapper, units, chosen, scratch, module=module)).read_bytes()
