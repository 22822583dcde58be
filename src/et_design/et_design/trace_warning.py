"""Where a design's trials are gentler than its scenario: a calm recording, or calm air."""

from collections.abc import Iterator

from et_scenario.model import Scenario
from et_sim.varied_recordings import share_of_limit

_LITTLE = 2 / 3  # Errors grow with the leader's input, and no design has half its goal to spare.


def trace_warning(scenario: Scenario) -> Iterator[str]:
    tested = scenario.max_error and not scenario.proves_max_error
    if tested and (share := share_of_limit(scenario)) is not None and share < _LITTLE:
        yield (
            f"simulation.leader_trace uses only {share:.0%} of world.leader_max_input, and the "
            "design is tried on that recording alone, so a harder drive can miss the goal: record "
            "the hardest drive that you expect, or remove the trace to design for the limit"
        )
    if tested and any(scenario.world.wind):
        yield (
            "goal.max_error is designed for calm air. Followers learn to cancel world.wind in "
            "their first seconds, and may be further off until then: `et-fleet check` tries that"
        )
