"""Where the private copies of Gazebo and the compiled plugins are kept."""

import fcntl
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from et_core.errors import InputError

CACHE_VARIABLE = "ET_FLEET_GAZEBO_CACHE"


def cache_folder() -> Path:
    chosen = os.environ.get(CACHE_VARIABLE)
    caches = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    return (Path(chosen).expanduser() if chosen else caches / "et-fleet" / "gazebo").resolve()


def root_folder() -> Path:
    """Return Classic's Debian root, which exists only once complete. -1 is the layout's version."""
    return cache_folder() / "bullseye-1"


@contextmanager
def locked(name: str) -> Iterator[int]:
    """Hold the cache's lock of this name. A child that inherits the descriptor holds it too."""
    folder = cache_folder()
    with ExitStack() as stack:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            lock = stack.enter_context((folder / f"{name}.lock").open("w"))
        except OSError as error:
            raise InputError(
                f"cannot write to {folder} ({error.strerror}); set {CACHE_VARIABLE} to a folder "
                "that you can write to"
            ) from None
        fcntl.flock(lock, fcntl.LOCK_EX)
        yield lock.fileno()
