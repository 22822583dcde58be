"""Whether samples come as often as the design needs."""

import statistics
from collections import deque

import numpy as np

from et_core.config import Shared
from et_core.prediction.linear import Linear
from et_core.stamps import SECOND, nanoseconds

_GAPS = 7
# The loop must be stable at this many times the real period. A mobile robot gets the larger margin:
# its drive lags too, and it can safely stand still. Another plant might fall if it stops.
_MARGIN, _TRAVELLING_MARGIN = 1.5, 3.0
_CLOSE = SECOND // 500  # Samples within both this time and a quarter period form a burst.
_GAIN_FACTORS = tuple(0.7**k for k in range(9))


class Pace:
    """Measures the sensor's rate by the median of the last few gaps, which ignores a single stall.

    A sensor whose samples are held up on the way, and stamped when they arrive, gives them in
    bursts. It is fast enough, but the robot can act only once a burst, and so must act more gently.

    `pull` is how many times the robot's own state counts in its z. It is 0 for the leader.
    """

    def __init__(self, shared: Shared, pull: int) -> None:
        self._shared, self._pull = shared, pull
        self._slow = nanoseconds(1.5 * shared.period)
        self._close = min(nanoseconds(shared.period / 4), _CLOSE)
        self._gaps = deque([0] * _GAPS, _GAPS)
        self._since_burst = _GAPS  # The gaps since two samples last came close together.
        self._within_burst: float | None = None
        self._usual: float | None = None
        self._judged_bursts = False
        #: The part of its feedback gain that the robot can use at this pace.
        self.gain = 1.0
        #: Whether the robot would shake, or stop and start, at this pace.
        self.unsafe = False

    @property
    def period(self) -> float | None:
        """Seconds from the last sample to the next, while they do not keep the design's period."""
        return self._within_burst or self._usual

    @property
    def bursts(self) -> bool:
        return self._since_burst < _GAPS and self._usual is not None

    def renews(self, gap: int) -> bool:
        """Note a sample that came early. Returns whether it is a newer one of a burst."""
        if gap >= self._close:
            return False
        self._since_burst = 0
        return self._usual is not None

    def note(self, gap: int) -> None:
        """Note the gap before a sample that the robot acts on."""
        self._within_burst = gap / SECOND if gap < self._close and self.bursts else None
        if self._within_burst:
            return
        self._gaps.append(gap)
        self._since_burst += 1
        if gap <= self._slow and self._usual is None:
            return
        usual, judged = statistics.median_low(self._gaps), self._usual
        if usual <= self._slow:
            self._usual, self.unsafe, self.gain = None, False, 1.0
            return
        changed = judged is None or abs(usual / SECOND - judged) > 0.1 * judged
        if changed or self.bursts != self._judged_bursts:
            self._usual = usual / SECOND
            self._judged_bursts = self.bursts
            gains = _GAIN_FACTORS if self.bursts else (1.0,)
            gain = next((each for each in gains if self._is_stable_at(usual / SECOND, each)), None)
            self.gain, self.unsafe = gain or 1.0, bool(self._pull) and gain is None

    def _is_stable_at(self, period: float, gain: float) -> bool:
        shared = self._shared
        if period > shared.sensor_timeout:
            return False
        n, p = shared.B.shape
        margin = _TRAVELLING_MARGIN if shared.travels else _MARGIN
        with np.errstate(all="ignore"):
            step = Linear(shared.A, shared.B).flow(np.eye(n + p), margin * period)[:, :n].T
            loop = step[:, :n] + gain * self._pull * step[:, n:] @ shared.K
        return bool(np.isfinite(loop).all() and abs(np.linalg.eigvals(loop)).max() <= 1)

    def trouble(self) -> str | None:
        usual = self._usual
        if usual is None or (self.bursts and not self.unsafe):
            return None
        stands = ", so the robot stands still" * self.unsafe
        if self.bursts:
            return (
                f"the samples come in bursts: a burst arrives every {usual:.2g} s{stands}. Make "
                "the sensor's driver send each sample at once, over a cable if possible"
            )
        return (
            f"the sensor is too slow: it gives {1 / usual:.3g} Hz, and the design needs "
            f"{1 / self._shared.period:.3g} Hz{stands}. Check that the computer is not overloaded. "
            f"Then raise the sensor's rate, or design again with controller.period: {usual:.3g}"
        )
