"""The followers form a chain, and every fifth one hears the leader. Pendulums are designed for a
`tracking_error` of 0.0462, and cars for a proved `max_error` of 0.5. Each design runs in a new
process with one thread, and includes its proof.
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

_RELAYS = (1000, 10_000)
_SQUARES, _DISTANCE = "tracking_error", "max_error"
_CASES = [("relay", _SQUARES, count) for count in _RELAYS]
_CASES += [("relay", _DISTANCE, count) for count in _RELAYS]
_CASES += [("theorem1", _SQUARES, count) for count in (20, 1000, 10_000)]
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
    head = ["Law", "Goal", "Followers", "Certified bound", "CPU time (s)", "Memory (MB)"]
    return table(head, rows)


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
