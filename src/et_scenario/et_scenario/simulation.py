"""The `simulation` section."""

from pathlib import Path
from typing import Any

import numpy as np

from et_core.arrays import Floats
from et_scenario.arrays import Sizes, frozen, read_arrays
from et_scenario.limits import MAX_SECONDS
from et_scenario.mistake import Mistake
from et_scenario.model import Graph, LeaderTrace, Plant, Simulation
from et_scenario.traces import read_trace

_SPREAD = 0.15
#: A separate random stream, so that initial states do not depend on the faults of the same seed.
_STREAM = 0x1217


def read_simulation(
    section: dict[str, Any], plant: Plant, graph: Graph, sizes: Sizes, folder: Path, in_place: bool
) -> Simulation:
    """Read the section.

    A trace's path is relative to `folder`. With `in_place`, the followers start at their offsets.
    """
    values = read_arrays(section, ("simulation",), sizes)
    places = np.pad(graph.offsets, ((1, 0), (0, 0)))
    if "leader_trace" in values:
        if "leader_input" in values:
            problem = "leader_trace already says what the leader does; keep one of the two"
            raise Mistake(("simulation", "leader_input"), problem)
        trace = values["leader_trace"] = read_trace(values["leader_trace"], plant, folder)
        _fit_to_trace(values, trace, places)
    elif "initial_states" not in values and in_place:
        values["initial_states"] = frozen(places)
    elif "initial_states" not in values:
        values["initial_states"] = drawn_states(graph, values.get("seed", Simulation.seed))
    simulation = Simulation(**values)
    if simulation.leader_input is not None:
        _check_leader_input(simulation.leader_input, simulation.dynamics, sizes["p"])
    return simulation


def _fit_to_trace(values: dict[str, Any], trace: LeaderTrace, places: Floats) -> None:
    if values.setdefault("duration", trace.duration) > trace.duration * (1 + 1e-6):
        raise Mistake(
            ("simulation", "duration"),
            f"is longer than the leader's trace, which ends at {trace.duration:.7g} s; "
            "shorten it, or leave it out",
        )
    states = values.get("initial_states", places + trace.states[0])
    values["initial_states"] = frozen(np.vstack([trace.states[0], states[1:]]))


def drawn_states(graph: Graph, seed: int) -> Floats:
    """Draw each robot's initial state about its offset, the leader first."""
    centres = np.vstack([np.zeros(graph.offsets.shape[1]), graph.offsets])
    random = np.random.default_rng([seed, _STREAM])
    return frozen(centres + random.uniform(-_SPREAD, _SPREAD, centres.shape))


def _check_leader_input(rows: Floats, dynamics: str, inputs: int) -> None:
    key = ("simulation", "leader_input")
    names = ["speed", "turn rate"] if dynamics == "mobile" else [f"u{k}" for k in range(inputs)]
    if rows.shape[1] != 1 + len(names):
        problem = f"each row must be [time, {', '.join(names)}], but has {rows.shape[1]} numbers"
        raise Mistake(key, problem)
    times = rows[:, 0]
    if times.min() < 0 or times.max() > MAX_SECONDS:
        raise Mistake(key, f"the times must be from 0 to {MAX_SECONDS:g} seconds")
    for at in np.flatnonzero(np.diff(times) <= 0):
        problem = f"the times must increase, but {times[at + 1]:g} follows {times[at]:g}"
        raise Mistake((*key, int(at) + 1), problem)
