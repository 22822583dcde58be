"""A leader and two of the demo's followers run on wall time at 200 Hz, a process each, with the
nodes' default settings. The second follower hears the first and the leader. Beside it runs an empty
rclpy node with the same topics, QoS and executor, which gets the same messages and answers each
sample with a constant command, which another process takes. The figure is each process's CPU time,
all threads included, over the same 40 s, from 5 s after the fleet tracks.
"""

import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import psutil

from docs.generate.blocks import table
from support.processes import Processes
from support.scenarios import example
from support.wall_fleet import WallFleet

_WARM_UP, _SECONDS, _ROBOT = 5.0, 40.0, "follower_2"
_EMPTY = [sys.executable, "-m", "benchmarks.empty_nodes"]
_LAWS = ({"law": "theorem1"}, {"law": "relay"}, {"law": "relay", "predictor": "pendulum"})


def _cpu(pids: list[int]) -> list[float]:
    return [sum(psutil.Process(pid).cpu_times()[:2]) for pid in pids]


def _row(controller: dict[str, Any]) -> list[str]:
    scenario = example(
        "demo",
        graph={"followers": 2, "pinned": [1, 2]},
        controller=controller,
        simulation={"duration": 600, "initial_states": None},
    )
    with tempfile.TemporaryDirectory() as folder, Processes(Path(folder)) as processes:
        fleet = WallFleet(scenario, Path(folder), processes)
        fleet.start_all()
        ros = ["--ros-args", "-r", f"__ns:={fleet.namespace}"]
        ros += ["-r", f"twin/joint_states:={_ROBOT}/joint_states"]
        processes.start([*_EMPTY, "actuator", "twin", *ros])
        twin = processes.start([*_EMPTY, "follower", "twin", "leader", "follower_1", *ros])
        pids = [twin.pid, fleet.nodes[_ROBOT].pid]
        fleet.wait_for_tracking()
        time.sleep(_WARM_UP)
        before = _cpu(pids)
        time.sleep(_SECONDS)
        after = _cpu(pids)
    ticks = _SECONDS / scenario["controller"]["period"]
    empty, ours = (1e6 * (b - a) / ticks for a, b in zip(before, after, strict=True))
    shared = fleet.design.fleet.shared
    return [
        f"`{shared.law}`",
        shared.predictor,
        f"{empty:.0f}",
        f"{ours:.0f}",
        f"{ours / empty:.2f}",
    ]


def measure() -> str:
    head = ["Law", "Predictor", "Empty node, µs a tick", "Follower, µs a tick", "Ratio"]
    return table(head, map(_row, _LAWS))
