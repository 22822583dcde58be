"""The pendulums in real Gazebo Classic move as the equations say."""

import os
from contextlib import closing

import numpy as np
import pytest
from gazebo_support import HANGING, INVERTED, TINY, pendulums, require_gazebo, server_under
from scipy.integrate import solve_ivp

from benchmarks.gazebo import free_period, true_period
from et_core.errors import RunError
from et_sim.gazebo.classic.plant import make_plant

pytestmark = pytest.mark.gazebo
PERIOD = 0.005


@pytest.fixture(autouse=True)
def gazebo():
    require_gazebo()


def test_a_free_pendulums_period_matches_theory():
    amplitudes = np.array([0.05, 1.0, 2.5])
    scenario = pendulums(states=np.c_[amplitudes, np.zeros(3)])
    assert free_period(scenario) == pytest.approx(true_period(scenario), rel=1e-3)
    assert true_period(scenario)[0] == pytest.approx(2 * np.pi / 9.8**0.5, rel=2e-4)


@pytest.mark.parametrize("model", [HANGING, INVERTED, TINY])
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

    with closing(make_plant(pendulums(model, start), PERIOD)) as plant:
        assert plant.state == pytest.approx(start, abs=1e-12)
        for _ in range(2):
            before = plant.state.copy()
            for _ in range(ticks):
                plant.step(u)
            assert np.abs((plant.state - moved(before)) / [1, rate]).max() < 0.01
            pushed = plant.state + np.outer([0, 1, 0], change)
            plant.push(1, change)
            assert plant.state == pytest.approx(pushed, abs=1e-12)


def test_two_servers_at_once_give_the_same_bits():
    with (
        closing(make_plant(pendulums(), PERIOD)) as one,
        closing(make_plant(pendulums(), PERIOD)) as other,
    ):
        for u in np.random.default_rng(0).normal(size=(100, 2, 1)):
            one.step(u)
            other.step(u)
        assert one.state.tolist() == other.state.tolist()


def test_a_bad_torque_and_a_dead_server_are_errors_with_a_cause():
    with closing(make_plant(pendulums(), PERIOD)) as plant:
        with pytest.raises(RunError, match="not finite"):
            plant.step(np.array([[0], [np.nan]]))
        server_under(os.getpid()).kill()
        with pytest.raises(RunError, match="Gazebo stopped"):
            for _ in range(1000):
                plant.step(np.zeros((2, 1)))
