"""Child processes that end with their parent, however it ends."""

import os
import subprocess
import sys
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial

from et_bringup.tied import tie_to
from et_core.errors import RunError

_SECONDS_TO_STOP = 15.0


class Children:
    def __init__(self) -> None:
        self._processes: dict[str, subprocess.Popen[bytes]] = {}

    def start(self, label: str, command: Sequence[str]) -> None:
        """Start a child in its own session, so that Ctrl-C reaches only the parent."""
        self._processes[label] = subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=sys.__stderr__,
            start_new_session=True,
            preexec_fn=partial(tie_to, os.getpid()),
        )

    def check(self) -> None:
        """Raise `RunError` if a child has ended."""
        for label, process in self._processes.items():
            if (code := process.poll()) is not None:
                how = f"signal {-code}" if code < 0 else f"exit code {code}"
                raise RunError(f"the process of {label} ended early, with {how}")

    def stop(self) -> None:
        # Unlike SIGINT, SIGTERM leaves no traceback in a child that is still importing.
        for process in self._processes.values():
            process.terminate()
        deadline = time.monotonic() + _SECONDS_TO_STOP
        for process in self._processes.values():
            try:
                process.wait(max(deadline - time.monotonic(), 0))
            except subprocess.TimeoutExpired:
                process.kill()
                process.wait()


@contextmanager
def running(commands: Mapping[str, Sequence[str]]) -> Iterator[Children]:
    children = Children()
    try:
        for label, command in commands.items():
            children.start(label, command)
        yield children
    finally:
        children.stop()
