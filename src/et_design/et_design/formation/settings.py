"""The formation's settings on the robots: their places, their limits and the room they keep."""

import math
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from et_core.arrays import Floats
from et_core.config import LEADER
from et_core.formation.body import Body
from et_core.formation.settings import FLEET
from et_design.formation.pairs import shape_points
from et_design.rounding import round_up
from et_scenario.formation import axes_of, geometry, usual_error
from et_scenario.model import Controller, Scenario
from et_sim.leader_run import leader_run

_BASE_LAG = 0.1  # Seconds that a wheeled base takes to obey, if the scenario does not say.
_REACTION = 1.5  # The reaction time is this many times the sum of the lag and two periods.
_SPARE_SHARE = 0.7  # A change of shape may use this part of the speed that the limit leaves,
_PUSH_SHARE = 0.2  # and this part of the acceleration.
_SLOWEST_CHANGE = 0.2  # m/s. Places change shape at the leader's top speed, or at this if more.
_SHORTEST_CHANGE = 2.0  # Seconds.


def shared_formation(scenario: Scenario, controller: Controller) -> dict[str, Any]:
    """Return the fields of `Shared`, but for the separation, which `with_room` adds."""
    if not (formation := geometry(scenario)):
        return {}
    steers = scenario.interfaces[LEADER].command.kind.steers
    formation = replace(
        formation,
        rate=controller.estimator_rate or formation.rate,
        rest=0.4 * usual_error(scenario) * steers,
        reaction=reaction_time(scenario, controller.period or 0),
    )
    limits = {"max_speed": controller.max_speed, "max_turn_rate": controller.max_turn_rate}
    return {"formation": formation, **limits}


def reaction_time(scenario: Scenario, period: float) -> float:
    """Return the seconds that a robot takes to begin braking."""
    lag = scenario.world.actuator_lag or _BASE_LAG * scenario.interfaces[LEADER].command.kind.steers
    return round_up(_REACTION * (lag + 2 * period))


def shape_offsets(scenario: Scenario) -> dict[str, tuple[float, ...]]:
    """Return each robot's `shape_offsets`. In the fleet's frame the leader needs only one place."""
    graph = scenario.graph
    if not scenario.placed:
        return dict.fromkeys(scenario.names, ())
    offsets = graph.offsets_by_shape
    rows = [offsets[:1] if graph.frame == FLEET else offsets, *offsets]
    return {k: tuple(row.ravel().tolist()) for k, row in zip(scenario.names, rows, strict=True)}


def with_shape_time(scenario: Scenario) -> Scenario:
    """Fill in a missing `shape_time` with the shortest time that the limits allow."""
    controller = scenario.controller
    if not scenario.graph.shapes or controller.shape_time:
        return scenario
    points = shape_points(scenario)
    furthest = float(np.linalg.norm(points[:, None] - points, axis=-1).max())
    leader = float(
        speeds(replace(scenario, world=replace(scenario.world, events=())))[:, 0].max(initial=0)
    )
    speed = max(leader, _SLOWEST_CHANGE)
    if limit := controller.max_speed:
        speed = min(speed, _SPARE_SHARE * max(limit - leader, 0.1 * limit))
    push = _PUSH_SHARE * body_of(scenario).strength(controller.max_input)
    seconds = max(1.5 * furthest / speed, math.sqrt(6 * furthest / push), _SHORTEST_CHANGE)
    return replace(scenario, controller=replace(controller, shape_time=round_up(seconds, 2)))


def speeds(scenario: Scenario) -> Floats:
    """Return the speed (steps, N + 1) of the leader and of each place, on the leader's run."""
    times, points = paths(scenario)
    found: Floats = np.linalg.norm(np.diff(points, axis=0), axis=2) / np.diff(times)[:, None]
    return found


@lru_cache(maxsize=2)
def paths(scenario: Scenario) -> tuple[Floats, Floats]:
    """Return the times of the leader's run, and where (steps, N + 1, k) it and each place is."""
    trace = leader_run(scenario)
    assert trace.places is not None
    points = np.concatenate([trace.states[:, :1], trace.places], axis=1)
    return trace.times, points[:, :, list(axes_of(scenario))]


def body_of(scenario: Scenario) -> Body:
    return Body(scenario.plant.A, scenario.plant.B, axes_of(scenario))
