"""Install Gazebo Jetty from conda-forge into the cache."""

import os
import shutil
import subprocess
from collections.abc import Callable
from pathlib import Path

from et_core.errors import InputError, RunError
from et_sim.gazebo.cache import CACHE_VARIABLE, locked
from et_sim.gazebo.modern.installation import COMPLETE, Installation, private_copy, private_folder

#: A change here needs a new `private_folder`.
PACKAGES = (
    "gz-sim=10.1.0",
    "gz-math-python=9.0.0",
    "gz-msgs-python=12.0.1",
    "gz-transport-python=15.0.2",
    "libgz-physics=9.1.0",
    "dartsim-cpp=6.16.7",
    "sdformat-python=16",
    "python=3.11",
)
SIZE = "0.8 GB to download, 3.2 GB on disk"
_SPACE_NEEDED = 5e9
_INSTALLERS = ("micromamba", "mamba", "conda")


def find_installer() -> str | None:
    return next(filter(None, map(shutil.which, _INSTALLERS)), None)


def install(installer: str, report: Callable[[str], None]) -> Installation:
    """Install the private copy, unless it is there. Only a finished copy is marked complete."""
    folder = private_folder()
    with locked("conda") as lock:
        if not (folder / COMPLETE).exists():
            downloads = folder.with_name("downloads")
            _remove(folder, downloads)
            _check_space(folder.parent)
            report(f"Installing Gazebo Jetty from conda-forge into {folder}: {SIZE}")
            try:
                _create(installer, folder, downloads, lock)
                private_copy()
                (folder / COMPLETE).touch()
            except BaseException:
                _remove(folder)
                raise
            finally:
                _remove(downloads)
    return private_copy()


def _check_space(cache: Path) -> None:
    if shutil.disk_usage(cache).free < _SPACE_NEEDED:
        raise InputError(
            f"installing Gazebo needs {_SPACE_NEEDED / 1e9:g} GB free in {cache}; "
            f"make room, or set {CACHE_VARIABLE} to another folder"
        )


def _create(installer: str, folder: Path, downloads: Path, lock: int) -> None:
    """Run the installer. It inherits the lock, which then holds even if this process ends first."""
    channel = ["--override-channels", "--channel", "conda-forge"]
    answer = subprocess.run(
        [installer, "create", "--yes", "--quiet", "--prefix", str(folder), *channel, *PACKAGES],
        env={**os.environ, "CONDA_PKGS_DIRS": str(downloads)},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        errors="replace",
        pass_fds=[lock],
    )
    if answer.returncode:
        output = "\n".join(answer.stdout.strip().splitlines()[-8:])
        raise RunError(f"{Path(installer).name} could not install Gazebo:\n{output}")


def _remove(*folders: Path) -> None:
    for folder in folders:
        shutil.rmtree(folder, ignore_errors=True)
