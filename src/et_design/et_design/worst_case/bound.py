"""A design's bound on `max_error`, or why it has none."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from et_core.arrays import Floats
from et_core.config import FleetConfig
from et_design.result import Design
from et_design.rounding import round_up
from et_design.worst_case.conditions import (
    assumed,
    check_fleet,
    check_scenario,
    left_out,
    start_matters,
)
from et_design.worst_case.jumps import least_jump
from et_design.worst_case.problem import BEYOND_MEASURE, Unproved
from et_design.worst_case.solver import Solver
from et_design.worst_case.statement import most_bias, problem_of
from et_design.worst_case.timing import Timing
from et_design.worst_case.verifier import Rejected, verify
from et_scenario.model import Scenario

_TRIGGER = ("drift", "interval", "copies")
_LEAST = 1e-5  # The smallest bound, as a part of the goal. Below it, rounding would decide.


class Proved(NamedTuple):
    """Each follower's bound, and the `max_jump` that it needs: the fleet's, raised if too low."""

    distances: Floats
    max_jump: float


def distance_bounds(scenario: Scenario, fleet: FleetConfig) -> Proved:
    """Return each follower's bound, as the verifier accepts it, or raise `Unproved`."""
    check_scenario(scenario)
    timing = Timing.of(scenario, fleet)
    check_fleet(scenario, fleet, timing)
    problem, groups = problem_of(scenario, fleet, timing)
    proof = Solver(problem).certificate(problem.drift)
    if not np.isfinite(proof.distances).all():
        raise Unproved(BEYOND_MEASURE)
    try:
        verify(problem, proof)
    except Rejected as complaint:
        raise Unproved(f"the verifier rejected the solver's answer ({complaint})") from None
    needed, limit = proof.inputs.max(axis=0) + most_bias(fleet.shared), fleet.shared.max_input
    would_be = f"this controller's bound would be {round_up(proof.distances.max()):g}"
    if limit is not None and (needed > limit).any():
        raise Unproved(
            "an input may be clipped, which the proof does not cover. With a controller.max_input "
            f"of {limits(needed)} {would_be}"
        )
    jump, least = fleet.shared.max_jump, round_up(least_jump(fleet.shared, problem, needed))
    if scenario.controller.max_jump and jump < least:
        raise Unproved(
            "a true sample may be refused as a sensor jump. With a controller.max_jump of "
            f"{least:g} {would_be}"
        )
    bounds = np.maximum(proof.distances, _LEAST * (scenario.max_error or 0))[groups]
    return Proved(bounds, jump and max(jump, least))


def with_distance_bounds(design: Design) -> Design:
    try:
        bounds, jump = distance_bounds(design.scenario, design.fleet)
    except Unproved as reason:
        return replace(design, max_error_uncertified=str(reason))
    by_robot = dict(zip(design.scenario.graph.followers, bounds.tolist(), strict=True))
    fleet = replace(design.fleet, shared=replace(design.fleet.shared, max_jump=jump))
    return _with_coverage(replace(design, fleet=fleet, max_error_certified_by_robot=by_robot))


def carried_over(design: Design, varied: Design) -> Design:
    """Give a variant the bound of its design, unless it differs in what the bound rests on."""
    old, new = design.scenario, varied.scenario
    if design.max_error_certified is None:
        return varied
    same_start = np.array_equal(old.simulation.initial_states[0], new.simulation.initial_states[0])
    if (
        vars(old.world) == vars(new.world)
        and (same_start or not start_matters(old, design.fleet))
        and all(
            getattr(design.fleet.leader, k) == getattr(varied.fleet.leader, k) for k in _TRIGGER
        )
    ):
        return _with_coverage(varied)
    reason = "the design was changed after it was proved: design the changed scenario again"
    return replace(
        varied,
        max_error_certified_by_robot=None,
        max_error_uncertified=reason,
        max_error_not_covered=(),
    )


def _with_coverage(design: Design) -> Design:
    """Say what a bound on `max_error` leaves out, beside what `delta_certified` does."""
    scenario, bound = design.scenario, design.max_error_certified
    if bound is None:
        return design
    missing = tuple(left_out(scenario, design.fleet, bound))
    design, assumes = (
        replace(design, max_error_not_covered=missing),
        assumed(scenario, design.fleet),
    )
    if design.delta_certified is not None:
        missing, assumes = design.not_covered + missing, design.assumes + assumes
    return replace(
        design, not_covered=tuple(dict.fromkeys(missing)), assumes=tuple(dict.fromkeys(assumes))
    )


def limits(inputs: Floats) -> str:
    """Write bounds on the inputs as a scenario would give them."""
    figures = [f"{round_up(each):g}" for each in np.maximum(inputs, 1e-9)]
    return figures[0] if len(set(figures)) == 1 else f"[{', '.join(figures)}]"
