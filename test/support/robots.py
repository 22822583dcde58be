"""Fleets of named and unlike robots, with a controller given by hand."""

import numpy as np

from et_scenario import parse_scenario
from support.scenarios import changed, designed, example

CAR = {"type": "ackermann", "wheelbase": 0.33, "max_steering_angle": 0.4, "max_speed": 2}
#: About what a design chooses, so that nothing is searched for.
GAINS = {"Q": 20, "R": 1, "drift": 0.01, "look_ahead": 0.3, "estimator_rate": 11}


def fleet(name, **sections):
    """An example with a full controller, whose robots start in their places."""
    mapping = example(name, **sections)
    starts = parse_scenario(mapping).simulation.initial_states
    return changed(
        mapping,
        goal={"max_error": None},
        controller=GAINS | mapping.get("controller", {}),
        simulation={"initial_states": starts.tolist()},
    )


def started_aside(mapping, robot, *change):
    starts = np.array(mapping["simulation"]["initial_states"])
    starts[robot] += change
    return changed(mapping, simulation={"initial_states": starts.tolist()})


def run(mapping):
    """Return a trace with every tick."""
    from et_sim.simulator import simulate

    return simulate(designed(mapping), samples=10**5)
