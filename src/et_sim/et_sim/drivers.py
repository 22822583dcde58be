"""Drives the leaders of a batch: from a table of inputs, from a recording, or at random."""

import numpy as np

from et_core.arrays import Floats
from et_sim.batch import Batch
from et_sim.made_leaders import driven_at_random, made_traces
from et_sim.plants.base import Plant
from et_sim.seeded_noise import PerTick


class Drivers:
    def __init__(self, batch: Batch, plant: Plant) -> None:
        self._batch, self._plant = batch, plant
        scenarios = [design.scenario for design in batch.designs]
        # Fleets that share a table, as a sweep's do, are driven at once.
        tables: dict[bytes, tuple[list[int], Floats]] = {}
        for fleet, scenario in enumerate(scenarios):
            if (table := scenario.simulation.leader_input) is not None:
                tables.setdefault(table.tobytes(), ([], table.T))[0].append(fleet)
        self._tables = [(np.array(fleets), table) for fleets, table in tables.values()]
        traces = {fleet: each.simulation.leader_trace for fleet, each in enumerate(scenarios)}
        if random := {k: each for k, each in enumerate(scenarios) if driven_at_random(each)}:
            traces.update(zip(random, made_traces([*random.values()], batch.period), strict=True))
        self._traces = [trace for trace in traces.values() if trace]
        self._traced = np.flatnonzero([trace is not None for trace in traces.values()])
        self._to_input = np.linalg.pinv(batch.shared.B).T
        self._courses = PerTick(self._sample) if self._traces else None

    def drive(self, tick: int, actuation: Floats) -> None:
        """Fill in the leaders' rows of `actuation`."""
        for fleets, (times, *columns) in self._tables:
            now = tick * self._batch.period
            wanted = np.array([np.interp(now, times, column) for column in columns])
            actuation[fleets] = self._plant.drive(wanted)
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

    def _sample(self, block: int, ticks: int) -> Floats:
        times = np.arange(block * ticks, (block + 1) * ticks) * self._batch.period
        sampled = {}
        for trace in set(self._traces):  # The fleets of a sweep share one trace.
            states, rates = trace.at(times)
            inputs = (rates - states @ self._batch.shared.A.T) @ self._to_input
            sampled[trace] = np.hstack([states, rates, inputs])
        return np.stack([sampled[trace] for trace in self._traces], axis=1)
