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
            f"the paper's bounds do not apply, because the decay rate rho is {draft.rho:.4g} and "
            f"must be positive: lower controller.trigger.{cure}"
        )
    goal = draft.scenario.goal
    by_bound = goal is not None and goal.bounds_error and not goal.statistical
    if by_bound and draft.scenario.world.model_error:
        yield f"the design for goal.tracking_error ignores world.model_error. {OTHER_WAY}"
    if by_bound and draft.scenario.driven:
        yield (
            "the design for goal.tracking_error assumes a leader with no input, but this leader "
            "is driven: give goal.max_error to design for it"
        )
    elif by_bound and draft.scenario.simulation.leader_input is not None:
        yield (
            "the design for goal.tracking_error assumes a leader with no input. Followers do not "
            "know simulation.leader_input, so they will lag behind: give goal.max_error to design "
            "for this leader"
        )
    if draft.controller.feedback == "model":  # The paper's own scheme, so its conditions matter.
        if draft.law.theorem and sigma is not None and 0 < draft.rho <= sigma.max():
            yield (
                f"controller.trigger.sigma is {sigma.max():g}, but the paper asks for less than "
                f"rho = {draft.rho:.4g}. The bounds still hold, so you need not change it"
            )
        return
    if draft.law.theorem and (floor := floor_size(draft)) < least_floor(draft):
        yield (
            f"noise will cause broadcasts. The trigger's threshold falls to {floor:.3g}, but "
            f"world.sensor_noise can change a follower's measured error z by "
            f"{least_floor(draft):.3g}: raise controller.trigger.gamma"
        )
    if draft.watches_drift and drift is not None and drift < noise_span(draft):
        yield (
            f"noise will cause broadcasts. controller.drift is {drift:g}, but world.sensor_noise "
            f"can change a sample by {noise_span(draft):.3g}: raise controller.drift above that"
        )
