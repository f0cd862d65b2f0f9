"""Shares chunks of work among threads. The kernel releases the GIL, and the caller stays able to take Ctrl-C."""

import os
import time
from collections.abc import Callable
from threading import Lock
from typing import Any

from ..abi.stacks import RoomyThread
from ..inputs.options import whole
from .progress import Progress

_CHUNK_SECONDS = 0.02


def thread_count(threads: Any) -> int:
    """By default, the cores that this process may use. Dask and batch schedulers set OMP_NUM_THREADS."""
    if threads is not None:
        return min(whole("threads", threads, 1), 1024)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    limit = os.environ.get("OMP_NUM_THREADS", "")
    return min(cores, int(limit)) if limit.isdecimal() and int(limit) else cores


def in_chunks(
    work: Callable[[int, int], Any],
    total: int,
    threads: int,
    least: int,
    most: int,
    progress: Progress | None = None,
    failures: list[BaseException] | None = None,
) -> None:
    """Calls work(first, end) over range(total). Chunks start at `least` and grow while they are quick.

    What any thread raises goes into `failures`, so that slow work can look there and give up.
    """
    lock = Lock()
    taken = done = 0
    failures = [] if failures is None else failures

    def take_turns(report: Progress | None) -> None:
        nonlocal taken, done
        size = least
        try:
            while not failures:
                with lock:
                    first = taken
                    # Smaller towards the end, so that the threads finish together.
                    share = total if threads == 1 else max(least, (total - first) // (2 * threads))
                    taken = end = min(total, first + min(size, share))
                if first == end:
                    return
                began = time.perf_counter()
                work(first, end)
                pace = (end - first) / max(time.perf_counter() - began, 1e-6)
                size = max(1, min(most, 8 * size, int(pace * _CHUNK_SECONDS)))
                with lock:
                    done += end - first
                if report and (so_far := done) < total:
                    report(so_far, total)
        except BaseException as error:
            failures.append(error)

    helpers = [RoomyThread(target=take_turns, args=(None,)) for _ in range(min(threads, -(-total // least)) - 1)]
    try:
        for helper in helpers:
            helper.start()
        take_turns(progress)
    except BaseException as error:
        failures.append(error)
    try:
        for helper in helpers:
            if helper.ident is not None:
                helper.join()
    except BaseException as error:
        failures.append(error)
    if failures:
        raise failures[0]
    if progress:
        progress(total, total)
