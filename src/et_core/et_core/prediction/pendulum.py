"""The true pendulum whose linearisation is a given (A, B)."""

import math

import numpy as np

from et_core.arrays import Floats
from et_core.errors import InputError
from et_core.prediction.nonlinear import Nonlinear

_FEW_ROWS = 8  # Up to here plain floats beat arrays. A node has a row a neighbour, and its own.


class Pendulum(Nonlinear):
    def __init__(self, A: Floats, B: Floats) -> None:
        def field(x: Floats, u: Floats) -> Floats:
            rate: Floats = A.dot(self.bent(x)) + B.dot(u)
            return rate

        super().__init__(field, A)
        self._gravity, self._friction = A[1].tolist()
        self._torque = B[1]

    def bent(self, x: Floats) -> Floats:
        bent = x.copy()
        bent[0] = np.sin(x[0])
        return bent

    def flow(self, rows: Floats, seconds: float) -> Floats:
        if len(rows) > _FEW_ROWS or seconds == 0:
            return super().flow(rows, seconds)
        steps, h = self._steps(seconds)
        moved = rows.tolist()
        try:
            for row, push in zip(moved, rows[:, 2:].dot(self._torque).tolist(), strict=True):
                for _ in range(steps):
                    row[:2] = self._step(row[0], row[1], push, h)
        except ValueError:  # The sine of infinity, which arrays turn into NaN.
            return super().flow(rows, seconds)
        return np.array(moved).reshape(rows.shape)

    def _step(self, angle: float, w1: float, push: float, h: float) -> tuple[float, float]:
        """The same Runge-Kutta step as that of `Nonlinear`, for one pendulum."""
        g, d = self._gravity, self._friction
        a1 = g * math.sin(angle) + d * w1 + push
        w2 = w1 + h / 2 * a1
        a2 = g * math.sin(angle + h / 2 * w1) + d * w2 + push
        w3 = w1 + h / 2 * a2
        a3 = g * math.sin(angle + h / 2 * w2) + d * w3 + push
        w4 = w1 + h * a3
        a4 = g * math.sin(angle + h * w3) + d * w4 + push
        return angle + h / 6 * (w1 + 2 * (w2 + w3) + w4), w1 + h / 6 * (a1 + 2 * (a2 + a3) + a4)


def pendulum(A: Floats, B: Floats) -> Nonlinear:
    """dx/dt = A (sin θ, ω) + Bu. A positive A[1][0] makes θ = 0 the upright position."""
    if A.shape != (2, 2) or A[0].tolist() != [0, 1] or B[0].any():
        raise InputError(
            "the pendulum model needs the state (angle, angular velocity): "
            "A = [[0, 1], [-g/l, -damping]] and a first row of B that is zero"
        )
    return Pendulum(A, B)
