"""Expands the short forms in a scenario: `robot.model`, `robot.each`, `graph.column`, and
the plant of a mobile base. Later stages then see an ordinary plant, graph and interfaces.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from et_core.config import LEADER
from et_core.formation.settings import TRAIL
from et_core.interface import Command, Drive, Sensor
from et_scenario.graph import Roster, follower_names
from et_scenario.mistake import Key, Mistake
from et_scenario.model import Plant
from et_scenario.plant import read_plant
from et_scenario.robot import Keys
from et_scenario.robot_models import RobotModel, check_drive_keys, read_model
from et_scenario.schema import PLACES, SCHEMA

Section = dict[str, Any]

_PARTS: dict[str, Any] = {"sensor": Sensor, "command": Command, "drive": Drive}
_DRIVERS = ("leader_input", "leader_trace", "leader_max_input")
#: A scenario with a plant, and with only these drive keys and types, is read as in earlier
#: releases.
_EARLIER_DRIVE = {"type", "lookahead", "origin"}
_EARLIER_TYPES = ("holonomic", "differential")


@dataclass(frozen=True, eq=False)
class Expanded:
    #: All but `robot` and `plant`.
    sections: dict[str, Section]
    plant: Plant
    #: By name, the leader first. Robots with the same keys share one `Keys`.
    robots: dict[str, Keys]
    #: The keys that models have filled in, with their values.
    filled: dict[str, Any]


def expanded(given: dict[str, Any], folder: Path) -> Expanded:
    """Expand the short forms. The path of a model's file is relative to `folder`."""
    followers = follower_names(given["graph"]["followers"])
    robot, filled = given.get("robot", {}), dict[str, Any]()
    robots, models = _robots(robot, followers, folder, filled)
    distinct = list(dict.fromkeys(robots.values()))
    sections = {name: dict(given.get(name, {})) for name in ("controller", "world", "simulation")}
    if "actuator_lag" not in sections["world"]:
        _fill_lags(sections["world"], models, filled)
    _fill_from_models(sections, list(models.values()), filled)
    mobile = bool(models) or any(_is_base(keys.section, "plant" in given) for keys in distinct)
    flying = _fly(robots)
    if "plant" not in given and not mobile:
        about = SCHEMA["properties"]["plant"]["description"]
        raise Mistake(
            ("plant",), f"is missing; add it, or give robot.model or robot.drive. {about}"
        )
    axes = 2 + flying
    plant = read_plant(given.get("plant") or {"A": np.zeros((axes, axes)), "B": np.eye(axes)})
    if mobile:
        sections["simulation"].setdefault("dynamics", "mobile")
        for keys in distinct:
            _fill_wiring(keys.section, plant, flying)
    graph = _graph(given["graph"], followers, plant, robots[LEADER].section)
    return Expanded({**given, **sections, "graph": graph}, plant, robots, filled)


def _robots(
    robot: Section, followers: tuple[str, ...], folder: Path, filled: dict[str, Any]
) -> tuple[dict[str, Keys], dict[Keys, RobotModel]]:
    """Merge each robot's own keys over the common ones, and those over its model's."""
    common = {key: value for key, value in robot.items() if key != "each"}
    roster, models = Roster(followers), dict[str, RobotModel]()

    def merged(own: Section, at: Key) -> Keys:
        section, name = _over(common, own), own.get("model") or common.get("model")
        if name is not None:
            if name not in models:
                home = at if "model" in own else ("robot",)
                models[name] = read_model(name, folder, (*home, "model"))
            section = _over_model(models[name].sections["robot"], common, own)
            if "model" in own or len(at) == 1:
                filled[_spelt(*at, "model")] = name
                filled.update(_keys_from_model(section, _over(common, own), at))
        drive = section.get("drive", {})
        check_drive_keys(own.get("drive", {}), [drive.get("type", Drive.type)], (*at, "drive"))
        return Keys(section, at)

    own: dict[str, Keys] = {}
    for label, keys in robot.get("each", {}).items():
        at = ("robot", "each", label)
        if (name := roster.robot(label, at)) in own:
            raise Mistake(at, f"is a second entry for {name}; keep one")
        own[name] = merged(keys, at)
    usual = merged({}, ("robot",)) if len(own) <= len(followers) else own[LEADER]
    robots = {name: own.get(name, usual) for name in (LEADER, *followers)}
    _drop_unused_drive_keys(common.get("drive", {}), list(dict.fromkeys(robots.values())))
    named = (keys for keys in dict.fromkeys(robots.values()) if "model" in keys.section)
    return robots, {keys: models[keys.section["model"]] for keys in named}


def _over(below: Section, above: Section) -> Section:
    """Return a copy of `below` with the keys of `above`, section by section."""
    merged = {**below, **above}
    for name in merged.keys() & {*_PARTS, "diagnostics"}:
        merged[name] = {**below.get(name, {}), **above.get(name, {})}
    return merged


def _over_model(model: Section, common: Section, own: Section) -> Section:
    model, kind = dict(model), model["drive"].get("type", Drive.type)
    if "model" in own and common.get("drive", {}).get("type", kind) != kind:
        common = {**common, "drive": {}}  # The common drive is for the other kind of robot.
    given = _over(common, own)
    for name in ("sensor", "command"):
        part, types = _PARTS[name], [each.get(name, {}).get("type") for each in (model, given)]
        if all(types) and len({part(type=each).kind.topic for each in types}) > 1:
            del model[name]  # Another kind of message does not come on the model's topic.
    section = _over(model, given)
    relative = Sensor(type=section.get("sensor", {}).get("type", "odometry")).kind.relative
    if section.get("origins") == PLACES and "origins" not in given and not relative:
        del section["origins"]
    return section


def _keys_from_model(section: Section, given: Section, at: Key) -> Iterator[tuple[str, Any]]:
    for name, value in section.items():
        if isinstance(value, dict) and name != "origins":
            yield from _keys_from_model(value, given.get(name, {}), (*at, name))
        elif name not in given:
            yield _spelt(*at, name), value


def _drop_unused_drive_keys(common: Section, robots: list[Keys]) -> None:
    """Drop the drive keys that a robot's kind lacks. Refuse a common key that no kind has."""
    drives = [keys.section["drive"] for keys in robots if "drive" in keys.section]
    types = list(dict.fromkeys(drive.get("type", Drive.type) for drive in drives))
    if "holonomic" in types:  # Earlier releases wrote a lookahead for it, which has no effect.
        common = {key: value for key, value in common.items() if key != "lookahead"}
    check_drive_keys(common, types, ("robot", "drive"))
    for drive in drives:
        kept = ("type", "origin", "starts_at_origin", *_drive(drive).kind.keys)
        for key in drive.keys() - {*kept}:
            del drive[key]


def _drive(section: Section) -> Drive:
    return Drive(type=section.get("type", Drive.type))


def _fill_lags(world: Section, models: dict[Keys, RobotModel], filled: dict[str, Any]) -> None:
    """Set `actuator_lag` to the shortest lag of any model. Slower robots get an `extra_lag`."""
    lags = {
        keys: model.sections.get("world", {}).get("actuator_lag") for keys, model in models.items()
    }
    if not (known := {keys: lag for keys, lag in lags.items() if lag is not None}):
        return
    least = world["actuator_lag"] = filled["world.actuator_lag"] = min(known.values())
    for keys, lag in known.items():
        if (extra := round(lag - least, 9)) and "extra_lag" not in keys.section["drive"]:
            keys.section["drive"]["extra_lag"] = filled[_spelt(*keys.at, "drive.extra_lag")] = extra


def _spelt(*key: str | int) -> str:
    return ".".join(map(str, key))


def _fill_from_models(
    sections: dict[str, Section], models: list[RobotModel], filled: dict[str, Any]
) -> None:
    """Fill in `controller` and `world` from the models.

    Where they differ, take the largest faults and period, and the lowest limits on the leader.
    """
    has_driver = any(key in section for key in _DRIVERS for section in sections.values())
    for name in ("controller", "world"):
        offers = [model.sections.get(name, {}) for model in models]
        for key in dict.fromkeys(key for offer in offers for key in offer):
            leads = key.startswith("leader_")
            if key not in sections[name] and not (leads and has_driver):
                value = (min if leads else max)(offer[key] for offer in offers if key in offer)
                sections[name][key] = filled[f"{name}.{key}"] = value
    if models and "law" not in sections["controller"]:
        sections["controller"]["law"] = filled["controller.law"] = "relay"


def _is_base(section: Section, has_plant: bool) -> bool:
    """Whether these keys ask for a mobile base, in a way that earlier releases did not read."""
    if "drive" not in section:
        return False
    drive, sensor = section["drive"], section.get("sensor", {})
    new = drive.keys() - _EARLIER_DRIVE or _drive(drive).type not in _EARLIER_TYPES
    unnamed = Sensor(type=sensor.get("type", Sensor.type)).kind.locates and "fields" not in sensor
    return bool(new or unnamed or not has_plant)


def _fly(robots: dict[str, Keys]) -> bool:
    """Whether the followers fly. It does not matter whether the leader does."""
    flies = {
        _drive(keys.section.get("drive", {})).kind.flies: name
        for name, keys in robots.items()
        if name != LEADER
    }
    if len(flies) > 1:
        raise Mistake(
            ("robot", "each"),
            f"{flies[True]} flies and {flies[False]} does not. Followers make way for each other "
            "in the same axes, so they must all fly or all stay on the ground. Make two fleets",
        )
    return True in flies


def _fill_wiring(section: Section, plant: Plant, flying: bool) -> None:
    """Name the states and inputs of a point that is steered by velocity, or by acceleration."""
    sensor, command = section.setdefault("sensor", {}), section.setdefault("command", {})
    sensor.setdefault("type", "odometry")
    command.setdefault("type", "twist")
    if not Sensor(type=sensor["type"]).kind.gives_heading:
        command.setdefault("frame", "map")
    axes, (n, p) = "xyz"[: 2 + flying], plant.B.shape
    chain = np.array_equal(np.c_[plant.A, plant.B], np.eye(n, n + p, p))
    if chain and p == len(axes) and (n == p or (n, p) == (4, 2)):
        states = [*axes, *(f"v{axis}" for axis in axes)][:n]
        picked = range(n) if plant.C is None else plant.C.argmax(axis=1)
        sensor.setdefault("fields", [states[k] for k in picked])
        command.setdefault("fields", [("v" if n == p else "a") + axis for axis in axes])


def _graph(graph: Section, followers: tuple[str, ...], plant: Plant, robot: Section) -> Section:
    if "column" not in graph:
        if "pinned" not in graph:
            about = SCHEMA["properties"]["graph"]["properties"]["pinned"]["description"]
            raise Mistake(("graph", "pinned"), f"is missing; add it, or give graph.column. {about}")
        return graph
    if "offsets" in graph:
        raise Mistake(
            ("graph", "column"),
            "graph.offsets already gives the places; keep only one of the two keys",
        )
    fields = robot.get("sensor", {}).get("fields", []) if plant.C is None else []
    free = plant.positions or np.flatnonzero(~plant.A.any(axis=0)).tolist() or [0]
    along = fields.index("x") if "x" in fields[: len(plant.A)] else free[0]
    back = -graph["column"] * np.eye(len(plant.A))[along]
    offsets = {name: (k * back).round(12) + 0.0 for k, name in enumerate(followers, 1)}
    return {"edges": "path", "pinned": [followers[0]], "frame": TRAIL, "offsets": offsets, **graph}
