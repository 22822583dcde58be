"""A command in a folder of its own, that cannot outlive this process."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Mapping, Sequence
from contextlib import closing
from functools import cache
from pathlib import Path

_ISOLATION = Path(__file__).with_name("isolation.py")
_LOG_LINES = 12
_COLOURS = re.compile(r"\x1b\[[\d;]*m")
# Harmless lines that Gazebo prints for each model.
_CHATTER = re.compile(r"^\[(Dbg|Msg)\]|SetAnchor is not implemented")
HOST = Path("/")


class Job:
    """Runs `command` in `folder`, which starts with `files` in it and is removed by `close`.

    With a `root` (HOST, or a folder to chroot into) it has private mount and network namespaces.
    """

    def __init__(
        self,
        command: Sequence[str],
        root: Path | None,
        environment: Mapping[str, str] | None = None,
        files: Mapping[str, bytes] | None = None,
        descriptors: Sequence[int] = (),
    ) -> None:
        self.folder = Path(tempfile.mkdtemp(prefix="et-fleet-gazebo-")).resolve()
        try:
            for name, content in (files or {}).items():
                (self.folder / name).parent.mkdir(exist_ok=True)
                (self.folder / name).write_bytes(content)
            settings = [str(self.folder), str(root or ""), " ".join(map(str, descriptors))]
            seen_as = str(self.folder) if root in (None, HOST) else "/tmp"
            variables = {**(environment or {}), "HOME": seen_as, "TMPDIR": seen_as}
            with (self.folder / "log").open("wb") as log:
                self._isolation = subprocess.Popen(
                    [sys.executable, "-I", "-S", str(_ISOLATION), *settings, *command],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    stderr=log,
                    env={**_loader_path(), **variables},
                    pass_fds=descriptors,
                    start_new_session=True,
                )
        except BaseException:
            shutil.rmtree(self.folder, ignore_errors=True)
            raise

    def succeeds(self) -> bool:
        """Wait for the command to end, and return whether its exit status is 0."""
        assert self._isolation.stdout is not None
        return bool(self._isolation.stdout.readline() == b"0\n")

    def last_words(self) -> str:
        """Return the end of what the command has printed."""
        text = _COLOURS.sub("", (self.folder / "log").read_text(errors="replace"))
        lines = [line for line in text.splitlines() if line and not _CHATTER.search(line)]
        return "\n".join(lines[-_LOG_LINES:])

    def close(self) -> None:
        """Kill the command and whatever it started. May be called again."""
        if self._isolation.returncode is None:
            self._isolation.communicate()
        shutil.rmtree(self.folder, ignore_errors=True)


def _loader_path() -> dict[str, str]:
    """Return LD_LIBRARY_PATH if it is set. Some builds of Python cannot start without it."""
    return {name: os.environ[name] for name in ("LD_LIBRARY_PATH",) if name in os.environ}


@cache
def namespace_refusal() -> str | None:
    """Return why this process may not make namespaces, or None if it may."""
    with closing(Job(["/bin/true"], HOST)) as job:
        return None if job.succeeds() else job.last_words().split(": ", 1)[-1]
