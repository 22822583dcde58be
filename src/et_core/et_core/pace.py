"""Whether samples come as often as the design needs."""

import statistics
from collections import deque

import numpy as np

from et_core.config import Shared
from et_core.prediction.linear import Linear
from et_core.stamps import SECOND, nanoseconds

_GAPS = 7
# The loop must be stable at this many times the real period. A robot that travels has a late
# drive too, and loses little by standing still; another might fall.
_MARGIN, _TRAVELLING_MARGIN = 1.5, 3.0


class Pace:
    """Judges by the median of the last few gaps, so that a stall is not a slow sensor.

    `pull` is how many times its own state counts in the robot's z: 0 for the leader.
    """

    def __init__(self, shared: Shared, pull: int) -> None:
        self._shared, self._pull = shared, pull
        self._slow = nanoseconds(1.5 * shared.period)
        self._gaps = deque([0] * _GAPS, _GAPS)
        #: Seconds between samples while that is longer than the design's period, or else None.
        self.period: float | None = None
        #: Whether the robot would shake, or stop and start, at that pace.
        self.unsafe = False

    def note(self, gap: int) -> None:
        self._gaps.append(gap)
        if gap <= self._slow and self.period is None:
            return
        usual, judged = statistics.median_low(self._gaps), self.period
        if usual <= self._slow:
            self.period, self.unsafe = None, False
        elif judged is None or abs(usual / SECOND - judged) > 0.1 * judged:
            self.period = usual / SECOND
            self.unsafe = bool(self._pull) and not self._holds_at(self.period)

    def _holds_at(self, period: float) -> bool:
        shared = self._shared
        if period > shared.sensor_timeout:
            return False
        n, p = shared.B.shape
        margin = _TRAVELLING_MARGIN if shared.travels else _MARGIN
        with np.errstate(all="ignore"):
            step = Linear(shared.A, shared.B).flow(np.eye(n + p), margin * period)[:, :n].T
            loop = step[:, :n] + self._pull * step[:, n:] @ shared.K
        return bool(np.isfinite(loop).all() and abs(np.linalg.eigvals(loop)).max() <= 1)

    def trouble(self) -> str | None:
        if self.period is None:
            return None
        return (
            f"the sensor is too slow: it gives {1 / self.period:.3g} Hz, and the design needs "
            f"{1 / self._shared.period:.3g} Hz{', so the robot stands still' * self.unsafe}. "
            f"Speed it up, or design with controller.period: {self.period:.3g}"
        )
