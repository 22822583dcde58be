"""Whether a sensor's samples come as promptly as the design needs."""

import time
from collections import deque
from collections.abc import Iterator
from statistics import median_low

from et_core.config import Shared
from et_core.stamps import SECOND, nanoseconds

#: Stamps this far from the node's clock come from another time base, such as a simulator's.
ANOTHER_TIME = nanoseconds(365 * 24 * 3600)

_KEPT, _FEWEST = 21, 5  # Samples. Their median is not moved by one stall.
_LATE = 0.1  # A sample is late after this many seconds, or two periods if that is more.
#: A sample that seems older than this was stamped by another computer's clock, and is not late.
_LONGEST_QUEUE = 2 * SECOND
# A time server speeds up and slows down the ordinary monotonic clock, and leaves this one alone.
_STEADY = getattr(time, "CLOCK_MONOTONIC_RAW", time.CLOCK_MONOTONIC)


def steady_now() -> int:
    """Return the nanoseconds of a clock that is never set."""
    return time.clock_gettime_ns(_STEADY)


class SampleTiming:
    def __init__(self, shared: Shared, topic: str) -> None:
        self._shared, self._topic = shared, topic
        self._max_age = nanoseconds(min(max(_LATE, 2 * shared.period), shared.max_skew))
        #: Each recent sample's stamp, and the node's time when it came.
        self.samples: deque[tuple[int, int]] = deque(maxlen=_KEPT)

    @property
    def lateness(self) -> float:
        """Seconds by which samples are too late, or 0. Negative if stamped in the future."""
        if len(self.samples) < _FEWEST:
            return 0.0
        age, shared = median_low(came - stamp for stamp, came in self.samples), self._shared
        prompt = -shared.max_skew * SECOND <= age <= self._max_age
        return 0.0 if prompt or abs(age) > ANOTHER_TIME else age / SECOND

    def steady_time(self, stamp: int, now: int) -> int | None:
        """Return when a sample that has just come was taken, as far as the node can tell.

        None means that its stamp is a simulator's, which has no fixed pace.
        """
        age = now - stamp
        if abs(age) > ANOTHER_TIME:
            return None
        return steady_now() - age * (self._max_age < age <= _LONGEST_QUEUE)

    def troubles(self) -> Iterator[str]:
        if (lateness := self.lateness) > 0:
            yield (
                f"the sensor is late: samples on {self._topic} are {lateness:.2f} s old when "
                "they arrive; shorten the queues and filters before that topic, or synchronise "
                "the driver's time with this computer's"
            )
        elif lateness:
            yield (
                f"samples on {self._topic} are stamped {-lateness:.2f} s ahead of this "
                "computer's clock; synchronise the driver's time with this computer's"
            )
