"""Runs the programs of one build, and turns their failures into errors that say what to do."""

import errno
import os
import shlex
import signal
import subprocess
import tempfile
import threading
from collections.abc import Sequence
from contextlib import suppress

from ..runtime.errors import BuildError

_SHOWN_CHARACTERS = 4000


class Processes:
    """A group that any thread may add to, and that can be stopped as one."""

    def __init__(self, scratch: str) -> None:
        self._scratch = scratch
        self._started: list[subprocess.Popen[bytes]] = []
        self._guard = threading.Lock()
        self._stopped = False

    def run(self, command: Sequence[str], advice: str, **variables: str) -> None:
        # With TMPDIR in the scratch folder, a killed compiler litters nowhere else.
        environment = {**os.environ, "TMPDIR": self._scratch, "LANGUAGE": "en", **variables}
        environment.setdefault("ZIG_LOCAL_CACHE_DIR", self._scratch)
        # A file, because a pipe inherited by a forked child would never reach its end.
        with tempfile.TemporaryFile(dir=self._scratch) as log:
            with self._guard:
                if self._stopped:
                    raise BuildError("The build was interrupted.")
                try:
                    process = subprocess.Popen(
                        command,
                        stdin=subprocess.DEVNULL,
                        stdout=log,
                        stderr=log,
                        env=environment,
                        start_new_session=True,
                    )
                except OSError as error:
                    raise BuildError(f"{command[0]} could not be started ({error}). {advice}") from None
                self._started.append(process)
            if process.wait() == 0:
                return
            log.seek(0)
            output = log.read(100 * _SHOWN_CHARACTERS).decode("utf-8", "backslashreplace").strip()
        self._raise_if_disk_is_full(output)
        if len(output) > _SHOWN_CHARACTERS:
            output = f"{output[: _SHOWN_CHARACTERS // 2]}\n[...]\n{output[-_SHOWN_CHARACTERS // 2 :]}"
        shown = shlex.join(command).encode("utf-8", "backslashreplace").decode()
        raise BuildError(f"The build failed with status {process.returncode}. {advice}\n\n$ {shown}\n{output}")

    def stop(self) -> None:
        with self._guard:
            self._stopped = True
        for process in self._started:
            if process.poll() is None:
                with suppress(OSError):
                    if hasattr(os, "killpg"):
                        os.killpg(process.pid, signal.SIGKILL)  # The compiler driver has children.
                    else:
                        process.kill()
                process.wait()

    def _raise_if_disk_is_full(self, output: str) -> None:
        for code in (errno.ENOSPC, errno.EDQUOT):
            if os.strerror(code) in output:
                raise OSError(code, os.strerror(code))
        # On a full disk the program's complaint is lost too.
        with tempfile.TemporaryFile(dir=self._scratch) as probe:
            probe.write(bytes(1 << 20))
