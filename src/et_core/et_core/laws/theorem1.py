"""The trigger of the paper's Theorem 1, for any graph."""

from collections.abc import Sequence

from et_core.arrays import Bools, Floats, Ints, row_dots, sum_of_squares
from et_core.config import Robot, Shared, Trigger
from et_core.laws.base import Bound, DecayingLaw, constant
from et_core.rows import OwnRows


class Theorem1(DecayingLaw):
    """Fires when ‖s‖² ≥ αω(μ z'Yz/ϑ + ν·e^{−σt} + γ), where s is the held z minus z."""

    constants = ("mu", "nu", "sigma", "gamma", "alpha", "omega", "theta")
    theorem = 1
    own_gains = True

    @staticmethod
    def bound(shared: Shared, trigger: Trigger) -> Bound:
        c = vars(trigger)
        unit = c["alpha"] * c["omega"]
        return Bound(unit * c["gamma"], unit * (1 / c["theta"]) * c["mu"])

    def __init__(self, shared: Shared, robots: Sequence[Robot]) -> None:
        super().__init__(shared, robots)
        self._Y = OwnRows(shared, robots).matrices(lambda own: own.Y)
        self._scale = constant(robots, "alpha") * constant(robots, "omega")
        self._weight = constant(robots, "mu") / constant(robots, "theta")

    def threshold(self, now: int, z: Floats) -> Floats:
        """Return the value of ‖s‖² at which each follower fires."""
        return self._scale * (self._weight * row_dots(self._Y.times(z), z) + self.floor(now))

    def calm(self, now: int, z: Floats, held: Floats, leader_stamp: Ints) -> bool:
        return sum_of_squares(held - z) < self.least_floor(now, self._scale)

    def fires(self, now: int, z: Floats, held: Floats, leader_stamp: Ints) -> Bools:
        s = held - z
        return row_dots(s, s) >= self.threshold(now, z)
