"""What the Gazebo tests share."""

from pathlib import Path

import numpy as np
import psutil
import pytest

from et_bringup.resources import examples_dir
from et_core.errors import InputError
from et_scenario import parse_scenario
from et_sim.gazebo.classic.plant import check_available

DEMO = examples_dir() / "demo.yaml"
HANGING = {"A": [[0, 1], [-9.8, 0]], "B": [[0], [-1]]}
INVERTED = {"A": [[0, 1], [4, -0.7]], "B": [[0], [2.5]]}
TINY = {"A": [[0, 1], [-900, -3]], "B": [[0], [4000]]}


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


def require_gazebo():
    try:
        check_available()
    except InputError as error:
        pytest.skip(str(error))


def alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def server_under(pid):
    """The gzserver among a process's descendants, once it has loaded the plugin."""
    for child in psutil.Process(pid).children(recursive=True):
        try:
            if "/lockstep-" in Path(f"/proc/{child.pid}/maps").read_text():
                return child
        except OSError:
            continue
    return None


def gazebo_mounts():
    lines = Path("/proc/self/mountinfo").read_text().splitlines()
    return [line for line in lines if "gazebo" in line]
