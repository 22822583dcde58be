"""Refuse a period at which the sampled loop is unstable."""

from et_core.errors import InputError
from et_design.rounding import round_down
from et_design.sampling import longest_stable_step, spectral_radius, update_step
from et_design.values import Draft


def check_stable(draft: Draft) -> None:
    """Refuse a loop that is unstable even if every follower updates at every chance."""
    controller, plant, K = draft.controller, draft.scenario.plant, draft.gain.K
    assert controller.period is not None
    step = update_step(controller.law, controller.period, controller.interval)
    modes = draft.network.steering(controller.law).eigenvalues
    if spectral_radius(plant, K, modes, step) < 1:
        return
    by_interval = draft.law.periodic and draft.scenario.controller.interval is not None
    key = "interval" if by_interval else "period"
    longest = round_down(longest_stable_step(plant, K, modes, step))
    if spectral_radius(plant, K, modes, longest) >= 1:
        raise InputError(
            "controller.Q and controller.R: errors decay so slowly that the loop cannot be shown "
            "to be stable: raise Q or lower R"
        )
    raise InputError(
        f"controller.{key}: the control loop is unstable at {step:g} s. The largest {key} that "
        f"works is {longest:g} s: use about half of that, to leave a margin"
    )
