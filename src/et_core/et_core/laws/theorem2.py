"""The trigger of the paper's Theorem 2, for undirected graphs."""

import math
from collections.abc import Sequence

import numpy as np

from et_core.arrays import Bools, Floats, Ints, row_dots, sum_of_squares
from et_core.config import Robot, Shared, Trigger
from et_core.laws.base import Bound, DecayingLaw, constant
from et_core.rows import OwnRows


class Theorem2(DecayingLaw):
    """Fires when 2ϖ₂‖z‖‖s‖ ≥ μ z'Qz + ν·e^{−σt} + γ, where s is the held z minus z."""

    constants = ("mu", "nu", "sigma", "gamma", "varpi")
    needs_undirected = True
    theorem = 2
    own_gains = True

    @staticmethod
    def bound(shared: Shared, trigger: Trigger) -> Bound:
        c = vars(trigger)
        unit, weight = 1 / (2 * c["varpi"]), float(np.linalg.eigvalsh(shared.Q)[-1])
        return Bound(unit * c["gamma"], unit * weight * c["mu"], by_product=True)

    def __init__(self, shared: Shared, robots: Sequence[Robot]) -> None:
        super().__init__(shared, robots)
        self._Q = OwnRows(shared, robots).matrices(lambda own: own.Q)
        self._mu = constant(robots, "mu")
        self._twice_varpi = 2 * constant(robots, "varpi")
        self._scale = 1 / self._twice_varpi

    def calm(self, now: int, z: Floats, held: Floats, leader_stamp: Ints) -> bool:
        product = math.sqrt(sum_of_squares(z) * sum_of_squares(held - z))
        return product < self.least_floor(now, self._scale)

    def fires(self, now: int, z: Floats, held: Floats, leader_stamp: Ints) -> Bools:
        s = held - z
        product = np.sqrt(row_dots(z, z) * row_dots(s, s))
        threshold = self._mu * row_dots(self._Q.times(z), z) + self.floor(now)
        fires: Bools = self._twice_varpi * product >= threshold
        return fires
