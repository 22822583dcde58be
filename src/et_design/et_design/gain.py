"""The gain, from the Riccati inequality that both theorems share."""

import warnings
from collections.abc import Callable

import numpy as np
from scipy.linalg import solve_continuous_are

from et_core.arrays import Floats
from et_core.errors import InputError
from et_design.values import Gain, Weighting
from et_scenario.model import Plant

# A solution of the equation misses the inequality by its own error. Solving for a slightly
# larger Q makes room; the least margin that survives the recheck is used.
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
        f"controller.Q and controller.R: the {solver} solver found no Y that passes a recheck of "
        f"the Riccati inequality: {cure}choose weights and units that bring the numbers nearer 1"
    )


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
