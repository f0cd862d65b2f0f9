"""Shows how far a batch, a search or some draws have got."""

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
# Unless they are asked to, a search and draws show nothing for this long, and then only on a terminal.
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
def showing(progress: Any, words: Callable[[int, int, float], str]) -> Iterator[Progress]:
    """Keeps a line of `words(done, total, seconds)` on standard error, and clears it at the end."""
    if callable(_checked(progress)):
        yield progress
        return
    began, line = time.monotonic(), ""

    def show(done: int, total: int) -> None:
        nonlocal line
        seconds = time.monotonic() - began
        shown = seconds > _QUIET_SECONDS and sys.stderr and sys.stderr.isatty() if progress is None else progress
        if shown and line != (new := words(done, total, seconds).ljust(len(line))):
            print("\r" + (line := new), end="", file=sys.stderr, flush=True)

    try:
        yield show
    finally:
        if line:
            print("\r" + " " * len(line), end="\r", file=sys.stderr, flush=True)


@contextmanager
def watching(progress: Any) -> Iterator[Watch]:
    """For one search, or a fit with integrals. Even a silent watch returns to Python, where Ctrl-C takes effect."""
    reported = False

    def watch(report: bytes) -> bytes:
        nonlocal reported
        effort, limit = struct.unpack("QQ", report)
        if limit:
            reported = True
            show(min(100 * effort // limit, 99), 100)
        return b""

    with showing(progress, "Searching: {2:.0f} s, {0}% of the effort allowed".format) as show:
        yield watch
    if reported and callable(progress):
        progress(100, 100)


def _checked(progress: Any) -> Any:
    if not callable(progress) and progress not in (True, False, None):
        raise DataError(f"progress must be True, False, or a function of (done, total), not {progress!r}")
    return progress
