"""The `robot` section: how each node is wired."""

from dataclasses import fields, is_dataclass, replace
from typing import Any

import numpy as np

from et_core.checks import check_interface
from et_core.config import LEADER
from et_core.drive import MOTION_FIELDS
from et_core.errors import InputError
from et_core.interface import Interface, Sensor
from et_scenario.arrays import Sizes, read_arrays
from et_scenario.graph import Roster
from et_scenario.mistake import Mistake, blamed_on
from et_scenario.model import Graph, Plant
from et_scenario.schema import OWN_NAMES

_HINGE = ["hinge/position", "hinge/velocity"]


def read_interfaces(
    section: dict[str, Any], graph: Graph, dynamics: str, sizes: Sizes
) -> dict[str, Interface]:
    """Return each robot's interface, the leader's first. They differ in origins and names."""
    if dynamics == "pendulum":
        section = {**section, "sensor": _pendulum_sensor(section.get("sensor", {}))}
    common = _group(Interface, section, ("robot",), sizes)
    if dynamics == "mobile":
        _check_mobile(common)
    interfaces = dict.fromkeys((LEADER, *graph.followers), common)
    roster = Roster(graph.followers)
    origins = roster.vectors(section.get("origins", {}), ("robot", "origins"), sizes)
    for name, origin in origins.items():
        interfaces[name] = replace(common, drive=replace(common.drive, origin=origin))
    own = {
        roster.robot(label, ("robot", "each", label)): parts
        for label, parts in section.get("each", {}).items()
    }
    for name, interface in interfaces.items():
        interfaces[name] = _named(interface, name, own.get(name, {}))
        with blamed_on("robot"):
            check_interface(interfaces[name], sizes["m"], sizes["p"])
    return interfaces


def _named(interface: Interface, name: str, own: dict[str, Any]) -> Interface:
    """Give a robot its own topics and frames, and put its name in place of `{name}`."""
    for part, keys in OWN_NAMES.items():
        shared = {key: getattr(getattr(interface, part), key) for key in keys}
        given = {
            key: text.replace("{name}", name) for key, text in (shared | own.get(part, {})).items()
        }
        if given != shared:
            changed: dict[str, Any] = {part: replace(getattr(interface, part), **given)}
            interface = replace(interface, **changed)
    return interface


def _group(group: Any, section: dict[str, Any], key: tuple[str, ...], sizes: Sizes) -> Any:
    values = read_arrays(section, key, sizes)
    members = {}
    for member in fields(group):
        if is_dataclass(member.type):
            inner = values.get(member.name, {})
            members[member.name] = _group(member.type, inner, (*key, member.name), sizes)
        elif member.name in values:
            members[member.name] = values[member.name]
    return group(**members)


def _pendulum_sensor(sensor: dict[str, Any]) -> dict[str, Any]:
    if sensor.get("type", "joint_state") != "joint_state":
        return sensor
    return {"type": "joint_state", "fields": _HINGE, **sensor}


def state_fields(plant: Plant, sensor: Sensor) -> list[str]:
    """Return which part of a mobile base's motion each state is.

    A state that the sensor does not measure must be the speed of one that it does.
    """
    if plant.C is None:
        return list(sensor.fields)
    names = {int(row.argmax()): name for row, name in zip(plant.C, sensor.fields, strict=True)}
    for state, name in list(names.items()):
        if name in MOTION_FIELDS[:3] and plant.A[state].max() == 1:
            speed = MOTION_FIELDS[MOTION_FIELDS.index(name) + 3]
            names.setdefault(int(plant.A[state].argmax()), speed)
    picks = (plant.C == np.eye(len(plant.A))[plant.C.argmax(axis=1)]).all()
    if not picks or len(set(names.values())) < len(plant.A):
        raise InputError(
            "for `dynamics: mobile` each row of plant.C must pick one state, and each other "
            "state must be the speed of one that is picked"
        )
    return [names[state] for state in range(len(plant.A))]


def _check_mobile(interface: Interface) -> None:
    if not interface.sensor.kind.locates or "z" in interface.sensor.fields:
        raise Mistake(
            ("robot", "sensor", "type"),
            "must be odometry or a pose in the plane for `dynamics: mobile`, "
            "with fields such as [x, y]",
        )
    if not interface.command.kind.steers:
        raise Mistake(
            ("robot", "command", "type"),
            "must be twist or twist_stamped for `dynamics: mobile`, with fields such as [vx, vy]",
        )
