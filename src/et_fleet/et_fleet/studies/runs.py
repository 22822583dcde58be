"""Run many fleets from the same few starts, and keep the median figures of each."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from et_core.config import FleetConfig
from et_core.errors import RunError
from et_design.result import Design
from et_design.values import initial_errors
from et_scenario.model import Scenario
from et_sim.simulator import simulate_many
from et_sim.trace import Trace

#: How far a follower's start is moved, as a part of the largest initial error in that state.
NUDGE = 0.01

_ROBOT_TICKS_A_BATCH = 30_000_000  # Bounds the memory that a batch's broadcasts can take.


@dataclass(frozen=True)
class Figures:
    """Medians over several starts. `resolution` is the error that rounding alone may leave."""

    messages: float
    final_error: float
    integral_error: float
    resolution: float = 0.0


DIVERGED = Figures(math.inf, math.inf, math.inf)


def nudged(scenario: Scenario, number: int) -> Scenario:
    """Return the scenario with a later seed, and with its followers moved a little."""
    simulation, errors = scenario.simulation, initial_errors(scenario)
    seed, states = simulation.seed + number, simulation.initial_states.copy()
    chance = np.random.default_rng(seed).uniform(-1, 1, errors.shape)
    states[1:] += NUDGE * np.abs(errors).max(axis=0) * chance
    return replace(scenario, simulation=replace(simulation, seed=seed, initial_states=states))


class Starts:
    """Variants of a design's scenario, in all of which every fleet is run."""

    def __init__(
        self, design: Design, numbers: range, progress: Callable[[int], object] | None = None
    ) -> None:
        self._designs = [replace(design, scenario=nudged(design.scenario, k)) for k in numbers]
        self._progress = progress
        ticks = design.scenario.simulation.duration / design.fleet.shared.period
        work = len(numbers) * len(design.fleet.robots) * ticks
        self._most = max(int(_ROBOT_TICKS_A_BATCH / work), 1)

    def measure(self, fleets: Sequence[FleetConfig]) -> list[Figures]:
        """Return each fleet's figures, or `DIVERGED` if it diverges from any start."""
        if len(fleets) <= self._most:
            try:
                return self.run(fleets)
            except RunError:  # One fleet ends its whole batch, so look for it by halves.
                if len(fleets) == 1:
                    return [DIVERGED]
        half = len(fleets) // 2
        return self.measure(fleets[:half]) + self.measure(fleets[half:])

    def run(self, fleets: Sequence[FleetConfig]) -> list[Figures]:
        """Like `measure`, in one batch, and raises `RunError` if a fleet diverges."""
        runs = [replace(design, fleet=fleet) for fleet in fleets for design in self._designs]
        rows = np.array([_row(trace) for trace in simulate_many(runs, samples=1)])
        if self._progress:
            self._progress(len(runs))
        medians = np.median(rows.reshape(len(fleets), len(self._designs), 4), axis=1)
        return [Figures(*row) for row in medians.tolist()]


def _row(trace: Trace) -> tuple[float, float, float, float]:
    return trace.messages, trace.final_error, trace.integral_error, trace.resolution
