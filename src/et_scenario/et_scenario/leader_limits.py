"""The limits on a driven leader: its speed, turn rate, acceleration and tightest turn."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from et_core.config import LEADER
from et_core.formation.body import Body
from et_core.formation.settings import FLEET, TRAIL
from et_scenario.formation import axes_of
from et_scenario.mistake import Mistake, blamed_on
from et_scenario.model import Scenario

_USUAL_TURN_RATE = 0.5
_SECONDS_TO_FULL_SPEED = 0.5
# The shares of a follower's limit that a robot model's leader may use: for its own motion, and for
# the extra speed of an outer place in a bend. The follower needs the rest to catch up.
_OWN_SHARE, _SWING_SHARE = 0.7, 0.15
# The share of a car's tightest curvature that a bend may use. The rest is for correcting errors.
_CURVATURE_SHARE = 2 / 3


def with_leader_limits(scenario: Scenario) -> Scenario:
    """Fill in the leader's missing limits, and derive `leader_max_input` from them."""
    world, drive = scenario.world, scenario.interfaces[LEADER].drive
    keys = ("leader_max_speed", "leader_max_turn_rate", "leader_max_acceleration")
    if not (given := [key for key in keys if getattr(world, key)]):
        return scenario
    if not world.leader_max_speed:
        raise Mistake(("world", given[0]), "needs world.leader_max_speed too")
    with blamed_on("world", given[0]):
        body = Body(scenario.plant.A, scenario.plant.B, axes_of(scenario))
    scenario = _lowered_for_followers(scenario)
    world = scenario.world
    for key in given:
        limit = getattr(drive, key.removeprefix("leader_"))
        if limit and getattr(world, key) > limit:
            problem = f"is more than the leader's own drive.{key.removeprefix('leader_')}"
            raise Mistake(("world", key), f"{problem}, {limit:g}; lower it")
    speed = world.leader_max_speed or 0
    for name in scenario.graph.followers:
        if (limit := scenario.limit(name, "max_speed")) <= speed:
            raise Mistake(
                ("world", "leader_max_speed"),
                f"{name} could never catch up with a leader at {speed:g} m/s, because its "
                f"max_speed is {limit:g} m/s. Lower the leader's speed, or raise that max_speed",
            )
    turn_rate = world.leader_max_turn_rate or min(_USUAL_TURN_RATE, drive.max_turn_rate or math.inf)
    push = world.leader_max_acceleration or min(
        speed / _SECONDS_TO_FULL_SPEED, drive.max_acceleration or math.inf
    )
    top = math.hypot(speed, drive.kind.steered_point(drive) * turn_rate)
    most = math.hypot(push, top * turn_rate) if body.accelerated else top
    inputs = tuple((most * np.linalg.norm(body.steering, axis=0).clip(min=1e-9)).tolist())
    world = replace(
        world,
        leader_max_turn_rate=turn_rate,
        leader_max_acceleration=push,
        leader_max_input=world.leader_max_input or inputs,
    )
    return replace(scenario, world=world)


def tightest_turn(scenario: Scenario) -> tuple[float, str] | None:
    """Return the least radius on which the leader may turn, and the car that sets it, if any."""
    radii, axes = [], list(axes_of(scenario)[:2])
    for name, offsets in zip(
        scenario.graph.followers, scenario.graph.offsets_by_shape, strict=True
    ):
        drive = scenario.interfaces[name].drive
        if not (own := drive.kind.turning_radius(drive)):
            continue
        ahead = drive.kind.steered_point(drive)
        radius = math.hypot(own / _CURVATURE_SHARE, ahead)
        if scenario.graph.frame != FLEET:
            along, aside = abs(offsets[:, axes]).max(axis=0)
            if scenario.graph.frame != TRAIL:  # The place moves sideways as a bend begins.
                radius = max(radius, along * own / ahead)
            radius += aside
        radii.append((math.ceil(100 * radius - 1e-6) / 100, name))
    return max(radii, default=None)


def _lowered_for_followers(scenario: Scenario) -> Scenario:
    """Lower the limits that a model gave, where this fleet could not keep up with them."""
    graph, axes = scenario.graph, list(axes_of(scenario)[:2])
    most = {
        key: _OWN_SHARE * min(scenario.limit(name, key) for name in scenario.names)
        for key in ("max_speed", "max_turn_rate", "max_acceleration")
    }
    arms = graph.offsets_by_shape[..., axes[1:] if graph.frame == TRAIL else axes]
    if graph.frame != FLEET and (arm := float(np.linalg.norm(arms, axis=-1).max())):
        swing = _SWING_SHARE / _OWN_SHARE * most["max_speed"] / arm
        most["max_turn_rate"] = min(most["max_turn_rate"], swing)
    lowered: dict[str, Any] = {
        f"leader_{key}": float(f"{limit:.2g}")
        for key, limit in most.items()
        if scenario.filled.get(f"world.leader_{key}", 0) > limit
    }
    filled = {**scenario.filled, **{f"world.{key}": value for key, value in lowered.items()}}
    return replace(scenario, world=replace(scenario.world, **lowered), filled=filled)
