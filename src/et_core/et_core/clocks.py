"""Estimates of how robots' clocks differ, so that a fleet needs no time server.

Every clock is measured against this robot's steady (monotonic) time. A clock's *lead* is its
reading minus the steady time. An *offset* is a neighbour's lead minus the robot's own.
"""

from collections import deque
from typing import NamedTuple

from et_core.config import Shared
from et_core.stamps import NEVER, SECOND, nanoseconds

#: Leads may differ by this much because of varying delays. More means that the clock was set.
_JITTER = SECOND // 20
#: The number of recent samples from which a robot's own lead is estimated.
_SAMPLES = 16
#: A neighbour's lead is taken from the broadcasts of the last `_MEMORY`, and from at least
#: `_FEWEST` of them, so that one of them is likely to have come without delay.
_MEMORY, _FEWEST, _MOST = 3 * SECOND, 5, 64
#: A lead is confirmed when this many broadcasts agree on it, spread over at least this time. Old
#: broadcasts that were kept for a late joiner, or delayed by the radio, arrive all at once.
_CONFIRMATIONS, _CONFIRMATION_SPAN = 3, SECOND // 12
#: How fast two clocks may drift apart, in s/s. Ordinary crystals stay within a fifth of this.
_DRIFT = 1e-3


class Step(NamedTuple):
    """A change in the lead of a robot's own clock."""

    size: int
    #: Whether the stamps jumped. If not, the samples' delay may just have grown.
    sudden: bool


class OwnClock:
    """The clock that stamps this robot's samples."""

    def __init__(self) -> None:
        self._leads: deque[int] = deque(maxlen=_SAMPLES)
        self._stamp = self._usual = NEVER
        #: The controller's time is the stamps less this: the sum of the clock's sudden steps.
        self.left_out = 0

    @property
    def lead(self) -> int | None:
        """The lead of the least delayed recent sample, or None before the first sample."""
        return max(self._leads, default=None)

    def since_sample(self, time: int, steady: int) -> float:
        """Return the seconds from a sample, at the controller's `time`, to this steady time."""
        lead = self.lead
        return 0.0 if lead is None else max(steady + lead - self.left_out - time, 0) / SECOND

    def note(self, stamp: int, steady: int) -> Step | None:
        """Note a sample that came at this steady time, and say if the clock has been set."""
        leads, last, self._stamp = self._leads, self._stamp, stamp
        if stamp == last:  # A sensor that is stuck says nothing of its clock.
            return None
        if abs(stamp - steady - self._usual) <= _JITTER:  # Nearly every sample.
            leads.append(stamp - steady)
            return None
        before = self.lead
        if stamp < last:
            leads.clear()
        leads.append(stamp - steady)
        if abs(max(leads) - self._usual) <= _JITTER:  # This sample was only late.
            return None
        self._usual = max(leads)
        if before is None:
            return None
        size = self._usual - before
        return Step(size, sudden=stamp < last or size > _JITTER)


class NeighbourClock:
    """The clock that stamps one neighbour's broadcasts.

    The least delayed recent broadcast is assumed to have taken `shared.delay`. A robot whose clock
    is set takes a new boot id. So stamps that fall far behind within one boot are late broadcasts,
    and do not move the estimate.
    """

    def __init__(self, shared: Shared, own: OwnClock) -> None:
        self._own, self._delay = own, nanoseconds(shared.delay)
        self._tolerance = nanoseconds(shared.clock_doubt or shared.max_skew)
        #: When each recent broadcast arrived, and the lead that it showed.
        self._seen: deque[tuple[int, int]] = deque(maxlen=_MOST)
        self._boot_id: int | None = None
        self._stamp = self._measured_at = NEVER
        self._lead: int | None = None

    @property
    def can_measure(self) -> bool:
        """Whether our own samples are tied to the steady time. A simulator's are not."""
        return self._own.lead is not None

    @property
    def measured(self) -> bool:
        """Whether the clock has been measured since the neighbour's boot id last changed."""
        return self._measured_at != NEVER and self.can_measure

    @property
    def offset(self) -> int:
        """Nanoseconds to subtract from its stamps. 0 if its clock agrees, or is unknown."""
        lead, own = self._lead, self._own.lead
        return 0 if lead is None or own is None or self._agrees(lead) else lead - own

    def note(self, boot_id: int, stamp: int, arrived: int) -> None:
        """Note that the neighbour's own node sent at `stamp`, and the steady time of arrival."""
        if boot_id != self._boot_id:
            if (boot_id + 1) % 2**32 == self._boot_id:  # A late message from the previous boot.
                return
            self._boot_id, self._measured_at = boot_id, NEVER
            self._seen.clear()
        elif stamp <= self._stamp:  # It was repeated or overtaken.
            return
        self._stamp, seen = stamp, self._seen
        seen.append((arrived, stamp + self._delay - arrived))
        while len(seen) > _FEWEST and arrived - seen[0][0] > _MEMORY:
            seen.popleft()
        best = max(lead for _, lead in seen)
        if self._is_credible(best, arrived):
            self._lead, self._measured_at = best, arrived

    def _is_credible(self, lead: int, now: int) -> bool:
        change = None if self._lead is None else lead - self._lead
        if change is None or self._measured_at == NEVER:
            unchanged = change is not None and abs(change) <= _JITTER
            return unchanged or self._agrees(lead) or self._is_confirmed(lead)
        most = 2 * _JITTER + _DRIFT * (now - self._measured_at)
        # No broadcast arrives before it is sent, so a greater lead needs no confirmation.
        return 0 <= change <= most or (change >= -most and self._is_confirmed(lead))

    def _agrees(self, lead: int) -> bool:
        """Whether this lead matches our own, for a delay from zero to about the expected one."""
        own = self._own.lead
        return own is not None and -self._tolerance <= lead - own <= self._delay + self._tolerance

    def _is_confirmed(self, lead: int) -> bool:
        arrivals = [arrived for arrived, each in self._seen if lead - each <= _JITTER]
        return len(arrivals) >= _CONFIRMATIONS and arrivals[-1] - arrivals[0] >= _CONFIRMATION_SPAN
