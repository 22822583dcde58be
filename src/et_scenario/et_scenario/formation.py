"""What a scenario says of its formation: the frame's geometry, and where the places start."""

import math
from dataclasses import replace

import numpy as np

from et_core.arrays import Floats
from et_core.config import LEADER
from et_core.errors import InputError
from et_core.formation.body import Body
from et_core.formation.places import Places
from et_core.formation.settings import (
    FLEET,
    KNOTS_AHEAD,
    MOST_KNOTS,
    MOVING,
    NO_FORMATION,
    TRAIL,
    Formation,
)
from et_core.formation.tracker import Tracker
from et_core.track.keyframes import first_velocity
from et_scenario.arrays import frozen
from et_scenario.limits import MAX_IN_FORMATION
from et_scenario.mistake import Key, Mistake, blamed_on
from et_scenario.model import Block, Scenario
from et_scenario.robot import state_fields

# The leader counts as standing within this many metres, or this many times the position noise.
_LEAST_SLACK, _SLACK_PER_NOISE = 0.01, 3
_USUAL_ERROR = 0.1  # Metres. Used if the scenario has no `max_error`.
_SPARE_KNOTS = KNOTS_AHEAD + 3
_FIRST_TRAVEL = 0.1  # Metres of a recording from which its first direction is taken.


def geometry(scenario: Scenario) -> Formation:
    """Return the settings that define the places. A design adds those that keep robots apart."""
    if not (scenario.formation_keys or _must_reverse(scenario)):
        return NO_FORMATION
    graph, axes = scenario.graph, axes_of(scenario)
    formation = Formation(axes=axes, lever=_lever(scenario), shapes=tuple(graph.shapes))
    if scenario.controller.shape_time:
        formation = replace(formation, shape_time=scenario.controller.shape_time)
    if graph.frame == FLEET:
        return formation
    flat = graph.offsets_by_shape[..., list(axes[:2])]
    slack = max(_LEAST_SLACK, _SLACK_PER_NOISE * position_noise(scenario))
    formation = replace(
        formation,
        frame=graph.frame,
        start_heading=start_heading(scenario),
        slack=slack,
        reach=max(float(np.linalg.norm(flat, axis=-1).max()), 10 * slack),
    )
    if graph.frame != TRAIL:
        return formation
    depth = max(-float(flat[..., 0].min()), 10 * slack)
    fine = max(min(2 * usual_error(scenario), depth / 4), 4 * slack)
    spacing = math.ceil(1000 * max(fine, depth / (MOST_KNOTS - _SPARE_KNOTS)) - 1e-6) / 1000
    knots = math.ceil(depth / spacing - 1e-6) + _SPARE_KNOTS
    return replace(formation, knots=knots, knot_spacing=spacing)


def _must_reverse(scenario: Scenario) -> bool:
    """Whether wheeled robots must reverse when the leader does, instead of turning round."""
    controller, interfaces = scenario.controller, scenario.interfaces.values()
    wheeled = any(each.command.kind.steers and not each.drive.kind.holonomic for each in interfaces)
    if not (wheeled and scenario.driven and controller.predictor == "linear"):
        return False
    try:
        Body(scenario.plant.A, scenario.plant.B, axes_of(scenario))
    except InputError:
        return False
    return True


def usual_error(scenario: Scenario) -> float:
    return scenario.max_error or _USUAL_ERROR


def axes_of(scenario: Scenario) -> tuple[int, ...]:
    """Return the states in which distances between robots are measured, x and y first.

    If neither the sensor nor `plant.positions` names them, they are the zero columns of A.
    """
    plant, names = scenario.plant, _state_names(scenario)
    if "x" in names:
        return tuple(names.index(name) for name in "xyz" if name in names)
    free = plant.positions or np.flatnonzero(~plant.A.any(axis=0)).tolist()
    return tuple(k for k in free if k not in plant.angles) or tuple(plant.position_states)


def yaw_state(scenario: Scenario) -> int | None:
    names = _state_names(scenario)
    return names.index("yaw") if "yaw" in names else None


def position_noise(scenario: Scenario) -> float:
    """Return the bound on a sample's error in position."""
    plant = scenario.plant
    C = np.eye(len(plant.A)) if plant.C is None else plant.C
    noise = np.broadcast_to(scenario.world.sensor_noise, len(C))
    return float(np.linalg.norm(noise[C[:, list(axes_of(scenario))].any(axis=1)]))


def start_heading(scenario: Scenario) -> float:
    """Return the leader's first heading: the given one, or else its first direction of travel."""
    simulation, axes = scenario.simulation, list(axes_of(scenario)[:2])
    start, origin = simulation.initial_states[0], scenario.interfaces[LEADER].drive.origin
    if (yaw := yaw_state(scenario)) is not None:
        return float(start[yaw])
    if origin is not None and simulation.dynamics == "mobile":
        return float(origin[2])
    way = (scenario.plant.A @ start)[axes]
    if simulation.leader_trace and np.linalg.norm(way) <= MOVING:
        ways = (simulation.leader_trace.states - start)[:, axes]
        way = ways[np.argmax(np.linalg.norm(ways, axis=1) > max(_FIRST_TRAVEL, MOVING))]
    if np.linalg.norm(way) > MOVING:
        return math.atan2(way[1], way[0])
    return 0.0 if origin is None else float(origin[2])


def start_headings(scenario: Scenario) -> Floats:
    """Return each simulated base's first heading.

    In a turning frame the default is the leader's.
    """
    usual = 0.0 if scenario.graph.frame == FLEET else start_heading(scenario)
    origins = (scenario.interfaces[name].drive.origin for name in scenario.names)
    return np.array([usual if origin is None else origin[2] for origin in origins])


def starting_places(scenario: Scenario) -> Floats:
    """Return each follower's place (N, n) at the start."""
    plant, graph, leader = scenario.plant, scenario.graph, scenario.simulation.initial_states[:1]
    places: Floats = leader + graph.offsets
    if graph.frame != FLEET:
        formation, same = geometry(scenario), np.zeros(len(graph.followers), int)
        tracker = Tracker(formation, plant.A, plant.B, 1)
        tracker.update(0, leader, np.array([formation.start_heading]))
        known = Places(formation, plant.A, plant.B, graph.offsets_by_shape)
        places = known.rows(tracker.now.take(same), tracker.trail(), same)[:, : len(plant.A)]
    if scenario.lags:
        places = places - graph.time_gaps[:, None] * first_velocity(plant.A, leader)
    return places


def started_in_frame(scenario: Scenario) -> Scenario:
    """Move followers whose starts were not given from their offsets to their places."""
    if scenario.graph.frame == FLEET and not scenario.lags:
        return scenario
    states = scenario.simulation.initial_states.copy()
    states[1:] += starting_places(scenario) - (states[0] + scenario.graph.offsets)
    return replace(scenario, simulation=replace(scenario.simulation, initial_states=frozen(states)))


def check_formation(scenario: Scenario) -> None:
    """Refuse formation keys that do not fit this plant or these robots."""
    controller, simulation = scenario.controller, scenario.simulation
    blocked = {event.robot for event in scenario.world.events if isinstance(event, Block)}
    prescribed = simulation.leader_input is None and scenario.driven
    if LEADER in blocked and prescribed:
        raise Mistake(
            ("world", "events"),
            "a leader that follows a recording, or drives at random, cannot be blocked; drive it "
            "with simulation.leader_input",
        )
    if not scenario.formation_keys:
        return
    key: Key = tuple(scenario.formation_keys[0].split("."))
    if len(scenario.graph.followers) > MAX_IN_FORMATION:
        raise Mistake(
            key,
            f"works with at most {MAX_IN_FORMATION} followers; remove it, or use a smaller fleet",
        )
    if controller.feedback != "sensor" or controller.predictor != "linear":
        raise Mistake(key, "needs controller.feedback: sensor and controller.predictor: linear")
    axes = axes_of(scenario)
    with blamed_on(*map(str, key)):
        Body(scenario.plant.A, scenario.plant.B, axes)
    if scenario.graph.frame != FLEET and len(axes) < 2:
        problem = (
            "this frame turns in the plane, so plant.positions must begin with the states x and y"
        )
        raise Mistake(("graph", "frame"), problem)
    steer = all(scenario.interfaces[name].command.kind.steers for name in scenario.graph.followers)
    for name in () if steer else scenario.formation_keys:
        if name == "controller.max_turn_rate" or name.startswith("robot.drive."):
            problem = (
                "applies only to a robot that is commanded with a twist; set robot.command.type to "
                "a twist, or remove it"
            )
            raise Mistake(tuple(name.split(".")), problem)


def _state_names(scenario: Scenario) -> list[str]:
    sensor = scenario.interfaces[LEADER].sensor
    try:
        return state_fields(scenario.plant, sensor) if sensor.kind.locates else []
    except (InputError, ValueError):  # Some state is neither measured nor a measured one's speed.
        return []


def _lever(scenario: Scenario) -> float:
    """Return the metres from the leader's axle to its steered point."""
    interface = scenario.interfaces[LEADER]
    if not interface.sensor.kind.locates or len(axes_of(scenario)) < 2:
        return 0.0
    return float(interface.drive.kind.steered_point(interface.drive))
