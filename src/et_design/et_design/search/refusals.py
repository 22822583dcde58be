"""Explain why `goal.tracking_error` cannot be met, and which goal can."""

import math
from collections.abc import Mapping

from et_design.refusal import Unmet, unproved
from et_design.rounding import round_up
from et_design.search.values import Task

_CURES = {
    "world.sensor_noise": "use better sensors",
    "world.disturbance": "reduce the disturbance",
    "rounding": "pin more followers",
    "controller.drift": "leave that key out",
    "controller.trigger.gamma": "leave that key out",
}


def unreachable(task: Task, least_bound: float, shares: Mapping[str, float]) -> Unmet:
    """Return the refusal of a goal below `least_bound`. `shares` has each cause's part in that."""
    start = f"goal.tracking_error: {task.wanted:g} cannot be certified"
    controller = task.scenario.controller
    given = [name for name in ("period", "Q", "R") if getattr(controller, name) is not None]
    given += [f"trigger.{n}" for n in ("mu", "omega") if getattr(controller.trigger, n) is not None]
    given = [f"controller.{name}" for name in given]
    keys = ", ".join(given + ["goal.settling_time"] * (task.settling_time is not None))
    if not math.isfinite(least_bound):
        cure = f"leave out {keys}" if keys else "pin more followers, or use law relay"
        if task.law.theorem == 2:
            cure = "use law theorem1, whose trigger is easier to certify"
            if controller.trigger.mu is not None and controller.trigger.mu.max() >= 1:
                cure = "controller.trigger.mu must be at least 0 and less than 1"
        return unproved(f"{start}. No certificate was found for any goal: {cure}")
    cause = max(shares, key=lambda key: shares[key])
    return unproved(
        f"{start}. The smallest goal that can be certified is about "
        f"{round_up(1.05 * least_bound, 2):g}, because the bound is limited by {cause}: "
        f"raise the goal, or {_CURES[cause]}"
        + (f". Leaving out {keys} may also help" if keys else "")
        + _relay_hint(task)
    )


def too_slow(task: Task, settling_time: float, late_error: float) -> Unmet:
    if math.isfinite(settling_time):
        reached = f"The quickest design found takes {round_up(1.1 * settling_time, 2):g} s"
    else:
        reached = f"The best design found still has an error of {round_up(late_error, 2):g}"
    return Unmet(
        f"goal.settling_time: {task.deadline:g} s cannot be met from the initial states. "
        f"{reached}. It may be limited by {suspects(task)}: allow more time, or ease that limit"
    )


def diverging(task: Task) -> Unmet:
    return Unmet(
        "goal.tracking_error: from the initial states, the error grew in every design that was "
        f"tried. The design may be limited by {suspects(task)}: ease that limit, or start the "
        "followers closer to their places" + _relay_hint(task)
    )


def _relay_hint(task: Task) -> str:
    if task.law.relays or not task.scenario.world.largest_noise:
        return ""
    return ". Law relay tolerates much more noise, because noise does not add up along its chain"


def suspects(task: Task) -> str:
    """Name what in the scenario may keep the fleet from settling sooner."""
    controller, world = task.scenario.controller, task.scenario.world
    limits = {
        "controller.max_input": controller.max_input is not None,
        "controller.Q and controller.R": controller.Q is not None and controller.R is not None,
        "controller.trigger.sigma": controller.trigger.sigma is not None,
        "controller.period": controller.period is not None,
        "world.sensor_noise": world.largest_noise > 0,
        "world.loss": world.loss > 0,
        "world.delay": world.delay > 0,
        "world.disturbance": task.statistical and world.disturbance > 0,
        "world.actuator_lag": task.statistical and world.actuator_lag > 0,
        "world.model_error": task.statistical and world.model_error > 0,
        "world.events": task.statistical and bool(world.events),
        "the leader's input": task.statistical and task.scenario.driven,
    }
    named = ", ".join(key for key, applies in limits.items() if applies)
    return named or "the plant and the graph"
