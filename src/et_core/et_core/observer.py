"""Estimates of robots' own states, from a sensor that is noisy or sees only a part."""

import math

import numpy as np

from et_core.arrays import Floats, Ints
from et_core.config import Shared
from et_core.forecast import Forecast


def lagged(lag: float, seconds: float) -> tuple[float, float]:
    """Return the part of an actuator's shortfall that is left on average, and after `seconds`."""
    if lag == 0:
        return 0.0, 0.0
    gone = -math.expm1(-seconds / lag)
    return gone * lag / seconds, 1 - gone


class Observer:
    """A filter with a constant gain, over rows [x, a], where a is the input that really acts.

    With a `command`, a follows that through the actuator's lag. With none, as on a driven leader,
    a is taken to be constant, and `gain` has rows that correct it too.
    """

    def __init__(self, shared: Shared, gain: Floats, count: int, command: Floats | None) -> None:
        n, p = shared.B.shape
        C = np.eye(n) if shared.C is None else shared.C
        self._n, self._lag = n, shared.actuator_lag
        self._estimate = Forecast(shared, count)
        self._output = np.pad(C.T, ((0, p), (0, 0)))
        self._inverse = np.linalg.pinv(self._output)
        self._gain = np.pad(gain, ((0, n + p - len(gain)), (0, 0))).T
        self._starting: Ints | None = np.arange(count)
        #: What the robots have been told to do since the last sample.
        self.command = command

    @property
    def rows(self) -> Floats:
        return self._estimate.rows

    def guess(self, y: Floats) -> Floats:
        """Return the least rows that agree with the samples `y` (robots, m)."""
        rows: Floats = y.dot(self._inverse)
        return rows

    def held_near(self, y: Floats, axes: list[int], most: float) -> Floats:
        """Return the states, with these axes moved to within `most` of the samples `y`."""
        x = self.rows[:, : self._n].copy()
        wrong = self.guess(y - self.rows.dot(self._output))[:, axes]
        x[:, axes] += wrong - wrong.clip(-most, most)
        return x

    def restart(self, robots: Ints) -> None:
        """Have these robots start from their next sample."""
        self._starting = robots if self._starting is None else np.union1d(self._starting, robots)

    def update(self, now: int, y: Floats) -> Floats:
        """Take in the samples of `now`, and return the new rows."""
        estimate, command, n = self._estimate, self.command, self._n
        if command is None or not (seconds := estimate.seconds_to(now)):
            estimate.advance(now)
        else:
            mean, left = lagged(self._lag, seconds)
            shortfall = estimate.rows[:, n:] - command
            estimate.rows[:, n:] = command + mean * shortfall
            estimate.advance(now)
            estimate.rows[:, n:] += (left - mean) * shortfall
        rows = estimate.rows
        rows += (y - rows.dot(self._output)).dot(self._gain)
        if self._starting is not None:
            rows[self._starting], self._starting = self.guess(y[self._starting]), None
        return rows
