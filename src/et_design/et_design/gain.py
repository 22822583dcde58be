"""The gain: from the Riccati inequality that both theorems share, or for a lagging relay."""

import warnings
from collections.abc import Callable

import numpy as np
from scipy.linalg import solve_continuous_are, solve_discrete_are

from et_core.arrays import Floats
from et_core.errors import InputError
from et_core.laws import law_named
from et_core.observer import lagged
from et_design.sampling import discretise
from et_design.values import Gain, Weighting
from et_scenario.model import Controller, Plant, Scenario

# A computed solution of the equation can miss the inequality by its rounding error. So it is
# solved for a Q that is larger by these margins, and the first that passes the recheck is used.
_MARGINS = (1e-10, 1e-8, 1e-6, 1e-5, 1e-4, 1e-3, 1e-2)


def find_gain(plant: Plant, weighting: Weighting, Q: Floats, R: Floats, solver: str) -> Gain:
    """Solve YA + A'Y − 2cYBR⁻¹B'Y + Q ≤ 0, with c the weighting's coupling."""
    A, B, cost = plant.A, plant.B, R / (2 * weighting.coupling)
    solve = _lmi_solver() if solver == "lmi" else solve_riccati
    for margin in _MARGINS:
        Y = solve(A, B, Q * (1 + margin), cost)
        if Y is not None and satisfies_inequality(A, B, Q, cost, Y := (Y + Y.T) / 2):
            return Gain(Q, R, Y, -np.linalg.solve(R, B.T @ Y) / weighting.alpha)
    cure = "set controller.solver to riccati, or " if solver == "lmi" else ""
    raise InputError(
        f"controller.Q and controller.R: the {solver} solver found no solution of the Riccati "
        f"inequality that passes a recheck: {cure}choose weights and units that bring the numbers "
        "closer to 1"
    )


def gain_for(scenario: Scenario, weighting: Weighting, controller: Controller) -> Gain:
    """Return the gain for a controller whose Q, R and period are set."""
    Q, R, period = controller.Q, controller.R, controller.period
    assert Q is not None and R is not None and period is not None
    if controller.K is not None:
        _check_given_gain(scenario, weighting, controller.K)
        return Gain(Q, R, np.eye(len(Q)), controller.K)
    if scenario.max_error and law_named(controller.law).relays:
        return _sampled_gain(scenario.plant, scenario.world.actuator_lag, period, Q, R)
    return find_gain(scenario.plant, weighting, Q, R, controller.solver)


def _check_given_gain(scenario: Scenario, weighting: Weighting, K: Floats) -> None:
    A, B = scenario.plant.A, scenario.plant.B
    modes = weighting.network.steering(scenario.controller.law).eigenvalues
    if np.linalg.eigvals(A + np.multiply.outer(modes, B @ K)).real.max() >= 0:
        raise InputError(
            "controller.K does not steady this fleet: the loop is unstable at every period. Check "
            "the sign of K. The input is u = −Kz, where z is the neighbours' states minus the "
            "follower's own"
        )


def _sampled_gain(plant: Plant, lag: float, period: float, Q: Floats, R: Floats) -> Gain:
    """Return the discrete LQR gain of one robot, with its lagging inputs as further states."""
    (n, p), (A_d, B_d), (mean, left) = plant.B.shape, discretise(plant, period), lagged(lag, period)
    A = np.block([[A_d, mean * B_d], [np.zeros((p, n)), left * np.eye(p)]])
    B = np.vstack([(1 - mean) * B_d, (1 - left) * np.eye(p)])
    scale = np.abs(R).max()
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            P = solve_discrete_are(A, B, np.pad(Q, (0, p)) / scale, R / scale)
    except (np.linalg.LinAlgError, ValueError):
        raise InputError(
            f"controller.period: no gain stabilises this plant at a period of {period:g} s: "
            "shorten the period, or choose units that bring the numbers closer to 1"
        ) from None
    gain = np.linalg.solve(R / scale + B.T @ P @ B, B.T @ P @ A)
    return Gain(Q, R, scale * period * P[:n, :n], -gain[:, :n], gain[:, n:] if lag else None)


def satisfies_inequality(A: Floats, B: Floats, Q: Floats, R: Floats, Y: Floats) -> bool:
    """Whether Y > 0 and YA + A'Y − YBR⁻¹B'Y + Q ≤ 0, with no tolerance."""
    residual = Y @ A + A.T @ Y - Y @ B @ np.linalg.solve(R, B.T @ Y) + Q
    return bool(
        np.isfinite(residual).all()
        and np.linalg.eigvalsh(Y)[0] > 0
        and np.linalg.eigvalsh(residual + residual.T)[-1] <= 0
    )


def solve_riccati(A: Floats, B: Floats, Q: Floats, R: Floats) -> Floats | None:
    """Return SciPy's solution of YA + A'Y − YBR⁻¹B'Y + Q = 0, if it has one."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            Y: Floats = solve_continuous_are(A, B, (Q + Q.T) / 2, (R + R.T) / 2)
        except (np.linalg.LinAlgError, ValueError):
            return None
    return Y


def _lmi_solver() -> Callable[[Floats, Floats, Floats, Floats], Floats | None]:
    try:
        from et_design.convex import solve_lmi
    except ImportError:
        raise InputError("controller.solver: lmi needs cvxpy: install it, or use riccati") from None
    return lambda A, B, Q, R: solve_lmi(A, B @ np.linalg.solve(R, B.T), Q)
