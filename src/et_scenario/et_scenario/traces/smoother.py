"""The motion of a linear model that passes near given samples with the smoothest input.

With z = (x, u) and du/dt = w, it minimises Σ weight·(sample − state)² + ∫‖w‖² dt. That is a Kalman
smoother, and on a point mass a quintic smoothing spline. All knots are solved at once, as one
banded system in z and its multipliers, so the work is linear in their number.
"""

import numpy as np

from et_core.arrays import Floats
from et_scenario.mistake import Mistake

_MAX_BYTES = 2e9
_BATCH = 4096


class Smoother:
    def __init__(self, A: Floats, B: Floats) -> None:
        n, p = B.shape
        self._A = np.block([[A, B / np.abs(B).max(axis=0, initial=0)], [np.zeros((p, n + p))]])
        self._noise = np.diag(np.repeat([0.0, 1.0], [n, p]))
        self._states = n

    def order(self, state: int) -> int:
        """Return how often a state is differentiated before the input shows; 1 if it never does."""
        row = np.eye(len(self._A))[state]
        for order in range(1, self._states + 1):
            row = row @ self._A
            if row[self._states :].any():
                return order
        return 1

    def weight(self, state: int, cutoff: float) -> float:
        """Return the weight, for each second of samples, that halves a wave at `cutoff` Hz."""
        # Off the imaginary axis, so that an undamped mode at that frequency does no harm.
        s = 2 * np.pi * cutoff * np.exp(1.4j)
        response = np.linalg.inv(s * np.eye(len(self._A)) - self._A)[state, self._states :]
        return 1 / (float(np.sum(np.abs(response) ** 2)) or 1.0)

    def hidden(self, states: list[int]) -> Floats:
        """Return orthonormal rows that span the part of z that these states cannot observe."""
        A = self._A / (np.abs(self._A).max() or 1.0)
        seen = np.eye(len(A))[states]
        while True:
            _, sizes, rows = np.linalg.svd(np.vstack([seen, seen @ A]))
            rank = int(np.sum(sizes > 1e-11))
            if rank == len(seen):
                return np.asarray(rows[rank:])
            seen = rows[:rank]

    def solve(self, times: Floats, samples: Floats, weights: Floats) -> tuple[Floats, Floats]:
        """Return the states and their rates, (k, n) each. Unobservable parts start at zero."""
        from scipy.linalg.lapack import dgbsv

        count, n, m = len(times), self._states, len(self._A)
        steps = np.diff(times)
        # In these units a usual step's noise has size 1, which keeps the pivots alike.
        units = np.sqrt(np.abs(np.diag(self._stepped(np.array([np.median(steps)]))[1][0])))
        units[units == 0] = 1.0
        reach = 2 * m - 1
        if 8.0 * count * 2 * m * (3 * reach + 1) > _MAX_BYTES:
            raise Mistake(
                (),
                f"is too long to smooth for a model with {n} coupled states; split it into shorter "
                "recordings",
            )
        # Each knot has 2m unknowns: the multiplier of the step that led to it, and then z.
        bands = np.zeros((count, 2 * m, 3 * reach + 1))

        def put(knots: slice, row: int, column: int, blocks: Floats) -> None:
            for j in range(m):
                top = 2 * reach + row - column - j
                bands[knots, column + j, top : top + m] = blocks[..., j]

        for start in range(0, count - 1, _BATCH):
            F, Q = self._stepped(steps[start : start + _BATCH])
            F, Q = F * units / units[:, None], Q / units / units[:, None]
            before, after = (slice(start + k, start + k + len(F)) for k in (0, 1))
            put(before, 2 * m, m, -F)
            put(after, -m, 0, -F.transpose(0, 2, 1))
            put(after, 0, 0, -Q)
        put(slice(1, None), 0, m, np.eye(m))
        put(slice(1, None), m, 0, np.eye(m))
        put(slice(0, 1), 0, 0, np.eye(m))
        hidden = self.hidden(np.flatnonzero(weights.any(axis=0)).tolist()) * units
        hidden /= np.linalg.norm(hidden, axis=1, keepdims=True)
        put(slice(0, 1), m, m, hidden.T @ hidden)
        bands[:, m : m + n, 2 * reach] += weights * units[:n] ** 2
        right = np.zeros((count, 2 * m))
        right[:, m : m + n] = weights * samples * units[:n]

        matrix = bands.reshape(count * 2 * m, -1).T
        *_, solution, singular = dgbsv(reach, reach, matrix, right.ravel(), overwrite_ab=True)
        z = solution.reshape(count, 2 * m)[:, m:] * (np.nan if singular else units)
        return z[:, :n], z @ self._A[:n].T

    def _stepped(self, steps: Floats) -> tuple[Floats, Floats]:
        """Return each step's transition and its noise's covariance, by series and doubling."""
        steps, which = np.unique(steps, return_inverse=True)
        size = np.abs(self._A).sum(axis=1).max() * steps[-1]
        halvings = max(0, int(np.ceil(np.log2(4 * size + 1e-300))))
        h = steps[:, None, None] / 2**halvings
        F, Q = np.zeros((2, len(steps), *self._A.shape))
        power, spread, factor = np.eye(len(self._A)), self._noise, np.ones_like(h)
        for term in range(1, 13 + 2 * len(self._A)):
            F += factor * power
            factor = factor * h / term
            Q += factor * spread
            power, spread = self._A @ power, self._A @ spread + spread @ self._A.T
            if not (power.any() or spread.any()) or factor.max() < 1e-200:
                break
        for _ in range(halvings):
            F, Q = F @ F, F @ Q @ F.transpose(0, 2, 1) + Q
        return F[which], Q[which]
