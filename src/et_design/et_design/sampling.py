"""The loop with its input held from one update to the next."""

import math

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import expm

from et_core.arrays import Floats
from et_core.laws import law_named
from et_scenario.model import Plant


def discretise(plant: Plant, step: float) -> tuple[Floats, Floats]:
    """Return A_d and B_d of x⁺ = A_d x + B_d u."""
    n, p = plant.B.shape
    with np.errstate(all="ignore"):
        flow = expm(np.block([[plant.A, plant.B], [np.zeros((p, n + p))]]) * step)
    return flow[:n, :n], flow[:n, n:]


def update_step(law: str, period: float, interval: float | None) -> float:
    """Seconds between the moments at which the input may change."""
    return whole_periods(interval, period) if law_named(law).periodic and interval else period


def whole_periods(time: float, period: float, down: bool = False) -> float:
    """Round a time to one period or more: to the nearest, as a robot does, or down."""
    count = math.floor(time / period + 1e-9) if down else math.ceil(time / period - 0.5 - 1e-9)
    return float(f"{max(count, 1) * period:.12g}")


def whole_period_range(period: float, longest: float) -> list[float]:
    """Whole numbers of periods up to `longest`: every one at first, and later about 1% apart."""
    counts = np.geomspace(1, max(longest / period + 1e-9, 1), 1000).astype(int)
    return [whole_periods(count * period, period) for count in np.unique(counts).tolist()]


def spectral_radius(
    plant: Plant, K: Floats, modes: NDArray[np.complexfloating], step: float
) -> float:
    """Return the spectral radius of I ⊗ A_d + M ⊗ B_d K, given M's eigenvalues. Stable is < 1."""
    A_d, B_d = discretise(plant, step)
    with np.errstate(all="ignore"):
        loops = A_d + np.unique(modes)[:, None, None] * (B_d @ K)
    return float(np.abs(np.linalg.eigvals(loops)).max()) if np.isfinite(loops).all() else math.inf


def longest_stable_step(
    plant: Plant, K: Floats, modes: NDArray[np.complexfloating], limit: float
) -> float:
    """The step, up to `limit`, at which the loop first turns unstable as the step grows."""
    speed = np.linalg.norm(plant.A, 2) + np.abs(modes).max() * np.linalg.norm(plant.B @ K, 2)
    low = min(limit, 0.01 / float(speed))
    while spectral_radius(plant, K, modes, low) >= 1 and low > 1e-12:
        low /= 10
    high = min(1.2 * low, limit)
    while low < limit and spectral_radius(plant, K, modes, high) < 1:
        low, high = high, min(1.2 * high, limit)
    for _ in range(12):
        middle = (low + high) / 2
        stable = spectral_radius(plant, K, modes, middle) < 1
        low, high = (middle, high) if stable else (low, middle)
    return low


def response(A: Floats, B: Floats, C: Floats, rate: float) -> Floats:
    """Return how far each input moves Cx in motion of about this rate, in 1/s.

    The test motion both oscillates and grows, so it resonates with no undamped or real mode of A.
    """
    s = rate * np.exp(1.1j)
    sizes = np.linalg.norm(C @ np.linalg.solve(s * np.eye(len(A)) - A, B), axis=0)
    known: Floats = np.where(sizes > 1e-12 * sizes.max(), sizes, sizes.max() or 1.0)
    return known
