"""How long an outage must be allowed for, if links lose broadcasts as the scenario says.

Random losses exceed any `max_outage` now and then. So the proof applies only if they seldom do.
"""

import math

from et_core.config import FleetConfig
from et_design.worst_case.timing import Timing
from et_scenario.model import Scenario
from et_sim.radio import remembered, repair_flight

#: An outage counts as rare if the whole fleet has only one in this many hours.
SELDOM_HOURS = 1000


def needed_outage(scenario: Scenario, fleet: FleetConfig, timing: Timing) -> float:
    """Estimate the outage, in seconds, that is seldom exceeded if every tick has a broadcast."""
    world, period = scenario.world, timing.period
    if not 0 < world.loss < 1:
        return math.inf if world.loss else 0.0
    chances = len(fleet.links) * SELDOM_HOURS * 3600 / period

    def fails(after: float, otherwise: float = 1.0) -> float:
        """Return the chance that a try fails, `after` seconds after the link was last bad."""
        return 1 - otherwise * (1 - world.loss) * (1 - remembered(world, after))

    def tries(first: float, each: float) -> float:
        """Return the retries needed, if the first try and each retry fail with these chances."""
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
