"""The true pendulum whose linearisation is a given (A, B)."""

import numpy as np

from et_core.arrays import Floats
from et_core.errors import InputError
from et_core.prediction.nonlinear import Nonlinear


def pendulum(A: Floats, B: Floats) -> Nonlinear:
    """dx/dt = A (sin θ, ω) + Bu. A positive A[1][0] makes θ = 0 the upright position."""
    if A.shape != (2, 2) or A[0].tolist() != [0, 1] or B[0].any():
        raise InputError(
            "the pendulum model needs the state (angle, angular velocity): "
            "A = [[0, 1], [-g/l, -damping]] and a first row of B that is zero"
        )

    def field(x: Floats, u: Floats) -> Floats:
        bent = x.copy()
        bent[0] = np.sin(x[0])
        rate: Floats = A.dot(bent) + B.dot(u)
        return rate

    return Nonlinear(field, A)
