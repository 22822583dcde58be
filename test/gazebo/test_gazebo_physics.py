"""The pendulums in real Gazebo move as the equations say."""

import os
import re
from contextlib import closing

import numpy as np
import pytest
from gazebo_support import INVERTED, TINY, pendulums, require_gazebo, server_under
from scipy.integrate import solve_ivp

from benchmarks.gazebo import free_period, true_period
from et_core.errors import RunError
from et_sim.gazebo.modern import server
from et_sim.gazebo.modern.pendulums import PendulumPlant
from et_sim.gazebo.world import world_sdf

pytestmark = pytest.mark.gazebo
PERIOD = 0.005


def test_a_free_pendulums_period_matches_theory():
    scenario = pendulums(states=[[0.05, 0], [1.0, 0], [2.5, 0], [0, 3.0]])
    assert free_period(require_gazebo(), scenario) == pytest.approx(true_period(scenario), rel=1e-3)
    assert true_period(scenario)[0] == pytest.approx(2 * np.pi / 9.8**0.5, rel=2e-4)


def test_the_worlds_gravity_sets_the_period_and_the_scenario_does_not(monkeypatch):
    def heavier(*arguments, **options):
        return re.sub("<gravity>.*<", "<gravity>0 0 -39.2<", world_sdf(*arguments, **options))

    monkeypatch.setattr(server, "world_sdf", heavier)
    found = free_period(require_gazebo(), pendulums(), seconds=3)
    assert found == pytest.approx(true_period(pendulums()) / 2, rel=1e-3)


@pytest.mark.parametrize("model", [INVERTED, TINY], ids=["inverted", "tiny"])
def test_inputs_initial_states_and_pushes_act_as_in_the_model(model):
    (stiffness, friction), gain = model["A"][1], model["B"][1][0]
    rate = abs(stiffness) ** 0.5
    start = np.array([[0.0, 0.0], [0.3, -0.5 * rate], [-4.0, 0.2 * rate]])
    u = np.array([[0.3], [-0.2], [0.1]]) * abs(stiffness / gain)
    change, ticks = np.array([0.4, -0.3 * rate]), round(1.5 / rate / PERIOD)

    def moved(states):
        def field(_, x):
            angle, speed = x.reshape(2, -1)
            return np.r_[speed, stiffness * np.sin(angle) + friction * speed + gain * u[:, 0]]

        span = (0, ticks * PERIOD)
        return solve_ivp(field, span, states.T.ravel(), rtol=1e-9).y[:, -1].reshape(2, -1).T

    with closing(PendulumPlant(require_gazebo(), pendulums(model, start), PERIOD)) as plant:
        assert plant.state == pytest.approx(start, abs=1e-12)
        for _ in range(2):
            before = plant.state.copy()
            for _ in range(ticks):
                plant.step(u)
            assert np.abs((plant.state - moved(before)) / [1, rate]).max() < 0.01
            pushed = plant.state + np.outer([0, 1, 0], change)
            plant.push(1, change)
            assert plant.state == pytest.approx(pushed, abs=1e-12)


def test_a_placed_leader_a_bad_torque_and_a_dead_gazebo():
    with closing(PendulumPlant(require_gazebo(), pendulums(), PERIOD)) as plant:
        for angle in np.linspace(0, 0.5, 5):
            plant.place(np.array([0]), np.array([[angle, 1.0]]))
            plant.step(np.zeros((2, 1)))
            swung = [angle + PERIOD, 1 - 9.8 * np.sin(angle) * PERIOD]
            assert plant.state[0] == pytest.approx(swung, abs=2e-3)
        with pytest.raises(RunError, match="not finite"):
            plant.step(np.array([[0], [np.nan]]))
        server_under(os.getpid()).kill()
        with pytest.raises(RunError, match="Gazebo stopped"):
            for _ in range(1000):
                plant.step(np.zeros((2, 1)))
