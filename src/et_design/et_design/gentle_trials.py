"""Warnings that a design's trials are gentler than its scenario: a calm recording, or no wind."""

from collections.abc import Iterator

from et_scenario.model import Scenario
from et_sim.varied_recordings import share_of_limit

# A recording that uses less of the leader's limit gets a warning. Errors grow in proportion to the
# leader's input, and no design keeps a margin of 50%.
_LEAST_SHARE = 2 / 3


def gentle_trial_warnings(scenario: Scenario) -> Iterator[str]:
    tested = scenario.max_error and not scenario.proves_max_error
    if tested and (share := share_of_limit(scenario)) is not None and share < _LEAST_SHARE:
        yield (
            f"simulation.leader_trace uses only {share:.0%} of world.leader_max_input. The "
            "design is tested only on that recording, so a harder drive can miss the goal. Record "
            "the hardest drive that you expect, or remove the trace to design for the limit"
        )
    if tested and any(scenario.world.wind):
        yield (
            "goal.max_error is designed for calm air. Followers need a few seconds to learn to "
            "cancel world.wind, and may miss the goal until then. `et-fleet check` tests with wind"
        )
