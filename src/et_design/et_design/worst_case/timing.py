"""How old the leader's news can be when a relay acts on it, in whole ticks of the leader.

A follower's own tick comes up to one more period later, by its phase.
"""

import math
from dataclasses import dataclass, replace
from typing import Any

from et_core.agent import passes_on
from et_core.arrays import Ints
from et_core.config import FleetConfig
from et_core.laws.periodic import interval_wait
from et_core.schedule import leaders_heartbeat
from et_core.stamps import FOREVER, SECOND, nanoseconds
from et_design.network import Network
from et_scenario.model import Scenario


@dataclass(frozen=True, eq=False)
class Timing:
    period: float
    #: For each follower, the links on its shortest way from the leader.
    hops: Ints
    #: At each hop: a broadcast's flight, the longest outage, and a relay's longest wait for its
    #: own next tick and for its `interval`.
    flight: int
    outage: int
    wait: int
    #: The least ticks for each hop, in fractions, since nodes pass news on between ticks.
    least_hop_ticks: float
    #: Seconds by which a broadcast's flight is longer than the nodes expect.
    unexpected: float
    #: The most ticks in a row without a new state from the leader, and without a robot's broadcast.
    silence: int
    quiet: int
    #: The first tick at which a follower that still waits for the leader's news brakes.
    coast: int

    @classmethod
    def of(cls, scenario: Scenario, fleet: FleetConfig) -> "Timing":
        shared, world, leader = fleet.shared, scenario.world, fleet.leader
        tick = nanoseconds(shared.period)
        period = tick / SECOND

        def ticks(wait: int) -> int:
            return max(-(-wait // tick), 1)

        interval = FOREVER if leader.interval is None else interval_wait(shared, leader.interval)
        postponed = leader.copies > 1  # A copy can put the next routine broadcast off by a tick.
        patience = min(nanoseconds(shared.brake_delay), nanoseconds(shared.neighbour_timeout) + 1)
        return cls(
            period=period,
            hops=Network.of(scenario.graph).hops.astype(int),
            flight=max(math.ceil(world.delay / period - 1e-6), 1),
            outage=math.ceil((world.max_outage or 0) / period - 1e-6),
            wait=int(not passes_on(shared)) if leader.interval is None else ticks(interval),
            least_hop_ticks=world.delay / period if world.max_outage is None else 0.0,
            unexpected=world.delay - shared.delay,
            silence=ticks(min(interval, leaders_heartbeat(shared))) - 1 + postponed,
            quiet=ticks(nanoseconds(shared.heartbeat or None)) - 1 + postponed,
            coast=-(-(FOREVER if shared.brake_gain is None else patience) // tick),
        )

    def soonest(self, hops: Ints) -> Ints:
        ticks: Ints = (hops * self.least_hop_ticks + 1e-6).astype(int)
        return ticks

    def latest(self, hops: Ints) -> Ints:
        return hops * (self.flight + self.outage + self.wait) - self.wait

    @property
    def crossing(self) -> int:
        """The most ticks that news takes to any follower."""
        return int(self.latest(self.hops).max())

    @property
    def ages(self) -> dict[str, float]:
        """The seconds that each of the robots' timeouts must exceed, for the proof to hold."""
        news = (self.silence + self.crossing + 1) * self.period
        return {
            "neighbour_timeout": (self.quiet + self.flight + self.outage + 1) * self.period,
            "leader_timeout": news,
            "input_timeout": news,
            "max_skew": self.outage * self.period + self.unexpected,
        }


def with_patience(fleet: FleetConfig, scenario: Scenario) -> FleetConfig:
    """Lengthen the designed timeouts, so that robots wait through the outages that are expected."""
    shared = fleet.shared
    expected = scenario.world.max_outage is not None or scenario.proves_max_error
    if not (expected and shared.relays and shared.heartbeat):
        return fleet
    timing = Timing.of(scenario, fleet)
    longer: dict[str, Any] = {
        key: max(getattr(shared, key), age + timing.period)
        for key, age in timing.ages.items()
        if getattr(shared, key) and not getattr(scenario.controller, key, None)
    }
    return replace(fleet, shared=replace(shared, **longer))
