"""The `qlm` program. Each command imports what it needs only once it runs."""

import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from ..runtime.errors import BuildError, DataError, ModelError
from .arguments import parse

__all__ = ["main"]

_BAD_INPUT = 2
# As a shell reports a process that SIGINT or SIGPIPE ended.
_INTERRUPTED, _PIPE_CLOSED = 130, 141


def main(argv: Sequence[str] | None = None) -> int:
    """Run `qlm` with these arguments, or the process's own, and return its exit status."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a name such as τ must not fail on a legacy console
            stream.reconfigure(errors="backslashreplace")
    try:
        args = parse(sys.argv[1:] if argv is None else argv)
    except SystemExit as stop:
        return int(stop.code or 0)
    try:
        status = import_module(args.module, __name__).run(args)
        sys.stdout.flush()
        return status
    except (ModelError, DataError, BuildError) as error:
        return _refuse(str(error))
    except MemoryError:
        return _refuse("there is not enough memory; --where or --lines can take a part of the table")
    except KeyboardInterrupt:
        return _INTERRUPTED
    except OSError as error:
        if error.filename is None:  # standard output, which Python would try to flush again as it exits
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _PIPE_CLOSED if isinstance(error, BrokenPipeError) else _refuse(str(error))


def _refuse(message: str) -> int:
    from ..runtime.display.report import printable

    print("qlm: error:", "\n".join(map(printable, message.split("\n"))), file=sys.stderr)
    return _BAD_INPUT
