"""The links between robots: delay, loss and outages, all outside the control code."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Generic, TypeVar

import numpy as np

from et_core.arrays import Floats, Ints
from et_scenario.model import LinkSwitch, Scenario
from et_sim.batch import Batch
from et_sim.seeded_noise import PerTick, Purpose, generator

Payload = TypeVar("Payload")


def has_link_faults(scenario: Scenario) -> bool:
    world = scenario.world
    return bool(world.delay or world.loss or any(isinstance(e, LinkSwitch) for e in world.events))


class Radio(Generic[Payload]):
    """Carries broadcasts over a batch's links, numbered as `et_core.links.Links` numbers them."""

    def __init__(self, batch: Batch) -> None:
        self._batch = batch
        ends = [
            rows[np.array(d.fleet.links)] for d, rows in zip(batch.designs, batch.rows, strict=True)
        ]
        self._counts = [len(links) for links in ends]
        self.sender, self.listener = np.concatenate(ends).T.copy()
        worlds = [design.scenario.world for design in batch.designs]
        fleet = batch.fleet_of[self.listener]
        self._loss = np.array([world.loss for world in worlds])[fleet]
        self._dice = PerTick(self._roll) if self._loss.any() else None
        # Even with no delay, a broadcast is first used at the tick after its own.
        self._lag = np.array([max(batch.tick_at(world.delay), 1) for world in worlds])[fleet]
        self._lags = sorted(set(self._lag.tolist()))
        self._up = np.ones(len(self.sender), bool)
        self._in_flight: dict[int, list[tuple[Ints, Ints, Payload]]] = defaultdict(list)

    def switch(self, one: int, other: int, up: bool) -> None:
        """Take the link between two robots down or up, in both directions."""
        pair = [one, other]
        self._up[np.isin(self.sender, pair) & np.isin(self.listener, pair)] = up

    def send(self, tick: int, senders: Ints, payload: Payload) -> None:
        """Launch one broadcast from each of `senders`; `payload` has them in the same order."""
        position = np.full(self._batch.robots, -1)
        position[senders] = np.arange(len(senders))
        carried = position.take(self.sender)
        passes = (carried >= 0) & self._up
        if self._dice is not None:
            passes &= self._dice.at(tick) >= self._loss
        for lag in self._lags:
            links = (passes if len(self._lags) == 1 else passes & (self._lag == lag)).nonzero()[0]
            if len(links):
                self._in_flight[tick + lag].append((links, carried.take(links), payload))

    def arrivals(self, tick: int) -> Iterator[tuple[Ints, Ints, Payload]]:
        """Yield (links, which of the payload's broadcasts each carries, payload)."""
        return iter(self._in_flight.pop(tick, ()))

    def _roll(self, block: int, ticks: int) -> Floats:
        return np.hstack(
            [
                generator(design, Purpose.LOSS, block).random((ticks, count))
                for design, count in zip(self._batch.designs, self._counts, strict=True)
            ]
        )
