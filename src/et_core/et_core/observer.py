"""Estimates of robots' own states, from a sensor that is noisy or sees only a part."""

import math
from typing import Any

import numpy as np

from et_core.arrays import Floats, Ints
from et_core.config import Shared
from et_core.forecast import Forecast
from et_core.own import Own
from et_core.rows import OwnRows


def lagged(lag: float, seconds: float) -> tuple[float, float]:
    """Return the share of an actuator's error that is left: its mean over `seconds`, and after."""
    if lag == 0:
        return 0.0, 0.0
    gone = -math.expm1(-seconds / lag)
    return gone * lag / seconds, 1 - gone


class Observer:
    """A filter with a constant gain, over rows [x, a], where a is the input that really acts.

    With a `command`, a follows that through the actuator's lag. With none, as on a driven leader,
    a is taken to be constant, and `leader_gain` has rows that correct it too.
    """

    def __init__(self, shared: Shared, own: OwnRows, command: Floats | None) -> None:
        (n, p), count = shared.B.shape, len(own.safe_input)
        C = np.eye(n) if shared.C is None else shared.C

        def gain(each: Own) -> Floats:
            given = each.leader_gain if command is None else each.observer_gain
            assert given is not None
            return np.vstack([given, np.zeros((n + p - len(given), len(C)))])

        self._n, self._gain = n, own.matrices(gain)
        lags = own.numbers(lambda each: each.actuator_lag)
        self._lags, self._lag_of = np.unique(lags, return_inverse=True)
        self._estimate = Forecast(shared, count)
        self._output = np.pad(C.T, ((0, p), (0, 0)))
        self._inverse = np.linalg.pinv(self._output)
        self._starting: Ints | None = np.arange(count)
        #: What the robots have been told to do since the last sample.
        self.command = command
        #: The last samples, less what was predicted for them.
        self.innovation: Floats = np.zeros((count, len(C)))

    @property
    def rows(self) -> Floats:
        return self._estimate.rows

    def guess(self, y: Floats) -> Floats:
        """Return the least-norm rows that agree with the samples `y` (robots, m)."""
        rows: Floats = y.dot(self._inverse)
        return rows

    def held_near(self, y: Floats, axes: list[int], most: Floats) -> Floats:
        """Return the states, with these axes moved to within `most` of the samples `y`."""
        x = self.rows[:, : self._n].copy()
        wrong = self.guess(y - self.rows.dot(self._output))[:, axes]
        x[:, axes] += wrong - np.minimum(np.maximum(wrong, -most), most)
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
            mean, left = self._lagged(seconds)
            shortfall = estimate.rows[:, n:] - command
            estimate.rows[:, n:] = command + mean * shortfall
            estimate.advance(now)
            estimate.rows[:, n:] += (left - mean) * shortfall
        rows = estimate.rows
        self.innovation = y - rows.dot(self._output)
        rows += self._gain.times(self.innovation)
        if self._starting is not None:
            self.innovation[self._starting] = 0
            rows[self._starting], self._starting = self.guess(y[self._starting]), None
        return rows

    def _lagged(self, seconds: float) -> Any:
        """`lagged` for each robot: two numbers, or two columns if their lags differ."""
        if len(self._lags) == 1:
            return lagged(self._lags.item(), seconds)
        parts = np.array([lagged(lag, seconds) for lag in self._lags.tolist()])
        return parts.take(self._lag_of, 0).T[:, :, None]
