"""Pendulums on a directed path with every fifth one pinned are designed from the goal 0.0462,
certificate included, each in a new process with one thread. The time is that of `design` alone,
and the memory that of the whole process. Up to 1,000 followers a relay's gain is scaled by the
graph's Θ, which takes a convex program.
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
_CASES = [("relay", count) for count in _RELAYS]
_CASES += [("theorem1", count) for count in (20, 200, 1000, 10_000)]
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
        [f"`{law}`", f"{count:,}", outcome, f"{seconds:.2g}", megabytes]
        for (law, count), (outcome, seconds, megabytes) in costs.items()
    ]
    head = ["Law", "Followers", "`delta_certified`", "CPU time, s", "Peak memory, MB"]
    least, middle, most = (costs["relay", count][1] for count in _RELAYS)
    return (
        f"{table(head, rows)}\n\nUnder `relay`, 10,000 followers take {most / least:.1f} times as "
        f"long as 1,000, and {most / middle:.1f} times as long as 2,000."
    )


def _cost(law: str, count: int) -> tuple[str, float, int]:
    graph = {"followers": count, "edges": "path", "pinned": list(range(1, count + 1, 5))}
    sections = {"goal": {"tracking_error": 0.0462}, "controller": {"law": law}}
    scenario = parse_scenario({"plant": example("paper-1")["plant"], "graph": graph, **sections})
    start = time.process_time()
    try:
        outcome = f"{design(scenario).delta_certified:.3g}"
    except InputError as refusal:
        outcome = "refused: " + re.findall(r"up to [\d,]+", str(refusal))[0]
    kilobytes = int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0])
    return outcome, time.process_time() - start, kilobytes // 1024
