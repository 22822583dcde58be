"""The links between robots: delay, loss, repair and outages, all outside the control code."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from et_core.arrays import Bools, Floats, Ints
from et_scenario.model import LinkSwitch, Scenario, World
from et_sim.batch import Batch
from et_sim.seeded_noise import PerTick, Purpose, generator

Payload = TypeVar("Payload")

_PACKETS_PER_REPAIR = 3  # The sender's DDS heartbeat, the listener's request, and the broadcast.
_RESPONSE_DELAYS = 0.01  # Seconds that Fast DDS's reader and writer wait before they answer.


def has_link_faults(scenario: Scenario) -> bool:
    world = scenario.world
    return bool(world.delay or world.loss or any(isinstance(e, LinkSwitch) for e in world.events))


def remembered(world: World, seconds: float) -> float:
    """Return the correlation of a link's state, good or bad, with its state `seconds` later."""
    memory = world.loss_burst * (1 - world.loss)
    return math.exp(-seconds / memory) if memory else 0.0


def repair_flight(world: World) -> float:
    """Return the seconds from the sender's DDS heartbeat until the resent broadcast arrives."""
    return _PACKETS_PER_REPAIR * world.delay + _RESPONSE_DELAYS


class _Parcel(NamedTuple):
    """One tick's broadcasts in flight. `which` indexes the payload's broadcast for each link."""

    links: Ints
    which: Ints
    tick: int
    payload: object


class Radio(Generic[Payload]):
    """Carries broadcasts over a batch's links, numbered as `et_core.links.Links` numbers them.

    A link is good or bad, and loses every packet while it is bad. A repair of a lost broadcast is
    tried once in each repair period, until it succeeds or the sender broadcasts something newer.
    """

    def __init__(self, batch: Batch) -> None:
        self._batch = batch
        ends = [
            rows[np.array(d.fleet.links)] for d, rows in zip(batch.designs, batch.rows, strict=True)
        ]
        self._counts = [len(links) for links in ends]
        self.sender, self.listener = np.concatenate(ends).T.copy()
        self._fleet = batch.fleet_of[self.listener]
        self._loss, delay = self._each(lambda s: s.world.loss), self._each(lambda s: s.world.delay)
        self._up = np.ones(len(self.sender), bool)
        # Even with no delay, a broadcast is first used at the tick after its own.
        self._lag = self._ticks(delay).clip(min=1)
        self._in_flight: dict[int, list[_Parcel]] = defaultdict(list)

        self._loss_draws = PerTick(partial(self._draw, Purpose.LOSS)) if self._loss.any() else None
        self._bad: Bools = np.zeros(len(self.sender), bool)
        self._drawn_to = -1
        self._correlation = self._each(lambda s: remembered(s.world, batch.period))
        delay_correlation = self._each(lambda s: remembered(s.world, s.world.delay))
        self._reply_chance = 1 - self._loss * (1 - delay_correlation)

        self._retry = self._ticks(self._each(lambda s: s.repair_period))
        self._repair_lag = self._ticks(self._each(lambda s: repair_flight(s.world))).clip(min=1)
        self._repair_draws = (
            PerTick(partial(self._draw, Purpose.REPAIR)) if self._retry.any() else None
        )
        self._lost: dict[int, list[_Parcel]] = defaultdict(list)
        self._newest_sent, self._newest_heard = np.full((2, len(self.sender)), -1)
        #: For each fleet, how often a broadcast was sent again to a listener.
        self.repairs: Ints = np.zeros(batch.fleets, int)

    def switch(self, one: int, other: int, up: bool) -> None:
        """Take the link between two robots down or up, in both directions."""
        pair = [one, other]
        self._up[np.isin(self.sender, pair) & np.isin(self.listener, pair)] = up

    def send(self, tick: int, senders: Ints, payload: Payload) -> None:
        """Send one broadcast from each of `senders`; `payload` has them in the same order."""
        position = np.full(self._batch.robots, -1)
        position[senders] = np.arange(len(senders))
        carried = position.take(self.sender)
        links = (carried >= 0).nonzero()[0]
        parcel, passes = _Parcel(links, carried.take(links), tick, payload), self._open(tick, links)
        self._newest_sent[links] = tick
        _post(self._in_flight, parcel, passes, tick, self._lag)
        if self._repair_draws:
            _post(self._lost, parcel, ~passes & (self._retry.take(links) > 0), tick, self._retry)

    def arrivals(self, tick: int) -> Iterator[tuple[Ints, Ints, Payload]]:
        """Yield (links, index in the payload for each link, payload). Call it at every tick."""
        for parcel in self._lost.pop(tick - 1, ()):
            self._repair(tick - 1, parcel)
        for links, which, sent, payload in self._in_flight.pop(tick, ()):
            if self._repair_draws:  # Drop a resent broadcast if a newer one has arrived first.
                new = self._newest_heard.take(links) <= sent
                links, which = links[new], which[new]
                self._newest_heard[links] = sent
            if len(links):
                yield links, which, payload  # type: ignore[misc]

    def _repair(self, tick: int, parcel: _Parcel) -> None:
        assert self._repair_draws is not None
        links = parcel.links
        still_newest = self._newest_sent.take(links) == parcel.tick
        draws, chance = self._repair_draws.at(tick).take(links), self._reply_chance.take(links)
        resent = still_newest & self._open(tick, links) & (draws < chance)
        arrives = resent & (draws < chance * chance)
        np.add.at(self.repairs, self._fleet[links[resent]], 1)
        _post(self._in_flight, parcel, arrives, tick, self._repair_lag)
        _post(self._lost, parcel, still_newest & ~arrives, tick, self._retry)

    def _open(self, tick: int, links: Ints) -> Bools:
        """Return which of these links carry a packet at this tick."""
        if self._loss_draws is None:
            return self._up.take(links)
        first = self._drawn_to + 1 if self._correlation.any() else max(tick, self._drawn_to + 1)
        for self._drawn_to in range(first, tick + 1):
            pull = self._correlation * (self._bad - self._loss) if self._drawn_to else 0
            self._bad = self._loss_draws.at(self._drawn_to) < self._loss + pull
        return self._up.take(links) & ~self._bad.take(links)

    def _each(self, value: Callable[[Scenario], float]) -> Floats:
        """Return `value(scenario)` for each link."""
        return np.array([value(design.scenario) for design in self._batch.designs]).take(
            self._fleet
        )

    def _ticks(self, seconds: Floats) -> Ints:
        values, places = np.unique(seconds, return_inverse=True)
        return np.array([self._batch.tick_at(value) for value in values]).take(places)

    def _draw(self, purpose: Purpose, block: int, ticks: int) -> Floats:
        return np.hstack(
            [
                generator(design, purpose, block).random((ticks, count))
                for design, count in zip(self._batch.designs, self._counts, strict=True)
            ]
        )


def _post(
    queue: dict[int, list[_Parcel]], parcel: _Parcel, chosen: Bools, tick: int, waits: Ints
) -> None:
    """Queue the chosen links of a parcel, each under the tick at which its wait ends."""
    links, which = parcel.links[chosen], parcel.which[chosen]
    waits = waits.take(links)
    for wait in set(waits.tolist()):
        same = waits == wait
        queue[tick + wait].append(_Parcel(links[same], which[same], parcel.tick, parcel.payload))
