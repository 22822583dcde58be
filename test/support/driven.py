"""Small fleets behind a driven leader, which are quick to design."""

import numpy as np

from support.scenarios import changed

#: The plant and the graph of three carts in a chain, which measure only their positions.
THREE_CARTS = {
    "plant": {"A": [[0, 1], [0, 0]], "B": [0, 1], "C": [1, 0], "positions": [0]},
    "graph": {
        "followers": 3,
        "edges": "path",
        "pinned": [1],
        "offsets": {1: [-2, 0], 2: [-4, 0], 3: [-6, 0]},
    },
}


def weaving(duration=12.0, size=1.0):
    """Rows [time, position, speed] of a leader that starts at rest, and then speeds and slows."""
    times = np.arange(0, duration + 0.01, 0.05)
    position = size * (2 * times - 2 * np.sin(times) + 0.1 * (1 - np.cos(2.5 * times)))
    speed = size * (2 - 2 * np.cos(times) + 0.25 * np.sin(2.5 * times))
    return np.column_stack([times, position, speed]).tolist()


def carts(**sections):
    base = {
        "plant": {"A": [[0, 1], [0, 0]], "B": [0, 1], "positions": [0]},
        "graph": {
            "followers": 2,
            "edges": "path",
            "pinned": [1],
            "offsets": {1: [-2, 0], 2: [-4, 0]},
        },
        "goal": {"max_error": 0.2},
        "controller": {"law": "relay", "period": 0.05, "max_input": 6},
        "world": {"sensor_noise": [0.005, 0.01], "actuator_lag": 0.1, "delay": 0.03},
        "simulation": {"leader_trace": weaving()},
    }
    return changed(base, **sections)


def tuned_carts(**sections):
    """The same with a full controller and no goal, so that nothing is searched for."""
    controller = {"Q": [[10, 0], [0, 1]], "R": 0.02, "drift": 0.05, "look_ahead": 0.4}
    return changed(carts(goal=None, controller=controller), **sections)
