"""Bound a large directed fleet one follower at a time. docs/theory.md has the derivation.

Followers that hear equally many robots have the same loop, so the matrices are of one robot's
size. What is left is one sparse system, with one unknown for each follower.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse import diags, identity
from scipy.sparse.linalg import splu

from et_core.arrays import Floats
from et_design.certificate.doubling import diagonals, least_solution, transposed
from et_design.certificate.loop import Gains, Loop
from et_design.sampling import discretise

_SHARES = np.geomspace(0.5, 0.001, 10)  # The part of a follower's own decay that is kept.
# By what the gains are overstated and X's equation is padded, so that the inequality is strict.
_MARGINS = ((1.002, 1e-10), (1.02, 1e-8), (1.2, 1e-6))
_FREQUENCIES = 200
_ROUNDING = 1 + 1e-6


@dataclass(frozen=True, eq=False)
class SmallGain:
    """Fitted gains. They also bound the same loop with other floors and another drift."""

    loop: Loop
    decay: float
    #: (2, degrees): from a follower's input to its Kε, and to its ‖ε‖ in Y.
    gains: Floats
    #: (3, degrees, n, n): an ellipsoid for each of the two gains, and a last one for ε itself.
    X: Floats

    def bound(self, loop: Loop) -> float:
        return self.certificate(loop).bound

    def certificate(self, loop: Loop) -> Gains:
        network, own = loop.network, _input_sizes(loop)
        weights, bound = np.ones(network.size), math.inf
        if self._solver is not None and np.isfinite(own).all():
            weights = self._solver.solve(own if own.any() else weights)
            reach = np.sqrt(np.linalg.eigvalsh(self.X[-1])[:, -1] / (1 - self.decay))
            errors = reach[self._kinds] * weights * own.any()
            r = own + _slopes(loop) * _root_Y(loop) * (abs(network.sparse) @ errors)
            size = (1 + loop.state_bend) * math.hypot(*errors) + loop.input_bend * math.hypot(*r)
            bound = size * size * _ROUNDING
        return Gains(X=self.X, decay=self.decay, gains=self.gains, weights=weights, bound=bound)

    @cached_property
    def _kinds(self) -> Any:
        return np.unique(self.loop.network.degrees, return_inverse=True)[1]

    @cached_property
    def _solver(self) -> Any:
        """The LU factors of I − G, where G says how inputs raise each other. None if unbounded."""
        network, (passed_on, seen) = self.loop.network, self.gains[:, self._kinds]
        G = (diags(network.degrees) - network.sparse) @ diags(passed_on)
        G = G + diags(_slopes(self.loop)) @ abs(network.sparse) @ diags(seen)
        try:
            solver = splu((identity(network.size) - G).tocsc())
        except RuntimeError:
            return None
        sizes = solver.solve(np.ones(network.size))
        return solver if 0 < sizes.min() <= sizes.max() < 1e9 else None


def fit_gains(loop: Loop) -> SmallGain | None:
    """Return the gains with the least bound, unverified, or None if none was found."""
    A_d, B_d = discretise(loop.plant, loop.step)
    Phi = A_d + np.unique(loop.network.degrees)[:, None, None] * (B_d @ loop.K)
    poles = np.linalg.eigvals(Phi)
    slack = 1 - float(np.abs(poles).max()) ** 2
    if loop.by_product or slack <= 0:
        return None
    H = np.broadcast_to(B_d @ B_d.T, Phi.shape)
    angles = np.r_[0, np.geomspace(slack / 30, math.pi, _FREQUENCIES), np.angle(poles).ravel()]
    points = np.exp(1j * np.unique(np.abs(angles)))[:, None, None] * np.eye(len(A_d))
    outputs = (loop.K, np.linalg.cholesky(loop.Y).T)

    estimates = []
    for decay in (1 - slack * _SHARES).tolist():
        X = least_solution(Phi / math.sqrt(decay), np.zeros_like(Phi), H)
        if X is not None:
            circle = math.sqrt(decay) * points
            responses = [np.linalg.solve(circle - each, B_d[None]) for each in Phi]
            gains = np.array([[_peak(C @ each) for each in responses] for C in outputs])
            estimates.append(SmallGain(loop, decay, gains, X[None]))
    probe = replace(loop, floor=loop.floor + 1)  # With no floor, every bound could be 0.
    best = min(estimates, key=lambda estimate: estimate.bound(probe), default=None)
    if best is None or best.bound(probe) == math.inf:
        return None

    scale = diagonals(best.X[0]) + 1e-3 * diagonals(H).max()
    weights = np.array([C.T @ C for C in outputs])[:, None]
    for margin, padding in _MARGINS:
        gains = best.gains * margin
        G = np.concatenate([weights / gains[..., None, None] ** 2, np.zeros_like(Phi)[None]])
        padded = np.broadcast_to(H + padding * scale[..., None] * np.eye(len(A_d)), G.shape)
        F = np.broadcast_to(Phi / math.sqrt(best.decay), G.shape)
        X = least_solution(F, G / best.decay, padded)
        if X is not None and np.linalg.eigvalsh(X).min() > 0:
            return SmallGain(loop, best.decay, gains, (X + transposed(X)) / 2)
    return None


def _input_sizes(loop: Loop) -> Floats:
    """The most that ‖r_i‖ gets from all but z."""
    n, p = loop.plant.B.shape
    v = loop.reach * loop.drift + loop.stray + math.sqrt(n) * loop.noise
    through_K = np.linalg.norm(loop.K, 2) * (np.sqrt(loop.floor) + v)
    sizes: Floats = through_K + _slopes(loop) * _root_Y(loop) * v + math.sqrt(p) * loop.disturbance
    return sizes


def _slopes(loop: Loop) -> Floats:
    """What ‖r_i‖ gets for each unit of ‖z_i‖ in Y."""
    slopes: Floats = np.linalg.norm(loop.K, 2) * np.sqrt(loop.relative)
    return slopes


def _root_Y(loop: Loop) -> float:
    return math.sqrt(np.linalg.norm(loop.Y, 2))


def _peak(responses: Any) -> float:
    return float(np.linalg.svd(responses, compute_uv=False).max()) + 1e-150
