"""Runs of one scenario from many seeds, of which some may diverge."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from et_core.arrays import Bools, Floats
from et_core.config import FleetConfig
from et_core.errors import RunError
from et_core.message import HUGE
from et_scenario.model import Goal, Scenario
from et_scenario.simulation import drawn_states
from et_sim.batch import Batch, Setup
from et_sim.made_leaders import driven_at_random
from et_sim.simulator import Simulator
from et_sim.trace import Trace

#: A design's own trials take their seeds from here on, so that no check meets one of them.
TUNING_SEED = 2**62

_NUMBERS_A_TICK = 20_000  # Of states and inputs in a batch. More would fall out of the CPU's cache.
_TICKS_A_BATCH = 5_000_000  # Over all its fleets, since each keeps some numbers for every tick,
_ROBOT_TICKS_A_BATCH = 45_000_000  # and each robot may broadcast at every tick.
_HOPELESS = HUGE**0.1  # An error past this is well on its way to where a run is ended.


class Run(NamedTuple):
    scenario: Scenario
    fleet: FleetConfig


def reseeded(scenario: Scenario, seed: int) -> Scenario:
    """Return the scenario with another seed. Starts that were drawn are drawn again."""
    simulation = scenario.simulation
    drawn = _starts_drawn(scenario)
    states = drawn_states(scenario.graph, seed) if drawn else simulation.initial_states
    return replace(scenario, simulation=replace(simulation, seed=seed, initial_states=states))


def left_to_chance(scenario: Scenario) -> list[str]:
    """Name what differs from seed to seed."""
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
    """Return what `tracking_error` bounds in a run, and the time from which it does."""
    last_tenth = min(0.9 * trace.duration, float(trace.error_times[-1]))
    start = min(goal.settling_time or last_tenth, last_tenth)
    return float(trace.errors[trace.error_times >= start].max()), start


def batch_size(run: Setup) -> int:
    """Return how many such runs are best stepped together."""
    shared, robots = run.fleet.shared, len(run.fleet.robots)
    numbers = robots * (shared.states + shared.inputs)
    ticks = min(_TICKS_A_BATCH, _ROBOT_TICKS_A_BATCH // robots)
    if driven_at_random(run.scenario):  # Each keeps its leader's course too.
        ticks //= shared.states
    return max(min(_NUMBERS_A_TICK // numbers, ticks // Batch([run]).ticks), 1)


def run_trials(
    runs: Sequence[Setup], progress: Callable[[float], None] = lambda _: None
) -> Iterator[Trace | None]:
    """Yield a bare trace for each of runs that share a `batch_key`, or None if it diverged.

    `progress` is told how many runs' worth of work is done.
    """
    batches = -(len(runs) // -batch_size(runs[0]))
    for part in np.array_split(np.arange(len(runs)), batches):
        yield from _together(runs, part.tolist(), progress)


def _together(
    runs: Sequence[Setup], numbers: list[int], progress: Callable[[float], None]
) -> list[Trace | None]:
    """A fleet that diverges ends its batch, so the others are run again without it."""
    left, traces = numbers, dict[int, Trace]()
    pace = len(numbers) / runs[0].scenario.simulation.duration
    while left and not traces:
        batch = Batch([runs[number] for number in left])
        simulator = Simulator(batch, samples=1)
        try:
            finished = simulator.run(lambda seconds: progress(numbers[0] + pace * seconds))
            traces.update(zip(left, finished, strict=True))
        except RunError:
            left = np.array(left)[~_diverged(batch, simulator.plant.state)].tolist()
    progress(numbers[-1] + 1)
    return [traces.get(number) for number in numbers]


def _diverged(batch: Batch, states: Floats) -> Bools:
    """Return which fleets have, and at least one."""
    with np.errstate(invalid="ignore"):
        gaps = np.nan_to_num(
            [np.abs(states[rows] - states[rows[0]]).max() for rows in batch.rows], nan=HUGE
        )
    leaders = np.nan_to_num(np.abs(states[: batch.fleets]).max(axis=1), nan=HUGE)
    sizes = np.maximum(gaps, np.where(leaders < HUGE, 0, leaders))
    diverged: Bools = sizes >= min(_HOPELESS, sizes.max())
    return diverged
