"""A design that is tried on a gentle recording says nothing of what else its leader may do."""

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
