"""Warnings that a run's figures may be misleading."""

from collections.abc import Iterator

import numpy as np

from et_core.arrays import Ints
from et_core.broadcasts import Reason
from et_design.result import Design
from et_report.design_summary import DesignSummary
from et_scenario.model import Scenario
from et_sim.trace import Trace

SWAMPED = (
    "the leader has moved so far that rounding hides the tracking errors, so the final error "
    "means nothing. No one steers the leader. If it is unstable, start it at rest in "
    "simulation.initial_states, or shorten simulation.duration"
)

# An error never reaches a bound of 0, so this share of the largest error counts as zero.
_ZERO_SHARE = 1e-6
_GROWTH_FACTOR = 100  # A final error this many times the first half's largest counts as growing.


def ends_above(trace: Trace, bound: float) -> bool:
    """Whether the final error is above a bound for the long run, or is NaN."""
    return not trace.final_error <= (bound or _ZERO_SHARE * trace.errors.max())


def run_warnings(design: Design, trace: Trace) -> Iterator[str]:
    return trace_warnings(design.scenario, DesignSummary.of(design), trace)


def trace_warnings(
    scenario: Scenario, summary: DesignSummary, trace: Trace, from_start: bool = True
) -> Iterator[str]:
    """Yield a run's warnings. If not `from_start`, followers may have engaged before the trace."""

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
    if (distance := summary.max_error_certified) and (trace.worst_error or 0) > distance:
        but = "; ".join(summary.max_error_not_covered)
        why = f"does not cover {but}" if but else "assumes what `et-fleet design` lists"
        yield f"the worst error is above the proved distance, which {why}"
    bound = summary.delta_certified
    if trace.swamped:
        yield SWAMPED
    elif _grows(scenario, trace, bound):
        yield (
            f"the error is growing, and has reached {trace.final_error:.3g}; "
            "a longer run will not help"
        )
    elif bound is not None and ends_above(trace, bound):
        why = (
            f", which does not cover {'; '.join(summary.not_covered)}"
            if summary.not_covered
            else ". That bound is for the long run, and this run may be too short"
        )
        yield f"the final error is above the certified bound{why}"


def _grows(scenario: Scenario, trace: Trace, bound: float | None) -> bool:
    """Whether the error diverges. The threshold is far higher if a push or turn may explain it."""
    early = trace.errors[: len(trace.errors) // 2 + 1].max()
    usual = _GROWTH_FACTOR * max(early, bound or 0.0, trace.resolution, 1e-12)
    steered = scenario.driven or scenario.simulation.leader_input is not None
    if steered or scenario.world.events:
        usual = _GROWTH_FACTOR**3 * max(usual, 1.0)
    return bool(trace.final_error > usual)
