"""Variants of a design for sweeps, without designing each one again."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from et_core.config import Robot
from et_core.errors import InputError
from et_design.certificate.assumptions import not_covered
from et_design.result import Design
from et_design.worst_case.bound import carried_over
from et_scenario import parse_scenario, scenario_mapping
from et_scenario.model import Controller

#: Each name that can be varied, and where it stands in a scenario file.
_PLACES = {
    **dict.fromkeys(("seed", "initial_states", "duration"), ("simulation",)),
    **dict.fromkeys(("sensor_noise", "disturbance", "delay", "loss", "model_error"), ("world",)),
    **dict.fromkeys(("loss_burst", "repair", "actuator_lag", "actuator_strength"), ("world",)),
    **dict.fromkeys(("drift", "interval", "copies"), ("controller",)),
    **dict.fromkeys(("mu", "nu", "sigma", "omega", "gamma"), ("controller", "trigger")),
}
_BOUNDS_KEPT = {"seed", "initial_states", "duration"}


def vary(design: Design, **changes: Any) -> Design:
    """Change some values of a design, and keep its gain.

    Parameters
    ----------
    design : Design
        The design to start from. It is not changed.
    **changes
        New values, named as in a scenario file: `seed`, `initial_states`, `duration`,
        `sensor_noise`, `disturbance`, `delay`, `loss`, `loss_burst`, `repair`, `actuator_lag`,
        `actuator_strength`, `model_error`, `drift`, `interval`, `copies`, `mu`, `nu`, `sigma`,
        `omega` or `gamma`. A new `seed` keeps the initial states, unless you also give
        `initial_states=None`.

    Returns
    -------
    Design
        The variant. Bounds that no longer hold are None. To get new ones, design its `scenario`.

    Raises
    ------
    InputError
        If a name cannot be varied, or a value is wrong.

    Examples
    --------
    >>> graph = {"followers": 2, "edges": "path", "pinned": [1]}
    >>> result = et_fleet.design(et_fleet.make_scenario(([[0]], [[1]]), graph, goal=0.01))
    >>> et_fleet.vary(result, loss=0.2).scenario.world.loss
    0.2
    """
    controller = design.controller or design.scenario.controller
    mapping = scenario_mapping(replace(design.scenario, controller=controller))
    for name, value in changes.items():
        if name not in _PLACES:
            raise InputError(
                f"cannot vary {name!r}; change it in the scenario, and design again. You can vary "
                f"{', '.join(_PLACES)}"
            )
        if "controller" in _PLACES[name] and (value is None or not _in_use(design, name)):
            raise InputError(
                f"cannot vary {name!r}: the new value is None, or this design does not use it"
            )
        section = mapping
        for key in _PLACES[name]:
            section = section.setdefault(key, {})
        section[name] = value
    scenario = parse_scenario(mapping, source=design.scenario.source)

    fleet = design.fleet
    robots = [_retuned(r, k - 1, scenario.controller, changes) for k, r in enumerate(fleet.robots)]
    varied = replace(
        design,
        scenario=scenario,
        controller=scenario.controller,
        fleet=replace(fleet, leader=robots[0], followers=tuple(robots[1:])),
        min_gap_bound=None,
    )
    links = changes.keys() & {"delay", "loss"}
    if changes.keys() - links - _BOUNDS_KEPT or any(getattr(scenario.world, n) for n in links):
        varied = replace(varied.without_bounds(), warnings=(), evidence=None)
    return carried_over(design, replace(varied, not_covered=not_covered(varied)))


def _in_use(design: Design, name: str) -> bool:
    holders = [r.trigger if "trigger" in _PLACES[name] else r for r in design.fleet.robots]
    return any(getattr(holder, name) is not None for holder in holders)


def _retuned(
    robot: Robot, follower: int, controller: Controller, changes: Mapping[str, Any]
) -> Robot:
    """Apply the changes to the settings that this robot's law uses. The leader is -1."""
    own, trigger = {}, {}
    for name in changes:
        if _PLACES[name] == ("controller",) and getattr(robot, name) is not None:
            own[name] = getattr(controller, name)
        elif "trigger" in _PLACES[name] and getattr(robot.trigger, name) is not None:
            value = getattr(controller.trigger, name)
            trigger[name] = float(value[follower] if np.ndim(value) else value)
    return replace(robot, trigger=replace(robot.trigger, **trigger), **own)
