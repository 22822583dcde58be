"""Scenarios to test with, made by changing the examples."""

import copy

import yaml

from et_bringup.resources import examples_dir
from et_design.designer import design
from et_scenario import parse_scenario


def changed(mapping, **sections):
    """Merge changes into a scenario's mapping. None removes a key."""
    return _merged(mapping, sections)


def _merged(mapping, changes):
    result = copy.deepcopy(mapping)
    for key, value in changes.items():
        if value is None:
            result.pop(key, None)
        elif isinstance(value, dict):
            result[key] = _merged(result.get(key, {}), value)
        else:
            result[key] = value
    return result


def example(name, **sections):
    return changed(yaml.safe_load((examples_dir() / f"{name}.yaml").read_text()), **sections)


def small(**sections):
    """Three of the demo's pendulums in a chain, at 100 Hz for four seconds."""
    base = example(
        "demo",
        graph={"followers": 3, "pinned": [1]},
        controller={"period": 0.01, "trigger": {"nu": 0.05, "sigma": 0.4}},
        simulation={"duration": 4, "initial_states": None},
    )
    return changed(base, **sections)


def designed(mapping):
    return design(parse_scenario(mapping))


def written(mapping, folder, name="scenario.yaml"):
    path = folder / name
    path.write_text(yaml.safe_dump(mapping))
    return path


def localised(**robot):
    """One base that is steered by its speed, 1 m behind the leader, with tf for a sensor."""
    base = {
        "plant": {"A": [[0, 0], [0, 0]], "B": [[1, 0], [0, 1]]},
        "graph": {"followers": ["ada"], "edges": [], "pinned": ["ada"], "offsets": {1: [-1, 0]}},
        "controller": {"law": "relay", "period": 0.05, "Q": 1, "R": 1, "sensor_timeout": 60},
        "robot": {
            "sensor": {"type": "tf", "fields": ["x", "y"]},
            "command": {"type": "twist", "fields": ["vx", "vy"]},
        },
        "simulation": {"dynamics": "mobile", "duration": 2},
    }
    return changed(base, robot=robot)
