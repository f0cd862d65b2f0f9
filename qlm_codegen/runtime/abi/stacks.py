"""Gives the kernel the stack that it needs. Only the main thread is known to have a large one."""

import os
import threading
from collections.abc import Callable
from typing import Any

# What a kernel may take on a thread of unknown size. musl's, the smallest default, has 128 KB.
SPARE_BYTES = 96 << 10
# The main thread's usual size. The largest model takes half of it.
_ROOMY_BYTES = 8 << 20
# A fit that takes more than this does not share a stack with another.
LARGE_BYTES = _ROOMY_BYTES // 8


class RoomyThread(threading.Thread):
    """A thread with a large stack, whatever `threading.stack_size` has been set to."""

    _setting = threading.Lock()

    def start(self) -> None:
        with RoomyThread._setting:
            before = threading.stack_size(_ROOMY_BYTES)
            try:
                super().start()
            finally:
                threading.stack_size(before)


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=lambda: setattr(RoomyThread, "_setting", threading.Lock()))


def with_room(function: Callable[..., Any], *arguments: Any) -> Any:
    """Calls the function here if this thread has a large stack, and otherwise on one that has."""
    here = threading.current_thread()
    if here is threading.main_thread() or isinstance(here, RoomyThread):
        return function(*arguments)
    return on_a_new_stack(function, *arguments)


def on_a_new_stack(function: Callable[..., Any], *arguments: Any) -> Any:
    results, failures = [], []

    def call() -> None:
        try:
            results.append(function(*arguments))
        except BaseException as error:
            failures.append(error)

    thread = RoomyThread(target=call)
    try:
        thread.start()
    except RuntimeError:  # no more threads can be had, as when Python is shutting down
        return function(*arguments)
    thread.join()
    if failures:
        raise failures.pop()
    return results[0]
