"""Why `goal.max_error` is out of reach, and what is not."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from et_design.refusal import Unmet
from et_design.rounding import round_up
from et_design.values import initial_errors
from et_scenario.model import Controller, Scenario

Change = Callable[[Scenario], Scenario]

_OFFER = 1.15  # Times the least error found, since a search for that goal takes another path.
_TELLING = 0.9  # Lifting a limit must leave at most this part of the error, for it to be named.


class OutOfReach(Unmet):
    """A refusal that always has the controller that came closest."""

    controller: Controller


def shortfall(scenario: Scenario, excess: float, cause: str) -> str:
    """The best design found has `excess` times the error that the goal allows."""
    goal, start = scenario.goal, f"goal.max_error: {scenario.max_error:g} cannot be met"
    assert goal is not None and goal.max_error is not None
    if not math.isfinite(excess):
        return f"{start}, nor can any other, as every design diverged: {cause}"
    offer = f"{round_up(_OFFER * excess * goal.max_error, 2):g}"
    if goal.tracking_error is not None:
        start += f" with a tracking_error of {goal.tracking_error:g}"
        offer += f" with {round_up((_OFFER * excess) ** 2 * goal.tracking_error, 2):g}"
    apart = np.linalg.norm(initial_errors(scenario)[:, scenario.plant.position_states], axis=1)
    if not goal.settling_time and apart.max() > goal.max_error:
        return (
            f"{start}, as a follower starts {apart.max():.3g} from its place: give "
            "goal.settling_time, or leave out simulation.initial_states"
        )
    return f"{start}; the least that can is about {offer}, {cause}"


def limit(scenario: Scenario, error: Callable[[Change], float]) -> str:
    """Lift each limit in turn, and name the one that then leaves the least `error`."""
    world, controller = scenario.world, scenario.controller

    def without(**faults: Any) -> Change:
        return lambda each: replace(each, world=replace(each.world, **faults))

    def unlimited(each: Scenario) -> Scenario:
        return replace(each, controller=replace(each.controller, max_input=None))

    def placed(each: Scenario) -> Scenario:
        states = each.simulation.initial_states + np.pad(initial_errors(each), ((1, 0), (0, 0)))
        return replace(each, simulation=replace(each.simulation, initial_states=states))

    limits = {
        "delay (world.delay, at each hop): pin more followers": (world.delay, without(delay=0)),
        "lag (world.actuator_lag)": (world.actuator_lag, without(actuator_lag=0)),
        "the input limit (controller.max_input)": (controller.max_input is not None, unlimited),
        "noise (world.sensor_noise)": (world.largest_noise, without(sensor_noise=0)),
        "loss (world.loss)": (world.loss, without(loss=0)),
        "world.disturbance": (world.disturbance, without(disturbance=0)),
        "world.model_error": (world.model_error, without(model_error=0)),
        "the start (goal.settling_time)": (initial_errors(scenario).any(), placed),
    }
    left = {name: error(lift) for name, (applies, lift) in limits.items() if applies}
    least = min(left, key=left.__getitem__, default=None)
    if least is None or not left[least] < _TELLING * error(lambda each: each):
        given = controller.Q is not None and controller.R is not None
        least = (
            "controller.Q and controller.R" if given else "delay (controller.period, at each hop)"
        )
    return f"limited by {least}"
