"""One neighbour's broadcasts, checked, put in order and let through at the right tick."""

from collections import deque
from collections.abc import Iterator
from dataclasses import replace

from et_core.config import Shared
from et_core.message import Message
from et_core.stamps import NEVER, SECOND, nanoseconds

_WAITING_ROOM = 1024  # More than a neighbour whose clock is `max_skew` ahead can have in flight.
_LEADS = 8
_LATE_IN_A_ROW = 3  # Fewer may be repairs.


class Inbox:
    """A broadcast is used from the first tick after its stamp.

    So the outcome does not depend on whether it beat the listener's own sample of that stamp.

    An old stamp is a late broadcast or a clock that is behind, and predicting from the second
    puts a robot in the wrong place. So it is believed only of a neighbour that has been on time.
    """

    def __init__(self, shared: Shared, horizon: float) -> None:
        self._shared = shared
        self._max_skew = nanoseconds(shared.max_skew)
        self._max_age = nanoseconds(min(horizon, shared.neighbour_timeout or horizon))
        self._on_time = nanoseconds(shared.max_skew + shared.delay + shared.period)
        # A late joiner is handed a broadcast up to a heartbeat old. Robots that could collide
        # wait for the next.
        self._first_age = self._on_time + (not shared.max_jump) * nanoseconds(shared.heartbeat)
        self._proven: int | None = None  # The boot whose clock is known to agree with ours.
        self._late = 0
        self._counted = NEVER
        self._leads: deque[float] = deque(maxlen=_LEADS)
        self._spare: Message | None = None  # Made no sense, but may once our own clock jumps too.
        self.waiting: deque[Message] = deque(maxlen=_WAITING_ROOM)
        #: The broadcast in use.
        self.last: Message | None = None
        #: Broadcasts that never came in time, going by gaps in the sequence numbers.
        self.missed = 0
        #: Broadcasts that could not be used, and why the latest could not.
        self.ignored = 0
        self.problem: str | None = None
        #: The latest new stamp minus our own time, in seconds: its clock's lead less the delay.
        self.skew: float | None = None

    @property
    def skewed(self) -> bool:
        """A broadcast may wait a period for our next tick, and that is no skew."""
        limit = self._shared.max_skew
        return self.skew is not None and not -self._on_time / SECOND <= self.skew <= limit

    def clock_troubles(self, name: str, speed: float) -> Iterator[str]:
        """Name an offset that is within `max_skew`, and yet too large at this speed."""
        if len(self._leads) < _LEADS // 2:
            return
        lead, shared = max(self._leads), self._shared  # That of the least delayed broadcast.
        seconds = max(lead - 2 * shared.period, -lead - shared.delay - shared.period)
        if seconds * speed > shared.tolerance:
            yield (
                f"the clock of {name} may differ from ours: its stamps are {seconds:.3g} s "
                f"{'ahead' if lead > 0 else 'behind'}, which at this speed is "
                f"{seconds * speed:.3g} out of place. Synchronise the clocks, or if it is delay, "
                "design with that world.delay"
            )

    def hindrance(self, now: int) -> str:
        """Say why this neighbour gives a waiting follower nothing to follow."""
        last, shared = self.last, self._shared
        if self.problem and self.problem.startswith("clock"):
            return f"has a clock {abs(self.skew or 0):.3g} s from ours (synchronise the clocks)"
        if self.problem:
            return f"is ignored ({self.problem})"
        if last is None:
            return "has not been heard yet (is its node running?)"
        if now - last.stamp > nanoseconds(shared.neighbour_timeout):
            return f"has been silent for {(now - last.stamp) / SECOND:.3g} s"
        if last.cut_off:
            return "has stopped, is paused or has lost the leader"
        if last.leader_stamp == NEVER:
            return "is itself waiting for the leader"
        return f"has leader data that is {(now - last.leader_stamp) / SECOND:.3g} s old"

    def offer(self, message: Message, now: int = NEVER) -> None:
        """`now` is the stamp of the last tick, if the robot is running."""
        if fault := message.fault(self._shared):
            self.ignore(fault)
        else:
            self.waiting.append(message)
            if now != NEVER:
                self._leads.append((message.stamp - now) / SECOND)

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
                continue  # Only a straggler.
            if lead > self._max_skew:
                self._refuse_clock(message, lead)
            elif lead >= early:
                self.waiting.append(message)
            elif lead < -self._max_age:
                self._refuse_clock(message, lead)
            elif last is not None and not message.supersedes(last):
                self._spare = message
            elif self._is_timely(message, (now if before == NEVER else before) - message.stamp):
                self._accept(message, lead)
                yield message
            elif self._late > 1:
                self._refuse_clock(message, lead)
                if last is not None and not last.cut_off:
                    self.last = replace(last, cut_off=True)
                    yield self.last

    def replay(self, now: int, same_clock: bool = True) -> None:
        """Start again at `now`, as a restarted node would: with the neighbour's last word."""
        kept = [message for message in (self.last, self._spare, *self.waiting) if message]
        self.waiting.clear()
        self.waiting.extend(m for m in kept if -self._max_age <= m.stamp - now <= self._max_skew)
        self.last = self._spare = self.skew = self.problem = None
        # What piled up meanwhile is old, and that says nothing of the clocks.
        self._late = min(self._late, 1 - len(self.waiting)) if self._proven is not None else 0
        if not same_clock:
            self._proven, self._late = None, 0
            self._leads.clear()

    def _is_timely(self, message: Message, age: int) -> bool:
        if message.stamp == self._counted:  # It came both ways, or again.
            self._late -= self._late > 0
        self._counted = message.stamp
        if age <= self._on_time or not self._shared.heartbeat:
            self._proven, self._late = message.boot_id, 0
            return True
        self._late += 1
        if message.cut_off or message.paused:  # It can only stop us.
            return True
        if self._proven == message.boot_id and self._late < _LATE_IN_A_ROW:
            return True
        self._proven = None
        return self._late == 1 and age <= self._first_age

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
        self._spare = message
        self.skew = lead / SECOND
        self.ignore(f"clock skew: its stamps are {'ahead of' if lead > 0 else 'behind'} ours")
