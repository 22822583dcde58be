"""Prediction for dx/dt = f(x, u), by classical Runge-Kutta steps."""

import math
from collections.abc import Callable

import numpy as np

from et_core.arrays import Floats
from et_core.prediction.base import Predictor

#: f(x, u) for many robots at once: x is (n, robots), u is (p, robots), the result is like x.
Field = Callable[[Floats, Floats], Floats]

_RADIANS_A_STEP = 0.05  # Phase of the fastest mode. A step's relative error is then about 3e-9.
_LONGEST_STEP = 0.02


class Nonlinear(Predictor):
    """Integrates `field`. Its linearisation `A` sets the step."""

    horizon = 120.0

    def __init__(self, field: Field, A: Floats) -> None:
        self.field = field
        self._states = len(A)
        fastest = float(np.abs(np.linalg.eigvals(A)).max())
        self._longest = _RADIANS_A_STEP / max(fastest, _RADIANS_A_STEP / _LONGEST_STEP)

    def bent(self, x: Floats) -> Floats:
        """Return g(x), for a model dx/dt = A g(x) + Bu. `x` is (n, robots), as in `field`."""
        return x

    def flow(self, rows: Floats, seconds: float) -> Floats:
        moved = rows.copy()
        if seconds == 0:
            return moved
        f, n = self.field, self._states
        x, u = rows[:, :n].T, rows[:, n:].T
        steps, h = self._steps(seconds)
        for _ in range(steps):
            k1 = f(x, u)
            k2 = f(x + h / 2 * k1, u)
            k3 = f(x + h / 2 * k2, u)
            k4 = f(x + h * k3, u)
            x = x + h / 6 * (k1 + 2 * (k2 + k3) + k4)
        moved[:, :n] = x.T
        return moved

    def _steps(self, seconds: float) -> tuple[int, float]:
        count = math.ceil(abs(seconds) / self._longest)
        return count, seconds / count
