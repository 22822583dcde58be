"""Runs trials: many fleets in many worlds, of which some may diverge."""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from et_core.config import FleetConfig
from et_core.errors import RunError
from et_core.message import HUGE
from et_scenario.model import Goal, Scenario
from et_scenario.simulation import drawn_states
from et_sim.batch import Batch, Setup, batch_key
from et_sim.made_leaders import driven_at_random
from et_sim.simulator import TICKS_PER_REPORT, Simulator
from et_sim.trace import Trace

#: The first seed of the trials that tune a design. It is so large that no check uses these seeds.
TUNING_SEED = 2**62

# Limits on a batch: its states and inputs, which must fit the CPU's cache; the ticks of all its
# fleets, since each tick is recorded; and those of all its robots, since each tick may broadcast.
_MOST_NUMBERS, _MOST_FLEET_TICKS, _MOST_ROBOT_TICKS = 20_000, 5_000_000, 45_000_000
_TICKS_PER_DIVERGENCE_CHECK = 8


class Run(NamedTuple):
    scenario: Scenario
    fleet: FleetConfig


def reseeded(scenario: Scenario, seed: int) -> Scenario:
    """Return the scenario with another seed. Random initial states are drawn again."""
    simulation = scenario.simulation
    drawn = _starts_drawn(scenario)
    states = drawn_states(scenario.graph, seed) if drawn else simulation.initial_states
    return replace(scenario, simulation=replace(simulation, seed=seed, initial_states=states))


def left_to_chance(scenario: Scenario) -> list[str]:
    """Return the names of the things that differ from seed to seed."""
    world = scenario.world
    drawn = {
        "noise": world.largest_noise,
        "loss": 0 < world.loss < 1,
        "disturbance": world.disturbance,
        "starts": _starts_drawn(scenario),
        "model error": world.model_error,
        "the leader's input": driven_at_random(scenario),
    }
    return [name for name, differs in drawn.items() if differs]


def _starts_drawn(scenario: Scenario) -> bool:
    simulation = scenario.simulation
    return np.array_equal(simulation.initial_states, drawn_states(scenario.graph, simulation.seed))


def settled_error(goal: Goal, trace: Trace) -> tuple[float, float]:
    """Return the largest error after settling, which `tracking_error` bounds, and from when."""
    last_tenth = min(0.9 * trace.duration, float(trace.error_times[-1]))
    start = min(goal.settling_time or last_tenth, last_tenth)
    return float(trace.errors[trace.error_times >= start].max()), start


def batch_size(run: Setup) -> int:
    """Return how many such runs are best stepped together."""
    shared, robots = run.fleet.shared, len(run.fleet.robots)
    numbers = robots * (shared.states + shared.inputs)
    ticks = min(_MOST_FLEET_TICKS, _MOST_ROBOT_TICKS // robots)
    if driven_at_random(run.scenario):  # Each fleet also stores its leader's trace.
        ticks //= shared.states
    return max(min(_MOST_NUMBERS // numbers, ticks // Batch([run]).ticks), 1)


def run_trials(
    runs: Sequence[Setup], progress: Callable[[float], None] = lambda _: None, samples: int = 1
) -> list[Trace | None]:
    """Return a trace of about `samples` states for each run, or None if it diverged.

    Every trial of a design, a comparison or a check goes through here. Runs that share a
    `batch_key` are stepped together. `progress` is told how many runs' worth of work is done.
    """
    groups: dict[Hashable, list[int]] = defaultdict(list)
    for number, run in enumerate(runs):
        groups[batch_key(run)].append(number)
    traces: dict[int, Trace | None] = {}
    for group in groups.values():
        for part in np.array_split(group, math.ceil(len(group) / batch_size(runs[group[0]]))):
            batch = Batch([runs[number] for number in part])
            traces.update(zip(part, _together(batch, samples, len(traces), progress), strict=True))
            progress(len(traces))
    return [traces[number] for number in range(len(runs))]


def _together(
    batch: Batch, samples: int, done: int, progress: Callable[[float], None]
) -> list[Trace | None]:
    simulator = Simulator(batch, samples)
    world, recorder = simulator.world, simulator.world.recorder
    recorder.tolerant = True
    try:
        with np.errstate(over="ignore", invalid="ignore"):
            while not world.finished:
                simulator.step()
                if world.tick % _TICKS_PER_DIVERGENCE_CHECK == 0:
                    _stop_runaways(batch, simulator)
                if world.tick % TICKS_PER_REPORT == 0:
                    progress(done + batch.fleets * world.tick / batch.ticks)
            traces = world.traces()
    except RunError:
        if not recorder.diverged.all():
            raise
        return [None] * batch.fleets
    return [None if lost else trace for trace, lost in zip(traces, recorder.diverged, strict=True)]


def _stop_runaways(batch: Batch, simulator: Simulator) -> None:
    """Switch a diverging fleet off before it overflows, since a NaN would spread to the others."""
    sizes = np.abs(simulator.plant.state)
    if sizes.max() < HUGE:
        return
    for fleet in np.unique(batch.fleet_of[~(sizes.max(axis=1) < HUGE)]):
        rows = batch.rows[fleet]
        simulator.world.recorder.diverged[fleet] = True
        simulator.followers.set_running(rows[1:] - batch.fleets, False)
        simulator.plant.place(rows, batch.initial_states[rows])
