"""What a user should know of a design that can still run."""

from collections.abc import Iterator

from et_design.assembly import watches_drift
from et_design.draft import Draft
from et_design.theorems import PaperBounds
from et_design.thresholds import floor_size, least_floor, noise_span


def cautions(draft: Draft, paper: PaperBounds) -> Iterator[str]:
    sigma, drift = draft.scenario.controller.trigger.sigma, draft.controller.drift
    if paper.rho is not None and paper.rho <= 0:
        lower = "mu or omega" if draft.controller.law == "theorem1" else "mu"
        yield (
            f"rho is {paper.rho:.4g}, not positive, so the paper's bounds do not apply: "
            f"lower controller.trigger.{lower} to get them"
        )
    elif paper.rho is not None and sigma is not None and sigma.max() >= paper.rho:
        yield (
            f"controller.trigger.sigma is {sigma.max():g}, and the paper asks for less than "
            f"rho = {paper.rho:.4g}; the bounds hold all the same"
        )
    if draft.scenario.goal is not None and draft.scenario.simulation.leader_input is not None:
        yield (
            "the goal is designed for a leader with no input. Followers do not know "
            "simulation.leader_input, so they lag by about that input over the gain: for a "
            "higher gain, shorten goal.settling_time or give controller.Q and controller.R"
        )
    if draft.controller.feedback == "model":
        return
    if draft.theorem and (floor := floor_size(draft.theorem, draft)) < least_floor(draft):
        yield (
            f"the threshold falls to {floor:.3g}, and world.sensor_noise can move z by "
            f"{least_floor(draft):.3g}, so noise will cause broadcasts: "
            "raise controller.trigger.gamma"
        )
    if watches_drift(draft.controller) and drift is not None and drift < noise_span(draft):
        yield (
            f"controller.drift is {drift:g}, and world.sensor_noise can move a sample by "
            f"{noise_span(draft):.3g}, so noise will cause broadcasts: raise it"
        )
