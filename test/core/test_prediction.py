import math

import numpy as np
import pytest
from agents import PENDULUM
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp
from scipy.linalg import expm

from et_core.errors import InputError
from et_core.prediction import Linear, make_predictor


def on_columns(x, u):
    return np.array([x[1], -9.8 * np.sin(x[0]) - u[0]])


def on_scalars(x, u):
    return [x[1], -9.8 * math.sin(x[0]) - u[0]]


def mixing_robots(x, u):
    """Right for one robot, but silently wrong on columns."""
    return np.array([x[1], -9.8 * np.sin(x[0]) - np.sum(u)])


def too_short(x, u):
    return [x[1]]


@given(st.integers(0, 10_000), st.floats(-0.1, 3), st.sampled_from([0.0, 1.0, 30.0]))
def test_linear_prediction_is_the_matrix_exponential(seed, seconds, size):
    rng = np.random.default_rng(seed)
    n, p = rng.integers(1, 7), rng.integers(1, 4)
    A, B = size * rng.normal(size=(n, n)), rng.normal(size=(n, p))
    rows = rng.normal(size=(3, n + p))
    wanted = rows @ expm(np.block([[A, B], [np.zeros((p, n + p))]]) * seconds).T
    assert abs(Linear(A, B).flow(rows, seconds) - wanted).max() <= 1e-10 * abs(wanted).max()


@pytest.mark.parametrize("name", ["on_columns", "on_scalars", "mixing_robots", "pendulum"])
def test_nonlinear_prediction_follows_the_true_pendulum(name):
    predictor = make_predictor(name if name == "pendulum" else f"{__name__}:{name}", **PENDULUM)
    rows = np.array([[1.5, 0, 0.3], [-0.4, 2, -1]])
    for start, end in zip(rows, predictor.flow(rows, 2.0), strict=True):
        truth = solve_ivp(
            lambda t, x, u: on_scalars(x, u),
            (0, 2),
            start[:2],
            args=([start[2]],),
            rtol=1e-11,
            atol=1e-12,
        )
        assert end == pytest.approx([*truth.y[:, -1], start[2]], abs=1e-5)


@pytest.mark.parametrize("angle", [0.3, math.inf])
def test_a_pendulum_moves_alike_alone_and_in_a_crowd(angle):
    predictor = make_predictor(
        "pendulum", np.array([[0, 1], [4, -0.5]]), np.array([[0, 0], [1, 2]])
    )
    crowd = np.random.default_rng(0).normal(size=(50, 4))
    crowd[0, 0] = angle
    with np.errstate(invalid="ignore"):
        alone, together = predictor.flow(crowd[:2], -0.3), predictor.flow(crowd, -0.3)
    assert alone == pytest.approx(together[:2], rel=1e-12, nan_ok=True)


@pytest.mark.parametrize("name", ["linear", "pendulum"])
def test_an_input_can_be_switched_after_the_fact(name):
    predictor, start, u = make_predictor(name, **PENDULUM), np.array([[0.5, 0, 0.1]]), np.eye(1)
    late = predictor.switch_input(predictor.flow(start, 0.05), u, seconds_ago=0.05)
    assert late == pytest.approx(predictor.flow(np.array([[0.5, 0, 1]]), 0.05), abs=1e-8)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("pendulm", "use linear, pendulum"),
        ("no_such_module:f", "cannot import"),
        (f"{__name__}:too_short", "2 finite numbers"),
        ("math:sin", "failed on 2 states"),
    ],
)
def test_a_bad_model_is_refused(name, cause):
    with pytest.raises(InputError, match=cause):
        make_predictor(name, **PENDULUM)
