"""Whether a sample is something that the robot could have done."""

import math

import numpy as np

from et_core.arrays import Floats, wrap_angles
from et_core.config import Shared
from et_core.prediction.linear import Linear
from et_core.stamps import NEVER, SECOND

SPEED_SPAN = SECOND // 5  # Speed is taken over this long, so that noise does not count.
_LONGEST = 600.0  # Seconds. After a longer silence a robot may be anywhere.

#: A stamp, the measured values, and the same weighted.
_Sample = tuple[int, Floats, list[float]]


class JumpCheck:
    """Believes a sample within `max_jump` of how far the robot's speed and inputs could take it.

    Samples that go on smoothly from a refused one are refused too, however long that lasts. It
    takes another jump, to somewhere that the robot could be, or a return to where it stood.
    """

    def __init__(self, shared: Shared, limit: Floats | None) -> None:
        self._shared, self._model = shared, Linear(shared.A, shared.B)
        self._limit = np.ones(shared.inputs) if limit is None else limit
        weights = shared.jump_weights
        self._weights = np.ones(shared.outputs) if weights is None else weights
        self._output = (np.eye(shared.states) if shared.C is None else shared.C).T * self._weights
        #: How far the first refused sample was from the last good one. None while all is well.
        self.jump: float | None = None
        self.forget()

    def forget(self) -> None:
        """Believe the next sample, whatever it is."""
        self._good = self._refused = self._mark = (NEVER, self._weights, [0.0])
        self._speed: float | None = None
        self.jump = None

    def believes(self, stamp: int, y: Floats, u: Floats) -> bool:
        """Judge the measured values `y` (m,) of `stamp`. `u` is the robot's last command."""
        sample = stamp, y, (y * self._weights).tolist()
        if self._good[0] == NEVER:
            self._good = self._mark = sample
            return True
        if self.jump is not None:
            if not self._is_back(sample, u):
                self._refused = sample
                return False
            self.jump, self._mark = None, sample
        elif not self._reaches(self._good, sample, u):
            self.jump, self._refused = self._distance(self._good, sample), sample
            return False
        if self._speed is None or stamp - self._mark[0] > SPEED_SPAN:
            seconds = max(stamp - self._mark[0], 1) / SECOND
            self._speed, self._mark = math.dist(sample[2], self._mark[2]) / seconds, sample
        self._good = sample
        return True

    def trouble(self, name: str) -> str | None:
        if self.jump is None:
            return None
        return (
            f"its samples have jumped: by {self.jump:.3g}, more than the robot could have moved, "
            f"and they are not believed. If they are right, run `et-fleet resume {name}`; if "
            "this is usual, raise controller.max_jump"
        )

    def _is_back(self, sample: _Sample, u: Floats) -> bool:
        good, limit = self._good, self._shared.max_jump
        if self._distance(good, sample) + self._travel(good, sample) <= limit:
            return True
        # A sensor that is stuck stays so through a silence.
        step = (self._refused[0] + round(self._shared.period * SECOND), *sample[1:])
        return not self._reaches(self._refused, step, u) and self._reaches(good, sample, u)

    def _travel(self, start: _Sample, end: _Sample) -> float:
        return (self._speed or 0.0) * (end[0] - start[0]) / SECOND

    def _reaches(self, start: _Sample, end: _Sample, u: Floats) -> bool:
        shared, travel = self._shared, self._travel(start, end)
        if math.dist(start[2], end[2]) <= shared.max_jump + travel:  # Nearly every sample.
            return True
        seconds, (n, p) = (end[0] - start[0]) / SECOND, shared.B.shape
        if seconds > _LONGEST or (self._speed is None and shared.C is not None):
            return True
        # The model's motion with no input, and then that of each input alone.
        rows = np.zeros((1 + p, n + p))
        rows[0, :n] = start[1] if shared.C is None else 0
        rows[1:, n:] = np.diag(np.maximum(self._limit, abs(u)))
        with np.errstate(all="ignore"):
            moves = [self._model.flow(rows, seconds * part) - rows for part in (0.3, 0.6, 1)]
            lengths = np.linalg.norm(np.array(moves)[..., :n] @ self._output, axis=2).max(axis=0)
            reach = max(lengths[0], travel) + np.linalg.norm(lengths[1:])
        return not self._distance(start, end) > shared.max_jump + reach

    def _distance(self, start: _Sample, end: _Sample) -> float:
        change = end[1] - start[1]
        wrap_angles(change, self._shared.measured_angles)
        return float(np.linalg.norm(change * self._weights))
