"""Shows on a terminal what is taking long."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_INTERVAL = 0.5


@contextmanager
def working(what: str, share: str = "of the effort allowed") -> Iterator[Callable[[int, int], None]]:
    """Count the seconds on standard error, once there are any to count, and leave the line clear.

    It gives a `progress` function, whose share is then shown too.
    """
    effort = ""

    def note(done: int, total: int) -> None:
        nonlocal effort
        effort = f", {100 * done // total}% {share}"

    if not sys.stderr.isatty():
        yield note
        return
    from threading import Event, Thread

    done, began = Event(), time.monotonic()

    def count() -> None:
        line = ""
        while not done.wait(_INTERVAL):
            line = f"{what}... {time.monotonic() - began:.0f} s{effort}"
            print("\r" + line, end="", file=sys.stderr, flush=True)
        if line:
            print("\r" + " " * len(line), end="\r", file=sys.stderr, flush=True)

    counter = Thread(target=count, daemon=True)
    counter.start()
    try:
        yield note
    finally:
        done.set()
        counter.join()
