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
    "world.disturbance": "reduce it",
    "controller.drift": "lower it or leave it out",
    "controller.trigger.gamma": "lower it or leave it out",
}


def unreachable(task: Task, best: Sizing) -> InputError:
    """`best` has the least bound of all that were tried."""
    start = f"goal.tracking_error: {task.goal.tracking_error:g} cannot be certified"
    controller = task.scenario.controller
    given = [name for name in ("period", "Q", "R") if getattr(controller, name) is not None]
    given += [f"trigger.{n}" for n in ("mu", "omega") if getattr(controller.trigger, n) is not None]
    keys = ", ".join(f"controller.{name}" for name in given)
    if not math.isfinite(best.least_bound):
        cure = f"leave out {keys}" if given else "pin more followers, or use law relay"
        return InputError(f"{start}, nor can any other, as no certificate was found: {cure}")
    shares = best.shares()
    cause = max(shares, key=lambda key: shares[key])
    return InputError(
        f"{start}; the least that can is {round_up(1.05 * best.least_bound, 2):g}, limited by "
        f"{cause}: raise the goal, or {_CURES[cause]}"
        + (f"; leaving out {keys} may also help" if given else "")
    )


def too_slow(task: Task, ranked: Sequence[Trial]) -> InputError:
    """`ranked` starts with the trial that settled first."""
    best, scenario = ranked[0], task.scenario
    controller, world = scenario.controller, scenario.world
    suspects = {
        "controller.max_input": controller.max_input is not None,
        "controller.Q and controller.R": controller.Q is not None and controller.R is not None,
        "controller.trigger.sigma": controller.trigger.sigma is not None,
        "controller.period": controller.period is not None,
        "world.loss": world.loss > 0,
        "world.delay": world.delay > 0,
    }
    named = ", ".join(key for key, applies in suspects.items() if applies)
    if math.isfinite(best.settling_time):
        reached = f"the quickest design found takes {round_up(1.1 * best.settling_time, 2):g} s"
    else:
        reached = f"no design found gets the error under {round_up(best.late_error, 2):g} in time"
    return InputError(
        f"goal.settling_time: {task.deadline:g} s cannot be met from the initial states; {reached}, "
        f"limited by {named or 'the plant and the graph'}: allow more time, or ease that limit"
    )
