"""Wheeled fleets in formation, made from examples/convoy.yaml."""

from pathlib import Path

import numpy as np
from scipy.spatial import KDTree

from support.scenarios import changed, example

CASES = Path(__file__).parents[1] / "formations" / "cases"
#: What the design chooses for the example, roughly, so that nothing is searched for.
TUNED = {"Q": 1, "R": 0.05, "drift": 0.03, "look_ahead": 0.3, "estimator_rate": 11}
SIDES = {"left": 0.5, "right": -0.5}
WEDGE = {f"{side}_{k}": [-0.8 * k, y * k] for k in (1, 2, 3) for side, y in SIDES.items()}


def convoy(count=4, gap=0.9, **sections):
    """Differential drives in a chain, which start in their places."""
    fleet = example("convoy", graph=None, robot={"origins": None})
    offsets = {k: [-gap * k, 0] for k in range(1, count + 1)}
    fleet["graph"] = {"followers": count, "edges": "path", "pinned": [1], "offsets": offsets}
    fleet["graph"]["frame"] = "trail"
    return changed(fleet, **sections)


def tuned(fleet):
    """The same with a full controller and no `max_error`."""
    weights = {"Q": np.diag([20, 20, 1, 1]).tolist()} if len(fleet["plant"]["A"]) == 4 else {}
    goal = {"max_error": None} if fleet["goal"].get("min_separation") else None
    offsets = list(fleet["graph"]["offsets"].values())
    starts = fleet["simulation"].get("initial_states", [[0] * len(offsets[0]), *offsets])
    world, simulation = {"leader_max_input": 1}, {"initial_states": starts}
    return changed(fleet, goal=goal, controller=TUNED | weights, world=world, simulation=simulation)


def accelerated(fleet):
    """The same bases, steered by acceleration."""
    graph = fleet["graph"]
    return changed(
        fleet,
        plant={"A": np.eye(4, k=2).tolist(), "B": np.eye(4, 2, k=-2).tolist(), "positions": [0, 1]},
        graph={"offsets": {name: [*offset, 0, 0] for name, offset in graph["offsets"].items()}},
        controller={"max_input": 1.5},
        robot={"sensor": {"fields": ["x", "y", "vx", "vy"]}, "command": {"fields": ["ax", "ay"]}},
    )


def straight(speed, duration):
    return {"duration": duration, "leader_input": [[0, 0, 0], [2, speed, 0]]}


def eight(speed, turn):
    """A leader that drives one whole circle to the left, and one to the right."""
    lap = round(2 * np.pi / turn)
    rows = [[0, 0, 0], [2, speed, 0], [5, speed, turn], [2 + lap, speed, turn]]
    rows += [[8 + lap, speed, -turn], [5 + 2 * lap, speed, -turn], [8 + 2 * lap, speed, 0]]
    return {"duration": 10 + 2 * lap, "leader_input": rows}


def wedge(**sections):
    """Six in the leader's frame, which can become a column. Each hears the two before it there."""
    names = list(WEDGE)
    column = {name: [-0.8 * k, 0] for k, name in enumerate(names, 1)}
    edges = [[a, b] for k, b in enumerate(names) for a in names[max(k - 2, 0) : k]]
    fleet = convoy(graph=None, controller={"max_speed": 0.9}, simulation=eight(0.3, 0.12))
    fleet["graph"] = {
        "followers": names,
        "edges": edges,
        "pinned": names[:2],
        "frame": "leader",
        "offsets": WEDGE,
        "shapes": {"column": column},
    }
    return changed(fleet, **sections)


def blocked(robot, start, end):
    return {"events": [{"at": start, "block": robot}, {"at": end, "unblock": robot}]}


def off_path(trace):
    """How far any follower was from the leader's path, which began along the x axis."""
    path = np.vstack([trace.states[0, 0, :2] - [10, 0], trace.states[:, 0, :2]])
    along = np.r_[0, np.linalg.norm(np.diff(path, axis=0), axis=1).cumsum()]
    dense = [np.interp(np.arange(0, along[-1], 0.002), along, axis) for axis in path.T]
    return KDTree(np.transpose(dense)).query(trace.states[:, 1:, :2])[0].max()
