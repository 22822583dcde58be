"""What can go wrong with robots in a formation that has no limits or no separation."""

from collections.abc import Iterator

import numpy as np

from et_core.config import LEADER
from et_core.errors import InputError
from et_core.formation.body import Body
from et_design.values import initial_errors
from et_scenario.formation import axes_of
from et_scenario.model import Block, Scenario

_FAR, _ERRORS_FAR = 2.0, 10  # A far start is beyond these metres, and this many times `max_error`.


def missing_keys(scenario: Scenario) -> Iterator[str]:
    """Suggest the limits and the separation that are missing, if the plant is a vehicle."""
    plant, controller, axes = scenario.plant, scenario.controller, list(axes_of(scenario))
    interface, offsets = scenario.interfaces[LEADER], scenario.graph.offsets[:, axes]
    blocked = any(isinstance(event, Block) for event in scenario.world.events)
    steers = interface.command.kind.steers
    if not (steers or plant.positions or blocked or scenario.formation_keys):
        return
    try:
        body = Body(plant.A, plant.B, axes)
    except InputError:
        return
    if not scenario.min_separation and offsets.any() and (steers or blocked or body.k > 1):
        yield (
            "nothing keeps the robots apart, so they can collide if one is blocked or starts out "
            "of its place: give goal.min_separation"
        )
    if all(scenario.limit(name, "max_speed") < np.inf for name in scenario.graph.followers):
        return
    away = np.linalg.norm(initial_errors(scenario)[:, axes], axis=1)
    if away.max() > max(_FAR, _ERRORS_FAR * (scenario.max_error or 0)):
        yield (
            f"{scenario.graph.followers[away.argmax()]} starts {away.max():.3g} from its place, "
            "so it may drive there too fast and overshoot: give controller.max_speed"
        )
    elif (steers or blocked) and (body.accelerated or controller.max_input is None):
        yield (
            "nothing limits the speed of a follower that is far from its place: give "
            "controller.max_speed"
        )
    if controller.max_input is not None and body.k > 1 and not body.accelerated:
        top = np.linalg.norm(abs(plant.B[axes]) @ controller.max_input)
        yield (
            f"controller.max_input is for each axis, so a follower can be commanded a speed of "
            f"{top:.3g}: give controller.max_speed to limit the speed itself"
        )
