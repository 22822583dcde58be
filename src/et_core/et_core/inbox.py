"""One neighbour's broadcasts, checked, put in order and let through at the right tick."""

from collections import deque
from collections.abc import Iterator

from et_core.config import Shared
from et_core.message import Message
from et_core.stamps import SECOND, nanoseconds

_WAITING_ROOM = 1024  # More than a neighbour whose clock is `max_skew` ahead can have in flight.


class Inbox:
    """A broadcast is used from the first tick after its stamp.

    So the outcome does not depend on whether it beat the listener's own sample of that stamp.
    """

    def __init__(self, shared: Shared, horizon: float) -> None:
        self._shared = shared
        self._max_skew = nanoseconds(shared.max_skew)
        self._max_age = nanoseconds(min(horizon, shared.neighbour_timeout or horizon))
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
        return self.skew is not None and not -limit - self._shared.period <= self.skew <= limit

    def offer(self, message: Message) -> None:
        if fault := message.fault(self._shared):
            self.ignore(fault)
        else:
            self.waiting.append(message)

    def ignore(self, problem: str) -> None:
        self.ignored += 1
        self.problem = problem

    def release(self, now: int, early: int = 0) -> Iterator[Message]:
        """Yield the broadcasts to use at this tick, oldest first. `early` lets later ones in."""
        arrived = sorted(self.waiting, key=lambda message: (message.stamp, message.sequence))
        self.waiting.clear()
        for message in arrived:
            lead = message.stamp - now
            if not -self._max_age <= lead <= self._max_skew:
                self._refuse_clock(message, lead)
            elif lead >= early:
                self.waiting.append(message)
            elif self.last is None or message.supersedes(self.last):
                self._accept(message, lead)
                yield message
            elif message.boot_id != self.last.boot_id:
                self._spare = message

    def replay(self, now: int) -> None:
        """Start again at `now`, as a restarted node would: with the neighbour's last word."""
        kept = [message for message in (self.last, self._spare, *self.waiting) if message]
        self.waiting.clear()
        self.waiting.extend(m for m in kept if -self._max_age <= m.stamp - now <= self._max_skew)
        self.last = self._spare = self.skew = self.problem = None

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
        last = self.last
        if last is not None and last.boot_id == message.boot_id and not message.supersedes(last):
            return  # Only a straggler.
        self._spare = message
        self.skew = lead / SECOND
        self.ignore(f"clock skew: its stamps are {'ahead of' if lead > 0 else 'behind'} ours")
