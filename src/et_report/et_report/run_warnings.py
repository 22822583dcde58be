"""Reasons not to take a run's figures at their face value."""

from collections.abc import Iterator

import numpy as np

from et_core.arrays import Ints
from et_core.broadcasts import Reason
from et_design.result import Design
from et_scenario.model import Scenario
from et_sim.trace import Trace

SWAMPED = (
    "the leader has run so far away that rounding swamps the errors, and the final error means "
    "nothing. No one steers the leader: start an unstable one at rest in "
    "simulation.initial_states, or shorten simulation.duration"
)

_AS_GOOD_AS_ZERO = 1e-6  # Of the largest error. A bound of 0 is approached and never reached.


def ends_above(trace: Trace, bound: float) -> bool:
    """Whether the final error is above a bound for the long run, or is no number."""
    return not trace.final_error <= (bound or _AS_GOOD_AS_ZERO * trace.errors.max())


def run_warnings(design: Design, trace: Trace) -> Iterator[str]:
    return trace_warnings(design.scenario, design.delta_certified, trace)


def trace_warnings(
    scenario: Scenario, bound: float | None, trace: Trace, from_start: bool = True
) -> Iterator[str]:
    """Unless the trace is `from_start`, a follower may have engaged before it began."""

    def sent(reason: Reason) -> Ints:
        senders = trace.broadcast_robots[trace.broadcast_reasons == reason]
        return np.bincount(senders, minlength=len(scenario.names))[1:]

    engagements = sent(Reason.ENGAGE)
    seen_starting = from_start or sent(Reason.HANDSHAKE) > 0
    if idle := np.count_nonzero(seen_starting & (engagements == 0)):
        yield f"{idle} of {len(engagements)} followers never engaged, and applied no control"
    if engagements.max() > 1 and not scenario.world.events:
        yield (
            f"followers lost the leader and engaged again {(engagements - 1).clip(0).sum()} times: "
            "shorten controller.heartbeat, or lengthen the timeouts"
        )
    if trace.swamped:
        yield SWAMPED
    elif bound is not None and ends_above(trace, bound):
        yield (
            "the final error is above the certified bound. That bound is for the long run: "
            "the run is too short for it, or has something that it does not cover"
        )
