"""Whoever drives the leaders of a batch: a table of inputs, a recording, or chance."""

import numpy as np

from et_core.arrays import Floats
from et_scenario.model import LeaderTrace, Scenario
from et_sim.batch import Batch
from et_sim.made_leaders import leader_trace
from et_sim.plants.base import Plant
from et_sim.seeded_noise import PerTick


class Drivers:
    def __init__(self, batch: Batch, plant: Plant) -> None:
        self._batch, self._plant = batch, plant
        scenarios = [design.scenario for design in batch.designs]
        self._tables = [
            (fleet, scenario.simulation.leader_input.T)
            for fleet, scenario in enumerate(scenarios)
            if scenario.simulation.leader_input is not None
        ]
        traces = {fleet: self._trace(scenario) for fleet, scenario in enumerate(scenarios)}
        self._traces = [trace for trace in traces.values() if trace]
        self._traced = np.flatnonzero([trace is not None for trace in traces.values()])
        self._to_input = np.linalg.pinv(batch.shared.B).T
        self._courses = PerTick(self._sample) if self._traces else None

    def drive(self, tick: int, actuation: Floats) -> None:
        """Fill in the leaders' rows of `actuation`."""
        for fleet, (times, *columns) in self._tables:
            now = tick * self._batch.period
            wanted = np.array([np.interp(now, times, column) for column in columns])
            actuation[fleet] = self._plant.drive(wanted)
        if self._courses:
            _, rates, inputs = self._split(self._courses.at(tick))
            actuation[self._traced] = self._plant.follow(self._traced, rates, inputs)

    def place(self, tick: int) -> None:
        """Put the leaders that follow a trace exactly on it."""
        if self._courses:
            self._plant.place(self._traced, self._split(self._courses.at(tick))[0])

    def _split(self, rows: Floats) -> tuple[Floats, Floats, Floats]:
        n = self._batch.shared.states
        return rows[:, :n], rows[:, n : 2 * n], rows[:, 2 * n :]

    def _trace(self, scenario: Scenario) -> LeaderTrace | None:
        simulation = scenario.simulation
        if simulation.leader_trace or simulation.leader_input is not None:
            return simulation.leader_trace
        if scenario.world.leader_max_input is None:
            return None
        return leader_trace(scenario, self._batch.period)

    def _sample(self, block: int, ticks: int) -> Floats:
        times = np.arange(block * ticks, (block + 1) * ticks) * self._batch.period
        sampled = {}
        for trace in set(self._traces):  # A sweep has one trace many times.
            states, rates = trace.at(times)
            inputs = (rates - states @ self._batch.shared.A.T) @ self._to_input
            sampled[trace] = np.hstack([states, rates, inputs])
        return np.stack([sampled[trace] for trace in self._traces], axis=1)
