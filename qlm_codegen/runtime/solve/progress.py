"""Shows how far a batch or a search has got."""

import struct
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from ..errors import DataError

Progress = Callable[[int, int], Any]
# Takes a search's report, which is its effort and its limit. Whatever it raises stops the search.
Watch = Callable[[bytes], bytes]
# Unless it is asked to, a search shows nothing for this long, and then only on a terminal.
_QUIET_SECONDS = 1.0


def reporter(progress: Any) -> Progress | None:
    """For a batch."""
    if callable(_checked(progress)):
        return progress
    if not progress:
        return None
    shown = -1

    def show(done: int, total: int) -> None:
        nonlocal shown
        if (percent := 100 * done // max(total, 1)) != shown:
            shown = percent
            end = "\n" if done == total else ""
            print(f"\r{done:,} of {total:,} fits ({percent}%)", end=end, file=sys.stderr, flush=True)

    return show


@contextmanager
def watching(progress: Any) -> Iterator[Watch]:
    """For one search, or a fit with integrals. Even a silent watch returns to Python, where Ctrl-C takes effect."""
    _checked(progress)
    began, line, reported = time.monotonic(), "", False

    def watch(report: bytes) -> bytes:
        nonlocal line, reported
        effort, limit = struct.unpack("QQ", report)
        if not limit:
            return b""
        percent, seconds, reported = min(100 * effort // limit, 99), time.monotonic() - began, True
        shown = seconds > _QUIET_SECONDS and sys.stderr and sys.stderr.isatty() if progress is None else progress
        if callable(progress):
            progress(percent, 100)
        elif shown and line != (line := f"Searching: {seconds:.0f} s, {percent}% of the effort allowed"):
            print("\r" + line, end="", file=sys.stderr, flush=True)
        return b""

    try:
        yield watch
    finally:
        if line:
            print("\r" + " " * len(line), end="\r", file=sys.stderr, flush=True)
    if reported and callable(progress):
        progress(100, 100)


def _checked(progress: Any) -> Any:
    if not callable(progress) and progress not in (True, False, None):
        raise DataError(f"progress must be True, False, or a function of (done, total), not {progress!r}")
    return progress
