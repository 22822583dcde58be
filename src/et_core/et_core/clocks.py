"""Estimates of how robots' clocks differ, so that a fleet needs no time server.

Every clock is measured against this robot's steady time, which no one ever sets. A clock's *lead*
is what it reads less the steady time. An *offset* is a neighbour's lead less the robot's own.
"""

from collections import deque
from typing import NamedTuple

from et_core.config import Shared
from et_core.stamps import NEVER, SECOND, nanoseconds

#: Leads that differ by no more than this are of one clock, and differ only by their delays.
_SCATTER = SECOND // 20
#: The samples from which a robot's own lead is taken.
_SAMPLES = 16
#: A neighbour's lead is taken from the broadcasts of the last `_MEMORY`, and from at least
#: `_FEWEST` of them: not all of those will have been held up or resent.
_MEMORY, _FEWEST, _MOST = 3 * SECOND, 5, 64
#: So many broadcasts, over so long a time, must agree on a lead. Old ones that were kept for a late
#: joiner, or held up by the radio, arrive all at once.
_WITNESSES, _WITNESS_SPAN = 3, SECOND // 12
#: Seconds a second by which two clocks may drift apart. Ordinary crystals keep within a fifth.
_DRIFT = 1e-3


class Step(NamedTuple):
    """A change in the lead of a robot's own clock."""

    size: int
    #: Whether the stamps leapt. If not, samples may only have become later than they were.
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
        """That of the promptest recent sample, or None before the first."""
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
        if abs(stamp - steady - self._usual) <= _SCATTER:  # Nearly every sample.
            leads.append(stamp - steady)
            return None
        before = self.lead
        if stamp < last:
            leads.clear()
        leads.append(stamp - steady)
        if abs(max(leads) - self._usual) <= _SCATTER:  # This sample was only late.
            return None
        self._usual = max(leads)
        if before is None:
            return None
        size = self._usual - before
        return Step(size, sudden=stamp < last or size > _SCATTER)


class NeighbourClock:
    """The clock that stamps one neighbour's broadcasts.

    The promptest recent broadcast is taken to have needed `shared.delay`. A robot whose clock is
    set takes a new boot id. So stamps that fall far behind within one boot are late broadcasts,
    and do not move the estimate.
    """

    def __init__(self, shared: Shared, own: OwnClock) -> None:
        self._own, self._delay = own, nanoseconds(shared.delay)
        self._doubt = nanoseconds(shared.clock_doubt or shared.max_skew)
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
        """Whether the estimate is of the neighbour's present boot."""
        return self._measured_at != NEVER and self.can_measure

    @property
    def offset(self) -> int:
        """What to take from its stamps. 0 for a clock that agrees with ours, or is unknown."""
        lead, own = self._lead, self._own.lead
        return 0 if lead is None or own is None or self._agrees(lead) else lead - own

    def note(self, boot_id: int, stamp: int, arrived: int) -> None:
        """Note that the neighbour's own node sent at `stamp`, and the steady time of arrival."""
        if boot_id != self._boot_id:
            if (boot_id + 1) % 2**32 == self._boot_id:  # A straggler from the boot before.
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
            unchanged = change is not None and abs(change) <= _SCATTER
            return unchanged or self._agrees(lead) or self._is_witnessed(lead)
        most = 2 * _SCATTER + _DRIFT * (now - self._measured_at)
        # No broadcast arrives before it is sent, so a greater lead needs no witnesses.
        return 0 <= change <= most or (change >= -most and self._is_witnessed(lead))

    def _agrees(self, lead: int) -> bool:
        """The true delay may be anything from none to a little more than expected."""
        own = self._own.lead
        return own is not None and -self._doubt <= lead - own <= self._delay + self._doubt

    def _is_witnessed(self, lead: int) -> bool:
        arrivals = [arrived for arrived, each in self._seen if lead - each <= _SCATTER]
        return len(arrivals) >= _WITNESSES and arrivals[-1] - arrivals[0] >= _WITNESS_SPAN
