"""How far a plant can move between two ticks."""

import numpy as np
from scipy.linalg import expm

from et_core.arrays import Floats


def growth(A: Floats, period: float) -> Floats:
    """Bound |e^{At}| entry by entry, for t up to a period."""
    bound: Floats = expm(np.where(np.eye(len(A), dtype=bool), A.clip(0), np.abs(A)) * period)
    return np.abs(bound)


def ripple(A: Floats, B: Floats, period: float, limits: Floats) -> Floats:
    """Bound what an input within `limits` does in a period, beyond what its mean would."""
    bound: Floats = period**2 / 3 * growth(A, period) @ np.abs(A @ B) @ limits
    return bound
