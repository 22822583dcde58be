"""Differential drives with odometry at 20 Hz, 2 mm of noise, 0.1 s of lag and 20 ms of delay are
designed for a `max_error` of 0.1 m and a `min_separation` of 0.45 m, under `relay` unless a row
says otherwise. A simulated row is the worst of ten seeds, with the median of their messages; a row
in Gazebo is one run of the same design over ROS. A convoy has four followers 0.9 m apart, and the
eight is that of `examples/convoy.yaml`. The wedge of six drives a wider one, and is told to become
a column at 20 s and a wedge at 60 s. The second of five is blocked from 10 s to 20 s of a straight
run at 0.3 m/s. The recording is the TurtleBot of [`driven`](#recorded-leaders-driven), which turns
back along its trail after 40 s; there each follower hears all those ahead, as the design advises,
and the row of 97 s keeps the design for 40 s.
"""

from dataclasses import replace
from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.recorded import on_all_cores, reference
from docs.generate.blocks import table
from et_bringup.runner import RunOptions, run_fleet
from et_fleet import Design, Trace, design, simulate_many, vary
from et_scenario import parse_scenario
from et_sim.simulators import find_simulator
from et_sim.wiring import wired_for
from support.formations import blocked, convoy, off_path, straight, wedge

_ORDERS = [{"at": 20, "shape": "column"}, {"at": 60, "shape": "default"}]
_FLEETS = {
    "Wedge to column and back, 10% loss": wedge(world={"loss": 0.1, "events": _ORDERS}),
    "Convoy on an eight": convoy(),
    "Convoy on an eight, `theorem1`": convoy(controller={"law": "theorem1"}),
    "Blocked, 10% loss": convoy(
        5, world={"loss": 0.1, **blocked(2, 10, 20)}, simulation=straight(0.3, 45)
    ),
}
_HEAD = [
    "Fleet",
    "Messages",
    "At 10 Hz",
    "Worst error (m)",
    "At the end (m)",
    "Least separation (m)",
]


def measure(scenarios: Path) -> str:
    find_simulator("gazebo", parse_scenario(convoy()), False)
    trace = reference(scenarios, "turtlebots").simulation.leader_trace
    assert trace is not None
    rows = np.column_stack([trace.times, trace.states[:, :2]]).tolist()
    whole = {"leader_input": None, "duration": None, "leader_trace": rows}
    ahead = {"edges": [list(pair) for pair in combinations(range(1, 5), 2)]}
    recorded = convoy(graph=ahead, controller={"max_speed": 0.7}, simulation=whole)
    first = recorded | {"simulation": recorded["simulation"] | {"duration": 40}}
    fleets = _FLEETS | {"Convoy behind a recording, 40 s": first}
    designs = dict(zip(fleets, on_all_cores(_designed, fleets.values()), strict=True))
    designs["The same, 97 s"] = replace([*designs.values()][-1], scenario=parse_scenario(recorded))
    runs = dict(zip(designs, on_all_cores(_simulated, designs.values()), strict=True))
    contacts = 0
    for name in ("Convoy on an eight", "Blocked, 10% loss"):
        runs[f"{name}, in Gazebo"] = [run := _in_gazebo(designs[name])]
        contacts += run.figures()["contacts"]
    strays = max(map(off_path, runs["Convoy on an eight"]))
    room = min(_to_leader(trace) for trace in runs["The same, 97 s"])
    return (
        f"{table(_HEAD, [[name, *_cells(traces)] for name, traces in runs.items()])}\n\n"
        f"On the eight no follower is more than {strays:.3f} m from the leader's path. When the "
        f"recorded leader turns back, none comes within {room:.2f} m of it. Contacts in Gazebo: "
        f"{contacts}."
    )


def _designed(fleet: dict[str, Any]) -> Design:
    return design(parse_scenario(fleet))


def _simulated(designed: Design) -> list[Trace]:
    return simulate_many(vary(designed, seed=seed) for seed in range(10))


def _in_gazebo(designed: Design) -> Trace:
    wired = replace(designed, scenario=wired_for("gazebo", designed.scenario, lockstep=True))
    return run_fleet(wired, RunOptions(simulator="gazebo"), lambda seconds: None)[0]


def _to_leader(trace: Trace) -> float:
    return float(np.linalg.norm(trace.states[:, 1:] - trace.states[:, :1], axis=2).min())


def _cells(traces: list[Trace]) -> list[str]:
    return [
        f"{round(np.median([trace.messages for trace in traces])):,}",
        f"{round(10 * traces[0].duration * traces[0].states.shape[1]):,}",
        f"{max(trace.worst_error for trace in traces):.3f}",
        f"{max(trace.distances[-1].max() for trace in traces):.3f}",
        f"{min(trace.min_separation for trace in traces):.3f}",
    ]
