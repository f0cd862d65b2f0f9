"""What a build tool needs from `qlm generate`: the files that a model came from, and a stamp."""

import os
import re
import sys
import sysconfig
from collections.abc import Collection, Iterable
from pathlib import Path

from ..export import output
from ..runtime.errors import BuildError

# Hundreds of files that change only with an upgrade.
_OURS = {"qlm_codegen", "sympy", "mpmath", "numpy"}


def imported_since(before: Collection[str]) -> list[str]:
    """The files of the modules that are new in this process, but for Python's own and ours."""
    files = set()
    for name, module in list(sys.modules.items()):
        file = getattr(module, "__dict__", {}).get("__file__")
        if name not in before and name.partition(".")[0] not in _OURS and isinstance(file, str):
            files.add(file)
    return sorted(file for file in files if os.path.isfile(file) and not _is_standard(Path(file)))


def _is_standard(file: Path) -> bool:
    within = {key for key in ("stdlib", "purelib", "platlib") if file.is_relative_to(sysconfig.get_path(key))}
    return within == {"stdlib"}


def write(path: str, targets: Iterable[str], sources: Iterable[str]) -> None:
    """Each source has an empty rule too, so that deleting it does not stop the build."""
    targets, sources = [*map(os.path.normpath, targets)], [*dict.fromkeys(map(os.path.abspath, sources))]
    if os.path.abspath(path) in {*map(os.path.abspath, targets), *sources}:
        raise BuildError(f"--depfile would overwrite {path}; give it a file of its own")
    rule = " ".join(map(_escaped, targets)) + ":" + "".join(f" \\\n  {_escaped(source)}" for source in sources)
    text = "\n".join([rule, *(f"{_escaped(source)}:" for source in sources)]) + "\n"
    with output.reporting(Path(path).parent):
        output.replace({Path(path): os.fsencode(text)})


def touch(path: str) -> None:
    with output.reporting(Path(path).parent):
        Path(path).parent.mkdir(parents=True, exist_ok=True)
        Path(path).touch()


def _escaped(path: str) -> str:
    return re.sub(r"([ #])", r"\\\1", Path(path).as_posix()).replace("$", "$$")
