"""What a user should know of a design that can still run."""

from collections.abc import Iterator

from et_design.late_bases import base_warning
from et_design.refusal import OTHER_WAY
from et_design.thresholds import floor_size, least_floor, noise_span
from et_design.values import Draft
from et_design.wiring_warnings import wiring_warnings


def design_warnings(draft: Draft) -> Iterator[str]:
    yield from wiring_warnings(draft.scenario)
    yield from base_warning(draft)
    sigma, drift = draft.scenario.controller.trigger.sigma, draft.controller.drift
    if draft.law.theorem and draft.rho <= 0:
        cure = "mu or omega" if draft.law.theorem == 1 else "mu to between 0 and 1"
        yield (
            f"rho is {draft.rho:.4g}, not positive, so the paper's bounds do not apply: "
            f"lower controller.trigger.{cure} to get them"
        )
    goal = draft.scenario.goal
    by_bound = goal is not None and goal.bounds_error and not goal.statistical
    if by_bound and draft.scenario.world.model_error:
        yield f"goal.tracking_error is designed without world.model_error: {OTHER_WAY}"
    if by_bound and draft.scenario.driven:
        yield "goal.tracking_error is designed for a leader with no input: give goal.max_error"
    elif by_bound and draft.scenario.simulation.leader_input is not None:
        yield (
            "the goal is designed for a leader with no input. Followers do not know "
            "simulation.leader_input, so they will lag behind. Give goal.max_error to design for "
            "this leader"
        )
    if draft.controller.feedback == "model":  # The paper's own scheme, so its conditions matter.
        if draft.law.theorem and sigma is not None and 0 < draft.rho <= sigma.max():
            yield (
                f"controller.trigger.sigma is {sigma.max():g}, and the paper asks for less than "
                f"rho = {draft.rho:.4g}; the bounds hold all the same"
            )
        return
    if draft.law.theorem and (floor := floor_size(draft)) < least_floor(draft):
        yield (
            f"the threshold falls to {floor:.3g}, and world.sensor_noise can move z by "
            f"{least_floor(draft):.3g}, so noise will cause broadcasts: "
            "raise controller.trigger.gamma"
        )
    if draft.watches_drift and drift is not None and drift < noise_span(draft):
        yield (
            f"controller.drift is {drift:g}, and world.sensor_noise can move a sample by "
            f"{noise_span(draft):.3g}, so noise will cause broadcasts: raise it"
        )
