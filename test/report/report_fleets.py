"""Small fleets of each kind that the views can draw."""

import numpy as np

from et_design.designer import design
from et_scenario import parse_scenario
from support.scenarios import changed

TRIGGER = {"mu": 0.1, "omega": 0.001, "nu": 2.5, "sigma": 0.4, "gamma": 1e-3}


def pendulums(followers=3, duration=2.0, **changes):
    return changed(
        {
            "plant": {"A": [[0, 1], [-9.8, 0]], "B": [0, -1]},
            "graph": chains(followers),
            "controller": {
                "period": 0.01,
                "drift": 0.001,
                "Q": [[10.59, 0.42], [0.42, 1.05]],
                "R": 1.1394,
                "theta": 0.6971,
                "alpha": 0.0877,
                "trigger": TRIGGER,
            },
            "simulation": {"dynamics": "pendulum", "duration": duration},
        },
        **changes,
    )


def rovers(duration=4.0, **changes):
    return changed(
        {
            "plant": {"A": np.eye(4, k=2).tolist(), "B": np.eye(4, 2, k=-2).tolist()},
            "graph": {**chains(2), "offsets": {1: [-1, 1, 0, 0], 2: [-1, -1, 0, 0]}},
            "controller": {"law": "relay", "period": 0.02, "drift": 0.02, "Q": 1, "R": 1},
            "robot": {
                "sensor": {"type": "odometry", "fields": ["x", "y", "vx", "vy"]},
                "command": {"type": "twist", "fields": ["ax", "ay"]},
            },
            "simulation": {
                "dynamics": "mobile",
                "duration": duration,
                "leader_input": [[0, 0.5, 0], [duration, 0.5, 0.3]],
            },
        },
        **changes,
    )


def any_plant(states, followers=3, **changes):
    return changed(
        {
            "plant": {
                "A": (np.eye(states, k=1) - np.eye(states, k=-1)).tolist(),
                "B": np.eye(states)[:, ::2].tolist(),
            },
            "graph": chains(followers),
            "controller": {"law": "periodic", "period": 0.02, "interval": 0.1, "Q": 1, "R": 1},
            "simulation": {"duration": 2.0},
        },
        **changes,
    )


def chains(followers):
    pinned = list(range(1, followers + 1, 5))
    return {"followers": followers, "edges": "path", "directed": True, "pinned": pinned}


def designed(mapping, source="fleet.yaml"):
    return design(parse_scenario(mapping, source))
