"""Puts the messages of a recording on one time line: the leader's clock, with its jumps removed.

The recorder's clock ties the robots' clocks together. Over a few seconds, the least delayed message
shows how far its sender's clock is ahead of the recorder's.
"""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import grey_closing

from et_core.arrays import Floats, Ints
from et_core.stamps import FOREVER, SECOND, nanoseconds
from et_report.recording.series import Series

#: Seconds. Where the nodes trust their clocks, a smaller difference is taken to be delay.
SKEW = 0.25
#: Seconds by which stamps must go back to count as a reset, and not as reordering.
_RESET = 1.0
#: Seconds. Messages that were held up for less than this do not look like a clock that was set.
_LONGEST_HOLD_UP = 5.0
_LEAST_STEP = 0.05
#: A clock that gains or loses more than this on the recorder's is a simulator's.
_MOST_DRIFT = 0.01


class Skew(NamedTuple):
    """The seconds by which a robot's clock was ahead, at each of these log times."""

    logged: Ints
    seconds: Floats

    @property
    def extremes(self) -> tuple[float, float]:
        return float(self.seconds.min()), float(self.seconds.max())


NO_SKEW = Skew(np.zeros(1, np.int64), np.zeros(1))


class Clock:
    """Gives times in seconds from the first stamp of `reference`. Skews up to `doubt` are ignored.

    The stamps of a `simulated` reference are right, whatever the recorder's clock says.
    """

    def __init__(
        self, reference: Series, period: float, doubt: float = SKEW, simulated: bool = False
    ) -> None:
        self._period, self._doubt, self._reference = nanoseconds(period), doubt, reference
        stamps = reference.stamps if is_stamped(reference) else reference.logged
        self._first_logged = int(reference.logged[0])
        self._logged = (reference.logged - self._first_logged) / SECOND
        ahead = (stamps - stamps[0]) / SECOND - self._logged
        self._real = not simulated and _keeps_pace(self._logged, ahead)
        self._steps: Floats = np.zeros(len(stamps))
        if self._real:
            ahead = _without_delays(self._logged, ahead)
            self._steps = _steps(stamps, ahead)
        self._origin = int(stamps[0] if self._steps.any() else stamps.min())
        self._ahead = ahead - self._steps + (int(stamps[0]) - self._origin) / SECOND

    def skew(self, series: Series) -> Skew:
        """Return how far the sender's clock was ahead. It is 0 wherever that is not clear."""
        if series is self._reference:
            return Skew(series.logged, self._steps)
        if not is_stamped(series):
            return NO_SKEW
        arrivals = self._arrivals(series.logged)
        ahead: Floats = (series.stamps - self._origin) / SECOND - arrivals
        if self._real:
            ahead = _without_delays(arrivals, ahead)
            return Skew(series.logged, np.where(abs(ahead) > self._doubt, ahead, 0))
        usual = np.median(ahead, keepdims=True)
        return Skew(series.logged[:1], usual) if abs(usual[0]) > SKEW else NO_SKEW

    def times(self, series: Series, skew: Skew = NO_SKEW) -> Floats:
        """Return when each message was stamped or, if it has no stamp, when it was logged."""
        arrivals = self._arrivals(series.logged)
        if not is_stamped(series):
            return arrivals
        elapsed = series.stamps - self._origin
        ticks, rest = np.divmod(elapsed, self._period)
        # A whole tick is worked out as the simulator does it, so that the figures agree exactly.
        stamped = np.where(rest, elapsed / SECOND, ticks * (self._period / SECOND))
        # A message that was logged as the clock was set belongs to one side or the other.
        after = np.searchsorted(skew.logged, series.logged)
        one, other = (stamped - skew.seconds.take(at, mode="clip") for at in (after, after - 1))
        times: Floats = np.where(abs(one - arrivals) > abs(other - arrivals) + SKEW, other, one)
        return times

    def _arrivals(self, logged: Ints) -> Floats:
        seconds: Floats = (logged - self._first_logged) / SECOND
        arrivals: Floats = seconds + np.interp(seconds, self._logged, self._ahead)
        return arrivals


def is_stamped(series: Series) -> bool:
    return bool(series.stamps.any())


def goes_back(series: Series) -> bool:
    return bool((np.diff(series.stamps) < -_RESET * SECOND).any())


def longest_stretch(reference: Series) -> tuple[int, int] | None:
    """If time was reset, return the log times that enclose the longest run between resets."""
    resets = np.flatnonzero(np.diff(reference.stamps) < -_RESET * SECOND)
    if not len(resets):
        return None
    before, after = reference.logged[resets], reference.logged[resets + 1]
    edges = [0, *(before + (after - before) // 2).tolist(), FOREVER]
    longest = int(np.diff([-1, *resets, len(reference.logged) - 1]).argmax())
    return edges[longest], edges[longest + 1]


def _keeps_pace(logged: Floats, ahead: Floats) -> bool:
    """Whether a clock that is `ahead` by these amounts runs as fast as the recorder's."""
    apart = max(len(logged) // 20, 1)
    gained, seconds = ahead[apart:] - ahead[:-apart], logged[apart:] - logged[:-apart]
    return bool(len(gained) and abs(np.median(gained)) <= _MOST_DRIFT * np.median(seconds))


def _without_delays(times: Floats, ahead: Floats) -> Floats:
    """Fill in the dips that delays make. A running maximum and then minimum keeps steps sharp."""
    rate = len(times) / max(times[-1] - times[0], _LONGEST_HOLD_UP)
    width = 2 * round(rate * _LONGEST_HOLD_UP / 2) + 1
    # Each end is padded with its least delayed message, or a step there would look like a dip.
    near = max(width // 10, 1)
    padded = np.pad(ahead, width, constant_values=(ahead[:near].max(), ahead[-near:].max()))
    filled: Floats = grey_closing(padded, size=width)[width:-width]
    return filled


def _steps(stamps: Ints, ahead: Floats) -> Floats:
    """Return the sum of a clock's steps up to each message. A pause in the messages is no step."""
    gaps, changes = np.diff(stamps) / SECOND, np.diff(ahead)
    stepped = (abs(changes) > _LEAST_STEP) & (abs(gaps - np.median(gaps)) > _LEAST_STEP)
    steps: Floats = np.cumsum(np.r_[0, changes * stepped])
    return steps
