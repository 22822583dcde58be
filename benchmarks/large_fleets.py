"""Pendulums on a directed path with every fifth one pinned are designed from the goal 0.0462,
certificate included, each in a new process with one thread. The time is that of `design` alone,
and the memory that of the whole process. Up to 1,000 followers a relay's gain is scaled by the
graph's Θ, which takes a convex program. Cars on the same graph, behind a driven leader, are
designed to a proved `max_error` of 0.5.
"""

import os
import re
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from unittest.mock import patch

from docs.generate.blocks import table
from et_core.errors import InputError
from et_design.designer import design
from et_scenario import parse_scenario
from support.scenarios import example

_RELAYS = (1000, 2000, 10_000)
_SQUARES, _DISTANCE = "tracking_error", "max_error"
_CASES = [("relay", _SQUARES, count) for count in _RELAYS]
_CASES += [("relay", _DISTANCE, count) for count in _RELAYS[::2]]
_CASES += [("theorem1", _SQUARES, count) for count in (20, 200, 1000, 10_000)]
_CARS = {
    "plant": {"A": [[0, 1], [0, 0]], "B": [0, 1], "positions": [0]},
    "goal": {_DISTANCE: 0.5, "proof": "worst_case"},
    "world": {"leader_max_input": 1, "actuator_lag": 0.1, "sensor_noise": 0.002, "delay": 0.02},
}
_ONE_THREAD = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}


def measure() -> str:
    costs = {}
    for case in _CASES:
        with (
            patch.dict(os.environ, _ONE_THREAD),
            ProcessPoolExecutor(1, get_context("spawn")) as pool,
        ):
            costs[case] = pool.submit(_cost, *case).result()
    rows = [
        [f"`{law}`", f"`{goal}`", f"{count:,}", outcome, f"{seconds:.2g}", megabytes]
        for (law, goal, count), (outcome, seconds, megabytes) in costs.items()
    ]
    head = ["Law", "Goal", "Followers", "Certified bound", "CPU time, s", "Peak memory, MB"]
    least, middle, most = (costs["relay", _SQUARES, count][1] for count in _RELAYS)
    few, many = (costs["relay", _DISTANCE, count][1] for count in _RELAYS[::2])
    return (
        f"{table(head, rows)}\n\nUnder `relay`, 10,000 followers take {most / least:.1f} times as "
        f"long as 1,000, and {most / middle:.1f} times as long as 2,000. For `{_DISTANCE}` they "
        f"take {many / few:.1f} times as long as 1,000."
    )


def _cost(law: str, goal: str, count: int) -> tuple[str, float, int]:
    graph = {"followers": count, "edges": "path", "pinned": list(range(1, count + 1, 5))}
    pendulums = {"plant": example("paper-1")["plant"], "goal": {_SQUARES: 0.0462}}
    sections = _CARS if goal == _DISTANCE else pendulums
    scenario = parse_scenario({"graph": graph, "controller": {"law": law}, **sections})
    start = time.process_time()
    try:
        found = design(scenario)
        outcome = f"{found.max_error_certified or found.delta_certified:.3g}"
    except InputError as refusal:
        outcome = "refused: " + re.findall(r"up to [\d,]+", str(refusal))[0]
    kilobytes = int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0])
    return outcome, time.process_time() - start, kilobytes // 1024
