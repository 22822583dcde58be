"""Sharpen an ellipsoid by following the inputs through the steps just past.

An ellipsoid shrinks no faster than the loop's slowest mode, and so overstates the fast ones.
But ε is the response to the last T inputs plus Φ^T times a point of the ellipsoid, and Φ^T
leaves nothing of the fast modes.
"""

import math
from dataclasses import dataclass

import numpy as np

from et_core.arrays import Floats
from et_design.certificate.doubling import tidy, transposed

_MOST_DOUBLINGS = 60
_FADED = 0.005  # What the ellipsoid may still add, relative to the inputs.


@dataclass(frozen=True)
class Reach:
    """How large an output can get, given √level of the ellipsoid and the size of the input."""

    plain: float
    faded: float = math.inf
    by_input: float = 0.0

    def size(self, root_level: float, r: float) -> float:
        direct = self.plain * root_level
        return min(direct, self.faded * root_level + self.by_input * r) if direct else 0.0


class Windows:
    """The steps 0, 1, 2 to 3, 4 to 7, ... before now, each with the Gramian of its inputs."""

    def __init__(self, Phi: Floats, H: Floats, X: Floats, decay: float) -> None:
        self._X, self._gramians, total, power = X, [H], H, Phi
        self._faded = power @ X @ transposed(power)
        for doubling in range(_MOST_DOUBLINGS):
            if _trace(self._faded) < _FADED**2 * (1 - decay) * _trace(total):
                break
            later = power @ total @ transposed(power)
            self._gramians.append(later * 2.0**doubling)
            total, power = total + later, tidy(power @ power)
            self._faded = power @ X @ transposed(power)
        self.doublings = len(self._gramians) - 1

    def reach(self, output: Floats | None = None) -> Reach:
        """Cauchy–Schwarz over the windows, each weighed by its own reach."""

        def seen(gramian: Floats) -> Floats:
            return gramian if output is None else output @ gramian @ transposed(output)

        windows = [seen(gramian) for gramian in self._gramians]
        weights = [radius(window) + 1e-150 for window in windows]
        mixed = np.sum([each / weight for each, weight in zip(windows, weights, strict=True)], 0)
        by_input = math.sqrt(sum(weights)) * radius(mixed)
        return Reach(radius(seen(self._X)), radius(seen(self._faded)), by_input)


def radius(X: Floats) -> float:
    """The longest half-axis of a stack of ellipsoids."""
    return math.sqrt(max(np.linalg.eigvalsh(X).max(), 0.0))


def _trace(stack: Floats) -> float:
    return float(np.trace(stack, axis1=1, axis2=2).max())
