"""`robot.origins: places`: where each robot stands at the fleet's first start."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from et_core.config import LEADER
from et_scenario.arrays import frozen
from et_scenario.formation import start_heading, starting_places
from et_scenario.mistake import Mistake
from et_scenario.model import Scenario
from et_scenario.robot import Keys, state_fields
from et_scenario.schema import PLACES


def with_origins_at_places(scenario: Scenario, robots: Mapping[str, Keys]) -> Scenario:
    """Put the origin of each robot with `origins: places` at its place, unless one is given."""
    interfaces = dict(scenario.interfaces)
    asking = [name for name, keys in robots.items() if keys.section.get("origins") == PLACES]
    if not asking:
        return scenario
    sensors = {name: interfaces[name].sensor.kind for name in asking}
    asking = [name for name, kind in sensors.items() if kind.locates and kind.gives_heading]
    fields = state_fields(scenario.plant, interfaces[LEADER].sensor) if asking else []
    if not {"x", "y"} <= {*fields}:
        raise Mistake(
            ("robot", "origins"),
            f"`{PLACES}` needs a sensor that gives x, y and a heading, such as odometry; remove "
            "this key",
        )
    heading = start_heading(scenario)
    places = np.vstack([scenario.simulation.initial_states[:1], starting_places(scenario)])
    by_name = dict(zip(scenario.names, places, strict=True))
    for name in asking:
        drive, sensor = interfaces[name].drive, interfaces[name].sensor
        if drive.origin is not None:
            continue
        place, ahead = (
            dict(zip(fields, by_name[name], strict=True)),
            drive.kind.steered_point(drive),
        )
        axle = place["x"] - ahead * np.cos(heading), place["y"] - ahead * np.sin(heading)
        drive = replace(drive, origin=frozen(np.array([*axle, heading])), starts_at_origin=True)
        if "z" in sensor.fields and sensor.offset is None:  # An origin has no height.
            sensor = replace(sensor, offset=frozen(place["z"] * (np.array(sensor.fields) == "z")))
        interfaces[name] = replace(interfaces[name], drive=drive, sensor=sensor)
    return replace(scenario, interfaces=interfaces)
