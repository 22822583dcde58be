"""How long an outage must be allowed for, if links lose broadcasts as the scenario says.

Random losses pass any `max_outage` now and then. So the proof applies only if they seldom do.
"""

import math

from et_core.config import FleetConfig
from et_design.worst_case.timing import Timing
from et_scenario.model import Scenario
from et_sim.radio import remembered, repair_flight

#: An outage is seldom if the whole fleet has one in so many hours.
SELDOM_HOURS = 1000


def needed_outage(scenario: Scenario, fleet: FleetConfig, timing: Timing) -> float:
    """Estimate the seconds by which news is seldom late. Any tick may have a broadcast to lose."""
    world, period = scenario.world, timing.period
    if not 0 < world.loss < 1:
        return math.inf if world.loss else 0.0
    chances = len(fleet.links) * SELDOM_HOURS * 3600 / period

    def fails(after: float, otherwise: float = 1.0) -> float:
        """The chance that a try fails, so long after a bad moment. It needs a good link."""
        return 1 - otherwise * (1 - world.loss) * (1 - remembered(world, after))

    def tries(first: float, each: float) -> float:
        """How many more it takes, if the first fails with one chance and the rest with another."""
        if each >= 1:
            return math.inf
        return max(math.ceil(math.log(first * chances) / -math.log(each)), 0) if first else 0

    beat, copies = timing.quiet + 1, fleet.leader.copies - 1 if fleet.shared.copy_heartbeats else 0
    copies = min(copies, beat - 1)
    copied = fails(period) ** copies
    beats = tries(world.loss * copied, fails((beat - copies) * period) * copied)
    needed = (beats * beat + min(copies, tries(world.loss, fails(period)))) * period
    if not scenario.repair_period:
        return needed
    retry = period * math.ceil(scenario.repair_period / period - 1e-6)
    follows_through = 1 - world.loss * (1 - remembered(world, world.delay))
    repairs = tries(world.loss, fails(retry, follows_through**2))
    return min(needed, repairs * retry + repair_flight(world) + period - world.delay)
