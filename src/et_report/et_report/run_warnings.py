"""Reasons not to take a simulated run's figures at their face value."""

from collections.abc import Iterator

import numpy as np

from et_core.broadcasts import Reason
from et_design.result import Design
from et_sim.trace import Trace

SWAMPED = (
    "the leader has run so far away that rounding swamps the errors, and the final error means "
    "nothing. No one steers the leader: start an unstable one at rest in "
    "simulation.initial_states, or shorten simulation.duration"
)

_AS_GOOD_AS_ZERO = 1e-6  # Of the largest error. A bound of 0 is approached and never reached.


def run_warnings(design: Design, trace: Trace) -> Iterator[str]:
    engaging = trace.broadcast_robots[trace.broadcast_reasons == Reason.ENGAGE]
    engagements = np.bincount(engaging, minlength=len(design.fleet.names))[1:]
    if idle := np.count_nonzero(engagements == 0):
        yield f"{idle} of {len(engagements)} followers never engaged, and applied no control"
    if engagements.max() > 1 and not design.scenario.world.events:
        yield (
            f"followers lost the leader and engaged again {(engagements - 1).clip(0).sum()} times: "
            "shorten controller.heartbeat, or lengthen the timeouts"
        )
    bound = design.delta_certified
    if trace.swamped:
        yield SWAMPED
    elif bound is not None and trace.final_error > (bound or _AS_GOOD_AS_ZERO * trace.errors.max()):
        yield (
            "the final error is above the certified bound. That bound is for the long run: "
            "the run is too short for it, or has something that it does not cover"
        )
