"""The baseline: the same prediction and gain, updated by the clock."""

from collections.abc import Sequence

import numpy as np

from et_core.arrays import Bools, Floats, Ints
from et_core.config import Robot, Shared, Trigger
from et_core.laws.base import Bound, Law
from et_core.stamps import NEVER, nanoseconds


class Periodic(Law):
    """Fires every `interval` seconds, or at every tick if there is none."""

    timed = True
    periodic = True
    own_gains = True

    @staticmethod
    def bound(shared: Shared, trigger: Trigger) -> Bound:
        return Bound()  # The loop is taken from update to update, and each makes s zero.

    def __init__(self, shared: Shared, robots: Sequence[Robot]) -> None:
        self._waits = np.array([interval_wait(shared, robot.interval or 0) for robot in robots])
        self._due = np.full(len(robots), NEVER)

    def fires(self, now: int, z: Floats, held: Floats, leader_stamp: Ints) -> Bools:
        return self._due <= now

    def updated(self, followers: Ints, now: int, leader_stamp: Ints) -> None:
        self._due[followers] = now + self._waits[followers]


def interval_wait(shared: Shared, interval: float) -> int:
    """Return the wait that ends at the tick nearest to `interval`, even if stamps jitter."""
    return nanoseconds(max(interval - shared.period / 2, 0))
