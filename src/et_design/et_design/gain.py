"""The gain."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import solve_continuous_are

from et_core.arrays import Floats


@dataclass(frozen=True, eq=False)
class Gain:
    Q: Floats
    R: Floats
    Y: Floats
    K: Floats


def find_gain(A: Floats, B: Floats, Q: Floats, R: Floats, coupling: float, alpha: float) -> Gain:
    Y = solve_continuous_are(A, B, Q, R / (2 * coupling))
    return Gain(Q, R, Y, -np.linalg.solve(R, B.T @ Y) / alpha)
