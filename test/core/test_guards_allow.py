"""No guard of the nodes trips on a motion that the scenario allows."""

import numpy as np
import pytest

from et_sim.agent_simulator import AgentSimulator, unaligned_clocks
from support.formations import accelerated, convoy, tuned
from support.scenarios import changed, designed

SWING = {"A": [[0, 1], [-9.87, 0]], "B": [0, 1], "C": [1, 0], "positions": [0]}
CART = {"A": [[0, 1], [0, 0]], "B": [0, 1], "positions": [0]}
#: Two masses on springs, of which only the first is seen.
SPRINGS = {
    "A": [[0, 1, 0, 0], [-60, 0, 30, 0], [0, 0, 0, 1], [30, 0, -60, 0]],
    "B": [0, 1, 0, 0],
    "C": [1, 0, 0, 0],
    "positions": [0],
}
PLANTS = {
    "speed": {"A": [[0]], "B": [1]},
    "two inputs that push one way": {"A": [[0, 0], [0, 0]], "B": [[1, 1], [0, 0.3]]},
    "cart": CART,
    "cart by its position": {**CART, "C": [1, 0]},
    "swing": SWING,
    "springs": SPRINGS,
}


def square_wave(size, half_period, seconds, inputs=1):
    """A table of reversals, each within a twentieth of a second."""
    halves = range(round(seconds / half_period))
    times = [(k * half_period + end, k) for k in halves for end in (0, half_period - 0.05)]
    return [[time, *[size * (-1) ** k] * inputs] for time, k in times]


def pair(plant, table, seconds, **world):
    n = len(plant["A"])
    return {
        "plant": plant,
        "graph": {"followers": 1, "edges": [], "pinned": [1]},
        "controller": {"law": "relay", "period": 0.05, "Q": 9, "R": 1, "drift": 0.05},
        "world": {"actuator_lag": 0.1, "sensor_noise": 0.01, **world},
        "simulation": {"duration": seconds, "leader_input": table, "initial_states": [[0] * n] * 2},
    }


def run(design, fleet=AgentSimulator):
    simulator = fleet(design, unaligned_clocks(design, parts=2))
    return simulator.run(), simulator.refusals


def test_an_oscillator_that_is_pushed_in_time_with_its_swing_keeps_its_bound():
    mapping = pair(SWING, square_wave(1, 1, 50), 50, leader_max_input=1)
    gains = {"Q": [[16, 0], [0, 1]], "R": 0.05, "drift": 0.017, "estimator_rate": 15}
    faultless = dict.fromkeys(["actuator_lag", "sensor_noise"])
    design = designed(changed(mapping, world=faultless, controller=gains | {"look_ahead": 0.45}))
    trace, refusals = run(design)
    assert abs(trace.states[:, 0, 0]).max() > 9
    assert (
        not refusals
        and trace.worst_error <= design.max_error_certified < 0.5 == design.fleet.shared.max_jump
    )


@pytest.mark.parametrize("half_period", [0.3, 0.55, 1])
@pytest.mark.parametrize("name", PLANTS)
def test_steps_and_reversals_at_the_leaders_limit_are_believed(name, half_period):
    """The limit is large, so that `max_jump` alone is far too little."""
    inputs = np.size(PLANTS[name]["B"]) // len(PLANTS[name]["A"])
    table = square_wave(200, half_period, 4, inputs)
    mapping = pair(PLANTS[name], table, 4, leader_max_input=200)
    assert not run(designed(changed(mapping, controller={"max_jump": 0.5})))[1]


@pytest.mark.parametrize("kind", ["leader_input", "leader_trace", "twists", "accelerated twists"])
def test_a_leader_with_no_stated_limit_may_do_what_its_script_does(kind):
    mapping = changed(pair(PLANTS["speed"], square_wave(40, 1, 2), 2), controller={"max_jump": 0.5})
    if kind == "leader_trace":
        trace = [[k / 100, 40 * abs(k / 100 - 1) - 40] for k in range(201)]
        mapping = changed(mapping, simulation={"leader_input": None, "leader_trace": trace})
    elif kind != "leader_input":
        table = [[time, speed, 0] for time, speed in square_wave(20, 1, 2)]
        fleet = convoy(1, simulation={"duration": 2, "leader_input": table})
        fleet = tuned(accelerated(fleet) if kind == "accelerated twists" else fleet)
        free = dict.fromkeys(["max_speed", "max_turn_rate", "max_input"])
        mapping = changed(fleet, world={"leader_max_input": None}, controller=free, goal=None)
    assert "leader" not in run(designed(mapping))[1]


def test_a_scripted_push_on_a_speed_that_is_not_measured_is_believed():
    push = [{"at": 1, "push": 1, "change": [0, 30]}]
    mapping = pair(PLANTS["cart by its position"], [[0, 0]], 2, leader_max_input=1, events=push)
    assert not run(designed(mapping))[1]


@pytest.mark.parametrize("name", ["cart by its position", "swing", "springs"])
def test_a_real_jump_of_a_robot_that_swings_is_still_refused(name):
    class Jumping(AgentSimulator):
        def sense(self, robot, values):
            return values + 3 * (robot == 0 and self.time >= 3)

    mapping = pair(PLANTS[name], square_wave(5, 1, 4), 4, leader_max_input=5)
    design = designed(changed(mapping, controller={"max_jump": 0.5}))
    assert [refusal[:2] for refusal in run(design, Jumping)[1].values()] == [(3, "leader")]
