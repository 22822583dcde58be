"""What the Gazebo tests share."""

import os
import shlex
import shutil
from pathlib import Path

import numpy as np
import psutil
import pytest

from et_bringup.resources import examples_dir
from et_scenario import parse_scenario
from et_sim.gazebo.modern.installation import (
    COMPLETE,
    LOOPBACK,
    environment,
    installations,
    private_copy,
    private_folder,
)

DEMO = examples_dir() / "demo.yaml"
BRIDGE = Path(__file__).with_name("stand_in_bridge") / "ros_side.py"
HANGING = {"A": [[0, 1], [-9.8, 0]], "B": [[0], [-1]]}
INVERTED = {"A": [[0, 1], [4, -0.7]], "B": [[0], [2.5]]}
TINY = {"A": [[0, 1], [-900, -3]], "B": [[0], [4000]]}
COPTER_GAINS = {"Q": 6, "drift": 0.05, "estimator_rate": 6}
#: The template of a user's own kind of base.
SLED = """{% from "parts.sdf.jinja" import inertial, hull %}
{% from "shapes.sdf.jinja" import box %}
<link name="base_link">
  {{ inertial(1, 0.01) }}
  {{ hull(name, (0, 0, 0.05), box((0.2, 0.2, 0.1))) }}
</link>
<plugin filename="gz-sim-velocity-control-system" name="gz::sim::systems::VelocityControl"/>
"""


def pendulums(plant=HANGING, states=((0.1, 0), (-0.2, 0)), followers=None, **sections):
    return parse_scenario(
        {
            "plant": plant,
            "graph": {
                "followers": followers or len(states) - 1,
                "edges": "path",
                "pinned": [followers[0] if followers else 1],
            },
            "goal": {"tracking_error": 1e-3},
            "simulation": {"initial_states": np.array(states)},
            **sections,
        }
    )


def require_gazebo(transport=False):
    """Return the modern Gazebo that a run would use. Classic never stands in for it."""
    found = next((one for one in installations() if one.transport or not transport), None)
    if found is None:
        pytest.skip("needs modern Gazebo: run `make gazebo`")
    return found


def alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def server_under(pid):
    """The Gazebo among a process's descendants, once it has loaded its physics engine."""
    for child in psutil.Process(pid).children(recursive=True):
        try:
            if "dartsim-plugin" in Path(f"/proc/{child.pid}/maps").read_text():
                return child
        except OSError:
            continue
    return None


def gazebo_mounts():
    lines = Path("/proc/self/mountinfo").read_text().splitlines()
    return [line for line in lines if "gazebo" in line]


def require_bridged_gazebo(folder):
    """Return the variables in which `gz sim` and the stand-in for its bridge meet, on loopback.

    The stand-in takes the private copy's bindings if the Gazebo under test has none.
    """
    gazebo = require_gazebo()
    speaker = gazebo if gazebo.transport else None
    if speaker is None and (private_folder() / COMPLETE).exists():
        speaker = private_copy()
    if speaker is None:
        pytest.skip("needs the Python bindings of gz-transport: run `make gazebo`")
    own = environment(gazebo.python)
    _wrap(shutil.which("gz", path=own["PATH"]), own, folder / "bin/gz")
    _wrap(speaker.python, environment(speaker.python), folder / "bin/gazebo-python")
    return {
        **os.environ,
        **LOOPBACK,
        "GZ_PARTITION": own["GZ_PARTITION"],
        "HOME": str(folder),
        "PATH": os.pathsep.join([str(folder / "bin"), os.environ["PATH"]]),
    }


def _wrap(program, variables, script):
    """Give a program of Gazebo's its own search paths, which must not be those of ROS."""
    paths = [
        f"{name}={variables.get(name, '')}" for name in ("PATH", "LD_LIBRARY_PATH", "PYTHONPATH")
    ]
    script.parent.mkdir(exist_ok=True)
    script.write_text(f'#!/bin/sh\nexec env {shlex.join([*paths, str(program)])} "$@"\n')
    script.chmod(0o755)
