"""A slope, a wind or a weak motor leaves no lasting error, and nothing winds up."""

import numpy as np
import pytest

import et_fleet
from et_sim.batch import Batch
from et_sim.simulator import Simulator
from support.driven import THREE_CARTS
from support.formations import convoy, straight, tuned
from support.scenarios import changed, designed

#: Three carts behind a leader that stands, each with a constant bias of up to 0.5 m/s².
SLOPE = {
    **THREE_CARTS,
    "controller": {
        "law": "relay",
        "period": 0.02,
        "max_input": 3,
        "Q": [[1, 0], [0, 0.04]],
        "R": 6e-3,
        "drift": 0.1,
        "look_ahead": 0.8,
        "estimator_rate": 11.5,
        "safe_command": "brake",
    },
    "world": {
        "leader_max_input": 1,
        "actuator_lag": 0.1,
        "sensor_noise": 0.002,
        "delay": 0.02,
        "disturbance": 0.5,
    },
    "simulation": {
        "leader_input": [[0, 0]],
        "duration": 16,
        "initial_states": [[0, 0], [-2, 0], [-4, 0], [-6, 0]],
    },
}


def late_error(trace):
    """Of the follower that is worst off: its mean error along x, over the last four seconds."""
    late = trace.times > trace.duration - 4
    offsets = trace.states[0, 1:, 0] - trace.states[0, 0, 0]
    errors = trace.states[late, 1:, 0] - trace.states[late, :1, 0] - offsets
    return abs(errors.mean(axis=0)).max()


def test_on_a_slope_the_error_dies_out():
    fleets = SLOPE, changed(SLOPE, controller={"max_bias": 0})
    cancelled, left = et_fleet.simulate_many(map(designed, fleets))
    assert late_error(cancelled) < 0.002 and late_error(left) > 0.02


def test_a_weak_base_keeps_up():
    weak = tuned(convoy(2, world={"actuator_strength": 0.7}, simulation=straight(0.25, 14)))
    fleets = weak, changed(weak, controller={"max_bias": 0})
    cancelled, left = et_fleet.simulate_many(map(designed, fleets))
    assert late_error(cancelled) < 0.005 and late_error(left) > 0.02


@pytest.mark.parametrize("hindrance", ["blocked", "paused", "at its limit"])
def test_nothing_winds_up(hindrance):
    """The leader moves on by 2 m, or 8 m, while the last follower is hindered."""
    push = 2 if hindrance == "at its limit" else 0.5
    moves = [[0, 0], [8, 0], [8.01, push], [10, push], [10.01, -push], [12, -push], [12.01, 0]]
    fleet = changed(SLOPE, controller={"max_input": 1.5}, simulation={"leader_input": moves})
    if hindrance == "blocked":
        fleet["world"]["events"] = [{"at": 8, "block": 3}, {"at": 14, "unblock": 3}]
    simulator = Simulator(Batch([designed(fleet)]))
    followers, learned = simulator.followers, []
    while simulator.world.tick < 700:
        if simulator.world.tick == 400 and hindrance == "paused":
            followers.supervisor.hold(np.array([2]), True)
        simulator.step()
        learned.append(followers.bias.estimate[2, 0])
    assert abs(learned[399]) > 0.1
    assert learned[-100:] == pytest.approx([learned[399]] * 100, abs=0.1)
