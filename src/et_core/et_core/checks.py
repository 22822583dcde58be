"""Checks that span several settings. Each raises `InputError` naming the setting."""

import re

from et_core.config import LEADER, Robot, Shared
from et_core.drive import MOTION_FIELDS, TWIST_FIELDS  # noqa: F401
from et_core.errors import InputError
from et_core.formation.body import Body
from et_core.formation.settings import FLEET, KNOTS_AHEAD, MOST_KNOTS, NO_FORMATION, TRAIL
from et_core.interface import Interface
from et_core.laws import law_named
from et_core.sensors.joint_state import JOINT_QUANTITIES  # noqa: F401

ODOMETRY_FIELDS = MOTION_FIELDS

_NAME = r"[A-Za-z_][A-Za-z0-9_]*"


def is_ros_name(name: str) -> bool:
    """Whether `name` can be a node's name and one part of a topic."""
    return len(name) <= 200 and re.fullmatch(_NAME, name) is not None and "__" not in name


def absolute_namespace(namespace: str) -> str:
    """Check a namespace, and return it with a leading slash."""
    parts = namespace.strip("/").split("/") if namespace.strip("/") else []
    if not all(map(is_ros_name, parts)):
        raise InputError(f"{namespace!r} is not a ROS namespace: use letters, digits, _ and /")
    return "/" + "/".join(parts)


def check_shared(shared: Shared) -> None:
    if law_named(shared.law).relays and shared.feedback == "model":
        raise InputError("under law relay each robot needs its own sensor: set feedback to sensor")
    if any(index >= shared.states for index in shared.angles):
        raise InputError(f"angles must be states from 0 to {shared.states - 1}")
    _check_formation(shared)
    if shared.history and not shared.relays:
        raise InputError("parameter 'history' is for a time gap, which works only under law relay")
    if shared.rest_heartbeat and not (
        shared.driven and shared.tracked and 0 < shared.heartbeat <= shared.rest_heartbeat
    ):
        raise InputError(
            "rest_heartbeat needs a driven leader, and law relay or the parameter 'placed'. It "
            "also needs a heartbeat that is above 0 and no longer than rest_heartbeat"
        )
    if shared.sensor_timeout <= shared.period:
        raise InputError(f"sensor_timeout must be longer than the period, {shared.period:g} s")
    for name in ("neighbour_timeout", "leader_timeout"):
        timeout = getattr(shared, name)
        if timeout is not None and not 0 < shared.heartbeat < timeout:
            raise InputError(
                f"{name} needs a heartbeat that is above 0 and shorter than the timeout. "
                "Otherwise a healthy robot would be dropped when it has nothing to send"
            )
        if timeout is not None and timeout <= shared.period:
            raise InputError(f"{name} must be longer than the period, {shared.period:g} s")


def _check_formation(shared: Shared) -> None:
    formation = shared.formation
    if not formation:
        if formation != NO_FORMATION or shared.placed or shared.max_speed or shared.max_turn_rate:
            raise InputError("parameter 'formation.axes' is missing; `et-fleet design` writes it")
        return
    if max(formation.axes) >= shared.states or (formation.frame != FLEET) > len(formation.axes) - 1:
        raise InputError(
            f"formation.axes must be states from 0 to {shared.states - 1}. The frames leader "
            "and trail need at least two axes"
        )
    if not shared.placed and (formation.frame != FLEET or formation.shapes or formation.separation):
        raise InputError("parameter 'placed' must be true with a frame, shapes or a separation")
    if formation.lever and len(formation.axes) < 2:
        raise InputError("formation.lever needs at least two entries in formation.axes")
    if not (formation.frame == TRAIL) * (KNOTS_AHEAD + 2) <= formation.knots <= MOST_KNOTS:
        raise InputError(
            f"formation.knots of a trail must be from {KNOTS_AHEAD + 2} to {MOST_KNOTS}"
        )
    Body(shared.A, shared.B, formation.axes)


def check_robot(shared: Shared, robot: Robot) -> None:
    for name in (robot.name, *robot.neighbours):
        if not is_ros_name(name):
            raise InputError(f"{name!r} is not a ROS name: use letters, digits and underscores")
    size, given = len(shared.formation.shape_names) * shared.states, len(robot.shape_offsets)
    if (shared.placed or given) and (
        given < size or given % size or (given > size and robot.name != LEADER)
    ):
        raise InputError(f"parameter 'shape_offsets' has {given} numbers, but needs {size}")
    if max(robot.time_gap, robot.slack) > shared.history:
        raise InputError("parameter 'history' must be at least as long as time_gap and slack")
    if robot.name == LEADER:
        return
    if not robot.neighbours:
        raise InputError("parameter 'neighbours' is missing: a follower needs at least one")
    if len({robot.name, *robot.neighbours}) <= len(robot.neighbours):
        raise InputError("neighbours must not name a robot twice, or the robot itself")
    for constant in law_named(shared.law).constants:
        if getattr(robot.trigger, constant) is None:
            raise InputError(f"parameter 'trigger.{constant}' is missing; {shared.law} needs it")


def check_interface(interface: Interface, states: int, inputs: int) -> None:
    """Check the sensor and the command. `states` is the number of measured values."""
    sensor, command = interface.sensor, interface.command
    for name, topic in (("sensor", sensor.topic), ("command", command.topic)):
        if topic and not re.fullmatch(rf"/?{_NAME}(/{_NAME})*", topic):
            raise InputError(f"{name}.topic {topic!r} is not a ROS topic name")
    if command.scale == 0:
        raise InputError("command.scale must not be 0")
    sensor.kind.check(interface, states)
    located = sensor.kind.locates and sensor.kind.gives_heading and {"x", "y"} <= {*sensor.fields}
    if interface.drive.starts_at_origin and (interface.drive.origin is None or not located):
        raise InputError(
            "drive.starts_at_origin needs drive.origin, and a sensor that gives x, y and a heading"
        )
    command.kind.check(interface, inputs)
