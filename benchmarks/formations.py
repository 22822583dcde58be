"""Differential drives, as in `examples/convoy.yaml`, are designed for a `max_error` of 0.1 m and a
`min_separation` of 0.45 m. The wedge of six becomes a column at 20 s and a wedge again at 60 s.
The blocked follower is the second of five. It cannot move from 10 s to 20 s, so the goal is
missed until it catches up. Packets are the median of ten simulated seeds, and the rest are the
worst.
"""

from typing import Any

import numpy as np

from benchmarks.recorded import on_all_cores
from docs.generate.blocks import table
from et_fleet import simulate_many, vary
from support.formations import blocked, convoy, straight, wedge
from support.scenarios import designed

_ORDERS = [{"at": 20, "shape": "column"}, {"at": 60, "shape": "default"}]
_FLEETS = {
    "Convoy of four on a figure of eight": convoy(),
    "Wedge to column and back, 10% loss": wedge(world={"loss": 0.1, "events": _ORDERS}),
    "A follower is blocked, 10% loss": convoy(
        5, world={"loss": 0.1, **blocked(2, 10, 20)}, simulation=straight(0.3, 45)
    ),
}


def measure() -> str:
    head = ["Fleet", "Packets a second", "Worst error (m)", "At the end (m)", "Least gap (m)"]
    rows = on_all_cores(_cells, _FLEETS.values())
    return table(head, [[name, *row] for name, row in zip(_FLEETS, rows, strict=True)])


def _cells(fleet: dict[str, Any]) -> list[str]:
    result = designed(fleet)
    traces = simulate_many(vary(result, seed=seed) for seed in range(10))
    return [
        f"{np.median([trace.packets / trace.duration for trace in traces]):.1f}",
        f"{max(trace.worst_error for trace in traces):.3f}",
        f"{max(trace.distances[-1].max() for trace in traces):.3f}",
        f"{min(trace.min_separation for trace in traces):.3f}",
    ]
