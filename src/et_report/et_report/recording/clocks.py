"""Puts the messages of a recording on one time line: the leader's clock."""

import numpy as np

from et_core.arrays import Floats
from et_core.stamps import FOREVER, SECOND, nanoseconds
from et_report.recording.series import Series

#: Seconds. A smaller difference between two clocks cannot be told from the network's delay.
SKEW = 0.25
#: Seconds by which stamps must go back to count as a reset, and not as reordering.
_RESET = 1.0


class Clock:
    """Seconds from the first stamp of `reference`. The recorder's clock ties others to it."""

    def __init__(self, reference: Series, period: float) -> None:
        self._period = nanoseconds(period)
        stamps = reference.stamps if is_stamped(reference) else reference.logged
        self._origin, self._first_logged = int(stamps.min()), int(reference.logged[0])
        self._logged = (reference.logged - self._first_logged) / SECOND
        self._ahead = (stamps - self._origin) / SECOND - self._logged

    def skew(self, series: Series) -> float:
        """Return the seconds by which the sender's clock is ahead, or 0 if that is not clear."""
        if not is_stamped(series):
            return 0.0
        ahead = float(np.median((series.stamps - self._origin) / SECOND - self._arrivals(series)))
        return ahead if abs(ahead) > SKEW else 0.0

    def times(self, series: Series, skew: float = 0.0) -> Floats:
        """Return when each message was stamped or, if it has no stamp, when it was logged."""
        if not is_stamped(series):
            return self._arrivals(series)
        elapsed = series.stamps - self._origin
        ticks, rest = np.divmod(elapsed, self._period)
        # A whole tick is worked out as the simulator does it, so that the figures agree exactly.
        times: Floats = np.where(rest, elapsed / SECOND, ticks * (self._period / SECOND)) - skew
        return times

    def _arrivals(self, series: Series) -> Floats:
        logged: Floats = (series.logged - self._first_logged) / SECOND
        return logged + np.interp(logged, self._logged, self._ahead)


def is_stamped(series: Series) -> bool:
    return bool(series.stamps.any())


def longest_stretch(reference: Series) -> tuple[int, int] | None:
    """If time was reset, return the log times that enclose the longest run between resets."""
    resets = np.flatnonzero(np.diff(reference.stamps) < -_RESET * SECOND)
    if not len(resets):
        return None
    before, after = reference.logged[resets], reference.logged[resets + 1]
    edges = [0, *(before + (after - before) // 2).tolist(), FOREVER]
    longest = int(np.diff([-1, *resets, len(reference.logged) - 1]).argmax())
    return edges[longest], edges[longest + 1]
