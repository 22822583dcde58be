"""`check` tries leaders that a design was not tuned on, and says which."""

from dataclasses import replace

from et_fleet import check, simulate
from et_scenario.model import Goal
from support.scenarios import changed, designed

#: A controller that keeps 0.1 m behind a leader that is gentle at its limit.
FULL_THEN_BRAKE = {
    "plant": {"A": [[0, 1], [0, 0]], "B": [0, 1], "C": [1, 0], "positions": [0]},
    "graph": {
        "followers": 3,
        "edges": "path",
        "pinned": [1],
        "offsets": {1: [-2, 0], 2: [-4, 0], 3: [-6, 0]},
    },
    "controller": {
        **{"law": "relay", "period": 0.02, "max_input": 3, "heartbeat": 1, "copies": 1},
        **{"Q": [[1, 0], [0, 0.0487223]], "R": 0.00104249, "drift": 0.0658},
        **{"look_ahead": 0.485, "estimator_rate": 11.5},
    },
    "world": {"leader_max_input": 1, "actuator_lag": 0.1, "sensor_noise": 0.002, "delay": 0.02},
    "simulation": {"duration": 12, "initial_states": [[0, 0], [-2, 0], [-4, 0], [-6, 0]]},
}


def given(mapping, max_error):
    """The design of a full controller, with a goal that it was not tried against."""
    design = designed(mapping)
    return replace(design, scenario=replace(design.scenario, goal=Goal(max_error=max_error)))


def test_it_fails_a_design_that_cannot_follow_full_ahead_and_then_full_brake():
    table = [[0, 0], [2, 0], [2.02, 1], [4, 1], [4.02, -1], [6, -1], [6.02, 0]]
    braking = simulate(designed(changed(FULL_THEN_BRAKE, simulation={"leader_input": table})))
    verdict = check(given(FULL_THEN_BRAKE, 0.1), trials=20)
    assert verdict.failures > 10 and verdict.worst_error >= braking.worst_error > 0.1
