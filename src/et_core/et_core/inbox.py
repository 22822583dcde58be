"""One neighbour's broadcasts, checked, put in our time and let through at the right tick."""

from collections import deque
from collections.abc import Iterator
from dataclasses import replace

from et_core.clocks import NeighbourClock, OwnClock
from et_core.config import Shared
from et_core.message import Message
from et_core.reception import Reception
from et_core.stamps import NEVER, SECOND, nanoseconds
from et_core.troubles import Cause, Trouble, cause_of

_MAX_WAITING = 1024  # More than a neighbour whose clock is `max_skew` ahead can have in flight.
_LEADS = 8
_LATE_IN_A_ROW = 3  # Fewer late broadcasts in a row may just have been resent by DDS.


class Inbox:
    """Holds one neighbour's broadcasts, and releases each at the first tick after its stamp.

    So it does not matter whether a broadcast arrives before the listener's sample of that stamp.

    Each stamp is converted to this robot's time on arrival. A stamp that is still old means a late
    broadcast, a replay, or a clock that has not been measured. The last two would put the robot in
    the wrong place. So an old stamp is accepted only from a neighbour that has been on time.
    """

    def __init__(self, shared: Shared, horizon: float, own_clock: OwnClock | None = None) -> None:
        self._shared = shared
        self._max_skew, self._horizon = nanoseconds(shared.max_skew), nanoseconds(horizon)
        self._on_time = nanoseconds(shared.max_skew + shared.delay + shared.period)
        self._own_clock = own_clock or OwnClock()
        self._clock = NeighbourClock(shared, self._own_clock)
        self._offset = 0  # Nanoseconds that were subtracted from the stamps kept here.
        self._timed = False  # Whether the latest came with its time of arrival.
        self._on_time_boot: int | None = None  # The boot whose stamps are known to be in our time.
        self._late = 0
        self._counted = NEVER
        self._leads: deque[float] = deque(maxlen=_LEADS)
        # The last broadcast refused for its stamp. It may fit once our own clock jumps too.
        self._refused: Message | None = None
        self.waiting: deque[Message] = deque(maxlen=_MAX_WAITING)
        self.reception = Reception(shared)
        #: The broadcast in use.
        self.last: Message | None = None
        #: Broadcasts that never came in time, going by gaps in the sequence numbers.
        self.missed = 0
        #: Broadcasts that could not be used, and why the latest could not.
        self.ignored = 0
        self.problem: str | None = None
        #: The latest converted stamp minus our own time, in seconds. It is mostly the delay.
        self.skew: float | None = None

    @property
    def clock_offset(self) -> float:
        """Seconds by which the neighbour's clock is taken to be ahead. 0 if it is trusted."""
        return self._clock.offset / SECOND

    @property
    def skewed(self) -> bool:
        """Whether `skew` is beyond `max_skew`, allowing for the delay and one period's wait."""
        limit = self._shared.max_skew
        return self.skew is not None and not -self._on_time / SECOND <= self.skew <= limit

    def is_silent(self, now: int) -> bool:
        """Whether the broadcast in use is so old that its sender is dropped."""
        return self.last is not None and now - self.last.stamp > self.last.patience(self._shared)

    def clock_troubles(self, name: str, speed: float) -> Iterator[str]:
        """Report a clock offset that is too small to be corrected, but matters at this speed."""
        if len(self._leads) < _LEADS // 2:
            return
        lead, shared = max(self._leads), self._shared  # The least delayed broadcast's lead.
        seconds = max(lead - 2 * shared.period, -lead - shared.delay - shared.period)
        if seconds * speed > shared.tolerance:
            yield Trouble(
                f"the clock of {name} may differ from ours: its stamps are {seconds:.3g} s "
                f"{'ahead' if lead > 0 else 'behind'}. At this speed that causes a position error "
                f"of {seconds * speed:.3g}. Synchronise the clocks, or set world.delay and design "
                "again if the cause is the radio's delay",
                Cause.CLOCK,
            )

    def hindrance(self, now: int) -> str:
        """Say why this neighbour gives a waiting follower nothing to follow."""
        last = self.last
        if cause_of(self.problem) is Cause.CLOCK:
            return f"has stamps that are off by {abs(self.skew or 0):.3g} s ({self._skew_cause()})"
        if self.problem:
            return f"is ignored ({self.problem})"
        if last is None:
            return "has not been heard yet (is its node running?)"
        if self.is_silent(now):
            return f"has been silent for {(now - last.stamp) / SECOND:.3g} s"
        if last.cut_off:
            return "has stopped, is paused or has lost the leader"
        if last.leader_stamp == NEVER:
            return "is itself waiting for the leader"
        return f"has news of the leader that is {(now - last.leader_stamp) / SECOND:.3g} s old"

    def offer(
        self, message: Message, now: int = NEVER, arrived: int | None = None
    ) -> Message | None:
        """Take a broadcast in. Returns it in our time, or None if it is invalid.

        `now` is the stamp of the last tick, if the robot is running. `arrived` is the steady time,
        and is given only for a broadcast that the neighbour's own node has sent.
        """
        if fault := message.fault(self._shared):
            self.ignore(fault)
            return None
        self.reception.note(now, message)
        self._timed = arrived is not None
        if arrived is not None:
            sent = message.stamp + nanoseconds(message.sent_after)
            self._clock.note(message.boot_id, sent, arrived)
        self._follow_clock(message.boot_id)
        message = message.restated(self._offset)
        self.waiting.append(message)
        if abs(message.stamp - now) <= self._on_time:  # Others are refused, or reported as late.
            self._leads.append((message.stamp - now) / SECOND)
        return message

    def ignore(self, problem: str) -> None:
        self.ignored += 1
        self.problem = problem

    def release(self, now: int, early: int = 0, before: int = NEVER) -> Iterator[Message]:
        """Yield the broadcasts to use at this tick, oldest first. `early` lets later ones in.

        `before` is the stamp of the last tick, after which they came.
        """
        arrived = sorted(self.waiting, key=lambda message: (message.stamp, message.sequence))
        self.waiting.clear()
        for message in arrived:
            lead, last = message.stamp - now, self.last
            if (
                last is not None
                and last.boot_id == message.boot_id
                and not message.supersedes(last)
            ):
                continue  # A newer broadcast is already in use.
            if lead > self._max_skew + early:
                self._refuse_clock(message, lead)
            elif lead >= early:
                self.waiting.append(message)
            elif lead < -self._max_age(message):
                self._refuse_clock(message, lead)
            elif last is not None and not message.supersedes(last):
                self._refused = message
            elif self._is_timely(message, (now if before == NEVER else before) - message.stamp):
                self._accept(message, lead)
                yield message
            elif self._late > 1:
                self._refuse_clock(message, lead)
                if last is not None and not last.cut_off:
                    self.last = replace(last, cut_off=True)
                    yield self.last

    def replay(self, now: int, same_clock: bool = True) -> None:
        """Start again at `now`, as a restarted node would: from the neighbour's last message."""
        self._follow_clock()  # Before our first sample it could not be compared with ours.
        self.reception.restart()
        kept = [message for message in (self.last, self._refused, *self.waiting) if message]
        self.waiting.clear()
        self.waiting.extend(m for m in kept if -self._max_age(m) <= m.stamp - now <= self._max_skew)
        self.last = self._refused = self.skew = self.problem = None
        # The broadcasts that queued up meanwhile are old, but must not count as late.
        self._late = min(self._late, 1 - len(self.waiting)) if self._on_time_boot is not None else 0
        if not (same_clock or self._clock.measured):
            self._on_time_boot, self._late = None, 0
            self._leads.clear()

    def _follow_clock(self, boot_id: int | None = None) -> None:
        """Apply the latest clock offset to the kept broadcasts of this boot, or of all boots."""
        offset = self._clock.offset + self._own_clock.left_out
        if not (change := offset - self._offset):
            return

        def restated(message: Message) -> Message:
            return message.restated(change) if boot_id in (None, message.boot_id) else message

        self._offset = offset
        self.waiting = deque(map(restated, self.waiting), _MAX_WAITING)
        self.last, self._refused = (each and restated(each) for each in (self.last, self._refused))
        if abs(change) > nanoseconds(self._shared.period):
            self._leads.clear()

    def _max_age(self, message: Message) -> int:
        return min(self._horizon, message.patience(self._shared))

    def _is_timely(self, message: Message, age: int) -> bool:
        if message.stamp == self._counted:  # A duplicate, as from the two `dual` subscriptions.
            self._late -= self._late > 0
        self._counted = message.stamp
        if age <= self._on_time or not self._shared.heartbeat:
            self._on_time_boot, self._late = message.boot_id, 0
            return True
        self._late += 1
        if message.cut_off or message.paused:  # It can only stop us.
            return True
        if self._on_time_boot == message.boot_id and self._late < _LATE_IN_A_ROW:
            return True
        self._on_time_boot = None
        # DDS gives a late joiner the last broadcast, which may be a heartbeat old. Robots that
        # could collide do not use it, and wait for the next.
        allowed_age = 0 if self._shared.travels else max(self._shared.heartbeat, message.silence)
        return self._late == 1 and age <= self._on_time + nanoseconds(allowed_age)

    def _accept(self, message: Message, lead: int) -> None:
        last, self.last = self.last, message
        self.problem = None
        if last is None:  # A late joiner's first broadcast is old, whatever the clocks.
            self.skew = None
            return
        self.skew = lead / SECOND
        if message.boot_id == last.boot_id:
            self.missed += max(message.sequence - last.sequence - 1, 0)

    def _refuse_clock(self, message: Message, lead: int) -> None:
        self._refused = message
        self.skew = lead / SECOND
        side = "ahead of" if lead > 0 else "behind"
        text = f"clock skew: its stamps are {side} this robot's ({self._skew_cause()})"
        self.ignore(Trouble(text, Cause.CLOCK))

    def _skew_cause(self) -> str:
        if self._timed and self._clock.measured:
            late = "its broadcasts" if (self.skew or 0) < 0 else "this robot's samples"
            return f"{late} come late"
        if self._timed and self._clock.can_measure:
            return "its clock offset is still being measured"
        if self._clock.can_measure:
            return "the broadcasts are a replay, or cross a bridge between unsynchronised clocks"
        return "on simulated time, all robots need the same clock"
