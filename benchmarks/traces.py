"""Each file has the time, two positions and two speeds at 1 kHz, with 1 mm and 1 cm/s of noise. A
process of its own reads and smooths it. Time and memory are what that takes beyond a file of ten
seconds.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.usage import Usage, used_by
from docs.generate.blocks import table

_READ = """import pathlib, sys, numpy as np
from et_scenario.model import Plant
from et_scenario.traces import read_trace
read_trace(sys.argv[1], Plant(np.eye(4, k=2), np.eye(4, 2, k=-2)), pathlib.Path())
"""


def _reading(seconds: int, path: Path) -> Usage:
    times, rates = np.arange(1000 * seconds) / 1000, np.array([0.9, 0.6])
    phases = np.outer(times, rates)
    noise = np.random.default_rng(0).normal(0, [1e-3, 1e-3, 1e-2, 1e-2], (len(times), 4))
    rows = np.c_[times, np.c_[np.sin(phases), rates * np.cos(phases)] + noise]
    np.savetxt(path, rows, "%.6f", ",", header="t,x,y,vx,vy", comments="")
    return used_by([sys.executable, "-c", _READ, str(path)])


def measure() -> str:
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "leader.csv"
        least = _reading(10, path)
        for minutes in (4, 15, 60):
            used, samples = _reading(60 * minutes, path), 60_000 * minutes
            cpu, megabytes = used.cpu - least.cpu, used.megabytes - least.megabytes
            each = f"{1e6 * cpu / samples:.1f}", f"{2**20 * megabytes / samples:.0f}"
            rows.append([str(minutes), f"{cpu:.1f}", f"{megabytes:,.0f}", *each])
    return table(["Minutes", "CPU time, s", "Memory, MB", "µs a sample", "Bytes a sample"], rows)
