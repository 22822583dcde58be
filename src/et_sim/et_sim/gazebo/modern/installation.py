"""Finds modern Gazebo, and sets up its environment."""

import json
import os
import secrets
import shutil
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from et_core.errors import InputError
from et_sim.gazebo.cache import cache_folder
from et_sim.gazebo.job import HOST, Job, namespace_refusal

PYTHON_VARIABLE = "ET_FLEET_GAZEBO_PYTHON"
#: Keeps Gazebo's topics on this machine. Without it they go out on every network.
LOOPBACK = {"GZ_IP": "127.0.0.1", "IGN_IP": "127.0.0.1"}
#: The file that marks the private copy as complete. A marker is needed because a conda environment
#: cannot be built elsewhere and then renamed.
COMPLETE = "complete"

_STEPPER = Path(__file__).with_name("stepper")
_SYSTEM_PYTHON = "/usr/bin/python3"
_NETWORK_VARIABLES = ("GZ_RELAY", "GZ_TRANSPORT_IMPLEMENTATION")
# What a sourced ROS 2, or another Gazebo, sets for its own libraries.
_FOREIGN = ("GZ_", "PYTHON", "LD_LIBRARY_PATH", "QT_PLUGIN_PATH", "QML", "RUBY", "GEM_", "OGRE")


@dataclass(frozen=True)
class Installation:
    #: A Python that has Gazebo's bindings.
    python: Path
    version: str
    #: Whether it also has the bindings of gz-transport and gz-msgs.
    transport: bool

    @property
    def name(self) -> str:
        return f"gz-sim {self.version}"


def private_folder() -> Path:
    """Where `install` puts its copy. The name changes with the pinned packages."""
    return cache_folder() / "jetty-1"


def installations() -> Iterator[Installation]:
    """Yield each modern Gazebo that works: the user's own first, and the private copy last."""
    chosen = os.environ.get(PYTHON_VARIABLE)
    if chosen:
        found = _probe(Path(shutil.which(chosen) or chosen).absolute())
        if isinstance(found, str):
            raise InputError(f"{PYTHON_VARIABLE} is {chosen}, which cannot load Gazebo: {found}")
        yield found
        return
    gz = shutil.which("gz")
    beside_gz = gz and Path(gz).with_name("python3")
    pythons = [beside_gz, shutil.which("python3"), sys.executable, _SYSTEM_PYTHON]
    for python in dict.fromkeys(Path(one).absolute() for one in pythons if one):
        if python.exists() and isinstance(found := _probe(python), Installation):
            yield found
    if (private_folder() / COMPLETE).exists():
        yield private_copy()


def private_copy() -> Installation:
    found = _probe(private_folder() / "bin/python3")
    if isinstance(found, str):
        raise InputError(
            f"the Gazebo in {private_folder()} does not load: {found}. Delete that folder, and "
            "run `et-fleet gazebo install`"
        )
    return found


def start_stepper(
    python: Path,
    files: Mapping[str, bytes] | None = None,
    descriptors: Sequence[int] = (),
    settings: Mapping[str, str] | None = None,
    isolated: bool = True,
) -> Job:
    """Run the stepper in `python`: on a network of its own, if `isolated` and that is allowed."""
    sources = {f"stepper/{file.name}": file.read_bytes() for file in _STEPPER.glob("*.py")}
    variables = {**environment(python), **(settings or {})}
    # The job starts in our own Python, which may need LD_LIBRARY_PATH. So unset it only afterwards.
    unset = [] if "LD_LIBRARY_PATH" in variables else ["-u", "LD_LIBRARY_PATH"]
    command = ["/usr/bin/env", *unset, str(python), "-m", "stepper", *map(str, descriptors)]
    root = HOST if isolated and not namespace_refusal() else None
    return Job(command, root, variables, {**sources, **(files or {})}, descriptors)


def environment(python: Path) -> dict[str, str]:
    """Return the environment for this Python's Gazebo, in which no other Gazebo can hear it."""
    variables = {
        name: value for name, value in os.environ.items() if name not in _NETWORK_VARIABLES
    }
    prefix = python.parent.parent
    if (prefix / "conda-meta").is_dir() and variables.get("CONDA_PREFIX") != str(prefix):
        # Set what activating the conda environment would set.
        variables = {
            name: each for name, each in variables.items() if not name.startswith(_FOREIGN)
        }
        variables["PATH"] = os.pathsep.join([str(python.parent), os.environ.get("PATH", "")])
        variables["OGRE_RESOURCE_PATH"] = str(prefix / "lib/OGRE")
        variables["OGRE2_RESOURCE_PATH"] = str(prefix / "lib/OGRE-Next")
    return {**variables, **LOOPBACK, "GZ_PARTITION": f"et-fleet-{secrets.token_hex(8)}"}


@cache
def _probe(python: Path) -> Installation | str:
    """Return the Gazebo that this Python loads, or why it loads none."""
    with closing(start_stepper(python, isolated=False)) as job:
        loaded = job.succeeds()
        last_line = job.last_words().rpartition("\n")[2]
    if loaded and last_line.startswith("{"):
        return Installation(python, **json.loads(last_line))
    return last_line or "it is not a Python interpreter"
