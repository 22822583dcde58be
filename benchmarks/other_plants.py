"""None of these fleets was used to choose the tuner's settings. Each is a chain of four under
`relay`, with 10 ms of delay at each hop, behind a leader whose inputs are sums of four sines with
seeded frequencies. Messages are medians over ten seeds, each error is the worst over them, and
brackets mark a miss. The cost is the design's CPU time over that of one `simulate` of the result.
"""

import time
from typing import Any, NamedTuple

import numpy as np

from benchmarks.recorded import cell, on_all_cores
from docs.generate.blocks import table
from et_design.closest import closest_design
from et_fleet.studies.methods import judged
from et_scenario import parse_scenario
from et_sim.simulator import simulate


class _Fleet(NamedTuple):
    """Each of its `axes` has the matrix A, an input to its last state, and a position first."""

    A: list[list[float]]
    axes: int
    position_only: bool
    goal: float
    period: float
    lag: float
    noise: float
    #: The most that the leader's input is, and its highest frequency in rad/s.
    push: float
    frequency: float


_MASS = [[0.0, 1.0], [0.0, 0.0]]
FLEETS = {
    "Racing drones, position only": _Fleet(_MASS, 3, True, 0.25, 0.005, 0.03, 0.002, 15, 6),
    "Gimbals, angle only": _Fleet([[0, 1], [0, -5]], 2, True, 0.05, 0.005, 0.01, 3e-4, 10, 8),
    "Lifts steered by jerk, height only": _Fleet(
        np.eye(3, k=1).tolist(), 1, True, 0.1, 0.01, 0.02, 1e-3, 2, 3
    ),
    "Sprung stages, position only": _Fleet(
        [[0, 1], [-40, -1]], 1, True, 0.01, 0.005, 0.02, 1e-4, 1, 5
    ),
    "Boats with drag": _Fleet([[0, 1], [0, -0.3]], 2, False, 1.0, 0.1, 0.8, 0.1, 0.6, 0.6),
    "Multicopters steered by velocity": _Fleet([[0]], 3, False, 0.3, 0.02, 0.2, 0.02, 3, 2),
}


def scenario_of(name: str) -> dict[str, Any]:
    fleet, random = FLEETS[name], np.random.default_rng(list(FLEETS).index(name))
    each, order = np.eye(fleet.axes), len(fleet.A)
    times = np.linspace(0, 150 / fleet.frequency, 900)
    rates = fleet.frequency * random.uniform(0.2, 1, (4, 1, fleet.axes))
    inputs = fleet.push / 4 * np.sin(rates * times[:, None]).sum(axis=0)
    plant = {
        "A": np.kron(fleet.A, each).tolist(),
        "B": np.kron(np.eye(order)[:, -1:], each).tolist(),
        "positions": list(range(fleet.axes)),
    }
    if fleet.position_only:
        plant["C"] = np.eye(fleet.axes, order * fleet.axes).tolist()
    return {
        "plant": plant,
        "graph": {"followers": 4, "edges": "path", "pinned": [1]},
        "goal": {"max_error": fleet.goal},
        "controller": {"law": "relay", "period": fleet.period, "max_input": 2 * fleet.push},
        "world": {"sensor_noise": fleet.noise, "actuator_lag": fleet.lag, "delay": 0.01},
        "simulation": {
            "duration": float(times[-1]),
            "leader_input": np.column_stack([times, inputs]).round(6).tolist(),
            "initial_states": np.zeros((5, order * fleet.axes)).tolist(),
        },
    }


def measure() -> str:
    head = ["Fleet", "Goal", "Period", "Messages", "At every tick", "The design's cost"]
    return table(head, on_all_cores(_row, FLEETS))


def _row(name: str) -> list[str]:
    scenario, fleet = parse_scenario(scenario_of(name)), FLEETS[name]
    start = time.process_time()
    (design, refusal), between = closest_design(scenario), time.process_time()
    simulate(design)
    cost = (between - start) / (time.process_time() - between)
    most = len(scenario.names) * scenario.simulation.duration / fleet.period
    found = cell(judged(name, design)) + ", refused" * bool(refusal)
    return [
        name,
        f"{fleet.goal:g}",
        f"{fleet.period:g} s",
        found,
        f"{most:,.0f}",
        f"{cost:.0f} runs",
    ]
