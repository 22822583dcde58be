"""Exact prediction for dx/dt = Ax + Bu."""

import math

import numpy as np

from et_core.arrays import Floats
from et_core.prediction.base import Predictor

_TERMS = 16  # With a norm of at most 1/2, the next Taylor term is under 1e-18.
_CACHED_STEPS = 8


class Linear(Predictor):
    """x(t) = e^{At} x + Γ(t) u, read from the exponential of G = [[A, B], [0, 0]].

    Stamps jitter on hardware, so each tick may need a new exponential. Keeping the Taylor
    terms of G makes that one small product, and spares robots a need for SciPy.
    """

    horizon = 3600.0

    def __init__(self, A: Floats, B: Floats) -> None:
        n, p = B.shape
        G = np.block([[A, B], [np.zeros((p, n + p))]])
        self._size = n + p
        self._norm = float(np.linalg.norm(G, 1)) or 1.0
        terms = [np.eye(n + p)]
        for order in range(1, _TERMS):
            terms.append(terms[-1] @ G.T / (self._norm * order))
        self._terms = np.reshape(terms, (_TERMS, -1))
        self._orders = np.arange(float(_TERMS))
        self._cache: dict[float, Floats] = {}

    def flow(self, rows: Floats, seconds: float) -> Floats:
        step = self._cache.get(seconds)
        if step is None:
            if len(self._cache) >= _CACHED_STEPS:
                self._cache.clear()
            step = self._cache[seconds] = self._exponential(seconds)
        moved: Floats = rows.dot(step)
        return moved

    def flow_each(self, rows: Floats, seconds: Floats) -> Floats:
        scaled = self._norm * seconds
        squarings = max(0, math.frexp(abs(scaled).max())[1] + 1)
        powers = np.ldexp(scaled, -squarings)[:, None] ** self._orders
        steps = powers.dot(self._terms).reshape(-1, self._size, self._size)
        for _ in range(squarings):
            steps = steps @ steps
        moved: Floats = np.einsum("ri,rij->rj", rows, steps)
        return moved

    def switch_input(self, rows: Floats, u: Floats, seconds_ago: float) -> Floats:
        # Superposition avoids running a stiff model backwards.
        p = u.shape[1]
        change = np.zeros_like(rows)
        change[:, -p:] = u - rows[:, -p:]
        switched = rows + self.flow(change, seconds_ago)
        switched[:, -p:] = u
        return switched

    def _exponential(self, seconds: float) -> Floats:
        """Return e^{G·seconds}, transposed, by scaling and squaring."""
        scaled = self._norm * seconds
        squarings = max(0, math.frexp(scaled)[1] + 1)
        powers = math.ldexp(scaled, -squarings) ** self._orders
        step: Floats = powers.dot(self._terms).reshape(self._size, self._size)
        for _ in range(squarings):
            step = step.dot(step)
        return step
