"""Writes the files that the user names."""

import os
from contextlib import suppress

from ..runtime.errors import DataError


def check_target(flag: str, path: str, taken: list[str]) -> None:
    """Refuse before the fit what would fail after it, or would replace one of the files in `taken`."""
    folder = os.path.dirname(path) or "."
    if not path or os.path.isdir(path):
        raise DataError(f"{flag} needs the name of a file, not of a folder: {path!r}")
    if not os.path.isdir(folder):
        raise DataError(f"{flag} {path}: there is no folder {folder}")
    for other in taken:
        both_exist = os.path.exists(path) and os.path.exists(other)
        if os.path.samefile(path, other) if both_exist else os.path.realpath(path) == os.path.realpath(other):
            raise DataError(f"{flag} {path} would overwrite {other}; choose another name")


def write(path: str, contents: bytes) -> None:
    """A reader finds the old file or the whole new one, whenever this is stopped."""
    try:
        if os.path.exists(path) and not os.path.isfile(path):  # a pipe or device, which must stay one
            with open(path, "wb") as file:
                file.write(contents)
        else:
            _replace(os.path.realpath(path), contents)
    except OSError as error:
        raise DataError(f"cannot write {path}: {error.strerror}") from None


def _replace(path: str, contents: bytes) -> None:
    draft = os.path.join(os.path.dirname(path), f".qlm-{os.urandom(8).hex()}")
    try:
        with open(draft, "xb") as file:
            with suppress(OSError):  # there is no old file, or the disk has no permissions
                os.chmod(draft, os.stat(path).st_mode)
            file.write(contents)
            file.flush()
            os.fsync(file.fileno())
        os.replace(draft, path)
    finally:
        with suppress(FileNotFoundError):
            os.unlink(draft)
