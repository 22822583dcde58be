"""Why a goal cannot be met, and what can be."""

import math
from collections.abc import Sequence

from et_core.errors import InputError
from et_design.rounding import round_up
from et_design.search.sizing import Sizing
from et_design.search.task import Task
from et_design.search.trial import Trial

_CURES = {
    "world.sensor_noise": "use better sensors",
    "world.disturbance": "reduce the disturbance",
    "rounding": "pin more followers",
    "controller.drift": "leave that out",
    "controller.trigger.gamma": "leave that out",
}


def unreachable(task: Task, best: Sizing) -> InputError:
    """`best` has the least bound of all that were tried."""
    start = f"goal.tracking_error: {task.goal.tracking_error:g} cannot be certified"
    controller = task.scenario.controller
    given = [name for name in ("period", "Q", "R") if getattr(controller, name) is not None]
    given += [f"trigger.{n}" for n in ("mu", "omega") if getattr(controller.trigger, n) is not None]
    given = [f"controller.{name}" for name in given]
    keys = ", ".join(given + ["goal.settling_time"] * (task.goal.settling_time is not None))
    if not math.isfinite(best.least_bound):
        cure = f"leave out {keys}" if keys else "pin more followers, or use law relay"
        if controller.law == "theorem2":
            cure = "use law theorem1, whose trigger is easier to certify"
        return InputError(f"{start}, nor can any other, as no certificate was found: {cure}")
    shares = best.shares()
    cause = max(shares, key=lambda key: shares[key])
    return InputError(
        f"{start}, but {round_up(1.05 * best.least_bound, 2):g} can, limited by "
        f"{cause}: raise the goal, or {_CURES[cause]}"
        + (f"; leaving out {keys} may also help" if keys else "")
        + _relay_hint(task)
    )


def too_slow(task: Task, ranked: Sequence[Trial]) -> InputError:
    """`ranked` starts with the trial that settled first."""
    best = ranked[0]
    if math.isfinite(best.settling_time):
        reached = f"the quickest design found takes {round_up(1.1 * best.settling_time, 2):g} s"
    else:
        reached = f"the best design found still has an error of {round_up(best.late_error, 2):g}"
    return InputError(
        f"goal.settling_time: {task.deadline:g} s cannot be met from the initial states; "
        f"{reached}, limited by {_suspects(task)}: allow more time, or ease that limit"
    )


def diverging(task: Task) -> InputError:
    return InputError(
        "goal.tracking_error: from the initial states the error grew in every design rehearsed, "
        f"limited by {_suspects(task)}: ease that limit, or start nearer the leader"
        + _relay_hint(task)
    )


def _relay_hint(task: Task) -> str:
    if task.scenario.controller.law == "relay" or not task.scenario.world.sensor_noise:
        return ""
    return ". Law relay bears far more noise, since it does not add up from robot to robot"


def _suspects(task: Task) -> str:
    """What in the scenario can keep a transient from being shorter."""
    controller, world = task.scenario.controller, task.scenario.world
    suspects = {
        "controller.max_input": controller.max_input is not None,
        "controller.Q and controller.R": controller.Q is not None and controller.R is not None,
        "controller.trigger.sigma": controller.trigger.sigma is not None,
        "controller.period": controller.period is not None,
        "world.sensor_noise": world.sensor_noise > 0,
        "world.loss": world.loss > 0,
        "world.delay": world.delay > 0,
    }
    named = ", ".join(key for key, applies in suspects.items() if applies)
    return named or "the plant and the graph"
