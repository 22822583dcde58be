"""The `robot` section: what each robot is, and how its node is wired."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, fields, is_dataclass, replace
from typing import Any

import numpy as np

from et_core.checks import check_interface
from et_core.config import LEADER
from et_core.drive import FLIGHT_FIELDS
from et_core.errors import InputError
from et_core.interface import Drive, Interface, Sensor
from et_core.laws import law_named
from et_scenario.arrays import Sizes, read_arrays
from et_scenario.graph import Roster
from et_scenario.mistake import Key, Mistake, blamed_on
from et_scenario.model import Graph, Plant, Scenario
from et_scenario.schema import OWN_KEYS, PLACES

_HINGE = ["hinge/position", "hinge/velocity"]
_SPEEDS = {"x": "vx", "y": "vy", "z": "vz", "yaw": "wz"}
#: The keys in which `{name}` stands for the robot's name.
_NAMES = {"sensor": ("topic", "frame", "fixed_frame"), "command": ("topic", "frame")}


@dataclass(frozen=True, eq=False)
class Keys:
    """All the keys of `robot` for some robots, and the key at which to report a mistake."""

    section: dict[str, Any]
    at: Key


def read_interfaces(
    robots: Mapping[str, Keys], graph: Graph, dynamics: str, sizes: Sizes
) -> dict[str, Interface]:
    """Return each robot's interface, the leader's first."""
    alike = {keys: _interface(keys, dynamics, sizes) for keys in dict.fromkeys(robots.values())}
    given = robots[LEADER].section.get("origins", PLACES)
    roster, interfaces = Roster(graph.followers), {}
    origins = {} if given == PLACES else roster.vectors(given, ("robot", "origins"), sizes)
    for name, keys in robots.items():
        interface = _named(alike[keys], name)
        if name in origins:
            interface = replace(interface, drive=replace(interface.drive, origin=origins[name]))
        with blamed_on(*keys.at):
            check_interface(interface, sizes["m"], sizes["p"])
        interfaces[name] = interface
    return interfaces


def check_alike(scenario: Scenario) -> None:
    """Refuse robots that differ in a way that the law or the shared plant does not allow."""
    (first, usual), *others = scenario.interfaces.items()
    law = scenario.controller.law
    for name, interface in others:
        for part in ("sensor", "command"):
            if getattr(interface, part).fields != getattr(usual, part).fields:
                raise Mistake(
                    ("robot", "each"),
                    f"{name} and {first} differ in {part}.fields. These name the states and inputs "
                    f"of the whole fleet, so give them once, as robot.{part}.fields",
                )
        if law_named(law).relays:
            continue
        for key, ours, theirs in _differences(interface.drive, usual.drive):
            raise Mistake(
                ("controller", "law"),
                f"the gain and the proof of {law} assume that all robots have the same model. But "
                f"drive.{key} is {ours} on {name}, and {theirs} on {first}. Set controller.law to "
                "relay, under which each robot follows its place by itself",
            )
    if usual.drive.extra_lag and not law_named(law).relays:
        problem = (
            f"needs controller.law: relay. Under {law} all robots have the same lag, so add it to "
            "world.actuator_lag"
        )
        raise Mistake(("robot", "drive", "extra_lag"), problem)


def _differences(one: Drive, other: Drive) -> Iterator[tuple[str, Any, Any]]:
    for key in () if one is other else ("type", *one.kind.keys):
        if getattr(one, key) != getattr(other, key):
            yield key, getattr(one, key) or "left out", getattr(other, key) or "left out"


def _interface(keys: Keys, dynamics: str, sizes: Sizes) -> Interface:
    section = keys.section
    if dynamics == "pendulum":
        section = {**section, "sensor": _pendulum_sensor(section.get("sensor", {}))}
    interface: Interface = _group(Interface, section, keys.at, sizes)
    if dynamics == "mobile":
        _check_mobile(interface, keys.at)
    return interface


def _named(interface: Interface, name: str) -> Interface:
    """Put a robot's name in place of `{name}`."""
    for part, keys in _NAMES.items():
        given = {key: getattr(getattr(interface, part), key) for key in keys}
        named = {key: text.replace("{name}", name) for key, text in given.items()}
        if named != given:
            changed: dict[str, Any] = {part: replace(getattr(interface, part), **named)}
            interface = replace(interface, **changed)
    return interface


def _group(group: Any, section: dict[str, Any], key: Key, sizes: Sizes) -> Any:
    members = {}
    for member in fields(group):
        name = member.name
        home = ("robot",) if group is Interface and name not in OWN_KEYS else key
        if is_dataclass(member.type):
            members[name] = _group(member.type, section.get(name, {}), (*home, name), sizes)
        elif name in section:
            members.update(read_arrays({name: section[name]}, home, sizes))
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
        if name in _SPEEDS and plant.A[state].max() == 1:
            names.setdefault(int(plant.A[state].argmax()), _SPEEDS[name])
    picks = (plant.C == np.eye(len(plant.A))[plant.C.argmax(axis=1)]).all()
    if not picks or len(set(names.values())) < len(plant.A):
        raise InputError(
            "for `dynamics: mobile` each row of plant.C must measure exactly one state, and every "
            "other state must be the speed of a measured state"
        )
    return [names[state] for state in range(len(plant.A))]


def _check_mobile(interface: Interface, at: Key) -> None:
    heights = {*FLIGHT_FIELDS[6:]} & {*interface.sensor.fields}
    if not interface.sensor.kind.locates or (heights and "vz" not in interface.command.fields):
        raise Mistake(
            (*at, "sensor", "type"),
            "must be odometry or a pose in the plane for `dynamics: mobile`, with fields such as "
            "[x, y]. The field z is only for multicopters, whose command has vz",
        )
    if not interface.command.kind.steers:
        raise Mistake(
            (*at, "command", "type"),
            "must be twist, twist_stamped, twist_auto or ackermann_drive_stamped for `dynamics: "
            "mobile`, with fields such as [vx, vy]",
        )
