"""Checks that span several settings. Each raises `InputError` naming the setting."""

import re

from et_core.config import LEADER, Robot, Shared
from et_core.errors import InputError
from et_core.interface import Interface
from et_core.laws import law_named

JOINT_QUANTITIES = ("position", "velocity", "effort")
ODOMETRY_FIELDS = ("x", "y", "yaw", "vx", "vy", "wz")
TWIST_FIELDS = ("vx", "vy", "wz", "ax", "ay", "az")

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
        raise InputError("law relay steers by its own sensor: set feedback to sensor")
    if any(index >= shared.states for index in shared.angles):
        raise InputError(f"angles must be states from 0 to {shared.states - 1}")
    if shared.sensor_timeout <= shared.period:
        raise InputError(f"sensor_timeout must be longer than the period, {shared.period:g} s")
    for name in ("neighbour_timeout", "leader_timeout"):
        timeout = getattr(shared, name)
        if timeout is not None and not 0 < shared.heartbeat < timeout:
            raise InputError(
                f"{name} needs a heartbeat that is on and shorter than it, "
                "or a healthy but silent robot would be taken for dead"
            )
        if timeout is not None and timeout <= shared.period:
            raise InputError(f"{name} must be longer than the period, {shared.period:g} s")


def check_robot(shared: Shared, robot: Robot) -> None:
    for name in (robot.name, *robot.neighbours):
        if not is_ros_name(name):
            raise InputError(f"{name!r} is not a ROS name: use letters, digits and underscores")
    if robot.name == LEADER:
        return
    if not robot.neighbours:
        raise InputError("parameter 'neighbours' is missing: a follower must hear someone")
    if len({robot.name, *robot.neighbours}) <= len(robot.neighbours):
        raise InputError("neighbours must not name a robot twice, or the robot itself")
    for constant in law_named(shared.law).constants:
        if getattr(robot.trigger, constant) is None:
            raise InputError(f"parameter 'trigger.{constant}' is missing; {shared.law} needs it")


def check_interface(interface: Interface, states: int, inputs: int) -> None:
    sensor, command = interface.sensor, interface.command
    for name, topic in (("sensor", sensor.topic), ("command", command.topic)):
        if topic and not re.fullmatch(rf"/?{_NAME}(/{_NAME})*", topic):
            raise InputError(f"{name}.topic {topic!r} is not a ROS topic name")
    if sensor.type == "joint_state":
        _check_count("sensor.fields", sensor.fields, states, "state")
        for entry in sensor.fields:
            joint, _, quantity = entry.rpartition("/")
            if not joint or quantity not in JOINT_QUANTITIES:
                raise InputError(
                    f"sensor.fields: {entry!r} must be JOINT/position, /velocity or /effort"
                )
    if sensor.type == "odometry":
        _check_count("sensor.fields", sensor.fields, states, "state")
        _check_among("sensor.fields", sensor.fields, ODOMETRY_FIELDS)
    if command.scale == 0:
        raise InputError("command.scale must not be 0")
    if command.type == "float64" and inputs != 1:
        raise InputError(f"command.type float64 carries one input, not {inputs}")
    if command.type.startswith("twist"):
        _check_twist(interface, inputs)


def _check_twist(interface: Interface, inputs: int) -> None:
    fields = interface.command.fields
    if interface.sensor.type != "odometry":
        raise InputError("a twist command needs the robot's heading: set sensor.type to odometry")
    _check_count("command.fields", fields, inputs, "input")
    _check_among("command.fields", fields, TWIST_FIELDS)
    axes = [TWIST_FIELDS.index(entry) % 3 for entry in fields]
    if len(set(axes)) < len(axes):
        raise InputError("command.fields gives both a velocity and an acceleration for one axis")
    if interface.drive.type == "differential" and 2 in axes:
        raise InputError(
            "command.fields: a differential drive spends its turn rate on steering, "
            "so wz and az cannot be inputs"
        )


def _check_count(name: str, entries: tuple[str, ...], count: int, noun: str) -> None:
    if len(entries) != count or len(set(entries)) != count:
        raise InputError(f"{name} needs {count} different entries, one for each {noun}")


def _check_among(name: str, entries: tuple[str, ...], allowed: tuple[str, ...]) -> None:
    for entry in entries:
        if entry not in allowed:
            raise InputError(f"{name}: {entry!r} must be one of {', '.join(allowed)}")
