"""One robot's controller, fit for untrusted samples and broadcasts. A node is a shell round it."""

from abc import ABC, abstractmethod
from collections import Counter
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from et_core.arrays import Floats, sum_of_squares
from et_core.broadcasts import Reason, Spoken
from et_core.config import Robot, Shared
from et_core.followers import Followers
from et_core.inbox import Inbox
from et_core.leaders import Leaders
from et_core.message import HUGE, Message
from et_core.prediction import make_predictor
from et_core.stamps import NEVER, nanoseconds
from et_core.supervisor import Mode

_HUGE_SQUARED = HUGE**2
_STIFFEST = 10.0


class Tick(NamedTuple):
    """What to do after a sample: apply `u`, and send `message` if there is one."""

    u: Floats
    message: Message | None


class Agent(ABC):
    """Turns a stream of samples into ticks, and starts afresh whenever the stream breaks."""

    def __init__(self, shared: Shared, robot: Robot, boot_id: int) -> None:
        self.shared, self.robot = shared, robot
        self._shape = (shared.outputs,)
        self._period = nanoseconds(shared.period)
        self._longest_gap = nanoseconds(shared.sensor_timeout)
        self._boot_id, self._sequence = boot_id, 0
        self._last_said: Message | None = None
        self._due = self._started_at = NEVER
        self._running = False
        #: The stamp of the last tick.
        self.now = NEVER
        #: Broadcasts sent, by reason.
        self.sent: Counter[Reason] = Counter()
        #: Ticks that came more than half a period late.
        self.overruns = 0
        #: Samples that could not be used, and why the latest could not, until a good one comes.
        self.bad_samples = 0
        self.sensor_problem: str | None = None

    @property
    def mode(self) -> Mode:
        if self._running:
            return self._running_mode()
        return Mode.WAITING if self.now == NEVER else Mode.SAFE

    def rewinds(self, stamp: int) -> bool:
        """Whether this stamp means that time was reset, and not that samples were reordered."""
        return stamp < self.now - self._longest_gap

    def sample(self, stamp: int, x: Floats) -> Tick | None:
        """Tick on the values `x` (m,) measured at `stamp`. None means that it was skipped."""
        if stamp < 0 or x.shape != self._shape or not x.dot(x) < _HUGE_SQUARED:
            self.skip("a sample has the wrong size, a negative stamp or a value that is not finite")
            return None
        gap = stamp - self.now
        if -self._longest_gap <= gap <= 0:
            self.skip("the samples' stamps do not advance")
            return None
        if not self._running or abs(gap) > self._longest_gap:
            self._restart(stamp, x)
        elif stamp < self._due:  # The sensor is faster than the design's period.
            return None
        elif 2 * gap > 3 * self._period:
            self.overruns += 1
        self._due = max(self._due + self._period, stamp + self._period // 2)
        self.now, self.sensor_problem = stamp, None
        return self._tick(stamp, x[None])

    def skip(self, problem: str) -> None:
        """Note a sample that could not be used."""
        self.bad_samples += 1
        self.sensor_problem = problem

    def halt(self) -> Tick:
        """Go safe until the next good sample, with a farewell that tells listeners at once."""
        last, self._last_said = self._last_said, None
        self._running = False
        safe = self.shared.safe_input
        if last is None:
            return Tick(safe, None)
        self._sequence += 1
        self.sent[Reason.STATUS] += 1
        reason = int(Reason.STATUS)
        return Tick(safe, replace(last, sequence=self._sequence, reason=reason, cut_off=True))

    def _restart(self, stamp: int, x: Floats) -> None:
        self._boot_id, self._sequence = (self._boot_id + 1) % 2**32, 0
        self._due, self._started_at, self._running = NEVER, stamp, True
        self._start(stamp, x[None])

    def _say(self, spoken: Spoken | None) -> Message | None:
        if spoken is None:
            return None
        self._sequence += 1
        message = Message.of(spoken[1], self._boot_id, self._sequence, self.shared.fingerprint)
        self.sent[Reason(message.reason)] += 1
        self._last_said = message
        return message

    @abstractmethod
    def _start(self, now: int, x: Floats) -> None: ...

    @abstractmethod
    def _tick(self, now: int, x: Floats) -> Tick: ...

    @abstractmethod
    def _running_mode(self) -> Mode: ...


class LeaderAgent(Agent):
    """Observes the leader. Its ticks carry no command."""

    def __init__(self, shared: Shared, robot: Robot, boot_id: int) -> None:
        super().__init__(shared, robot, boot_id)
        self._group = Leaders(shared, [robot])
        self._no_input = np.zeros(shared.inputs)

    def _start(self, now: int, x: Floats) -> None:
        self._group = Leaders(self.shared, [self.robot])

    def _tick(self, now: int, x: Floats) -> Tick:
        spoken = self._group.tick(now, x)
        if spoken is not None and not _sane(spoken[1].x):
            return self.halt()
        return Tick(self._no_input, self._say(spoken))

    def _running_mode(self) -> Mode:
        return Mode.TRACKING


class FollowerAgent(Agent):
    """Follows the leader. Whatever it is given, what it commands and says is finite."""

    def __init__(self, shared: Shared, robot: Robot, boot_id: int) -> None:
        super().__init__(shared, robot, boot_id)
        horizon = make_predictor(shared.predictor, shared.A, shared.B).horizon
        self.inboxes = {name: Inbox(shared, horizon) for name in robot.neighbours}
        self._links = [(np.array([k]), inbox) for k, inbox in enumerate(self.inboxes.values())]
        self._group = Followers(shared, [robot])
        # Passing news on between ticks runs the prediction backwards, which a stiff model forbids.
        stiff = np.linalg.norm(shared.A, 2) * shared.period > _STIFFEST
        self._passes_on = shared.relays and shared.driven and not stiff
        self._holding = Tick(shared.safe_input, None)

    @property
    def z(self) -> Floats:
        """The combinational state at the last tick."""
        z: Floats = self._group.z[0]
        return z

    @property
    def engaged(self) -> bool:
        """Whether the command comes from the law, and is not the safe one."""
        supervisor = self._group.supervisor
        return self._running and (supervisor.settled or bool(supervisor.engaged[0]))

    @property
    def leader_stamp(self) -> int:
        """The stamp of the freshest leader data heard of, or `NEVER`."""
        return int(self._group.supervisor.leader_stamp[0])

    def uses(self, neighbour: str) -> bool:
        """Whether that neighbour is alive, and follows the leader."""
        link = self.robot.neighbours.index(neighbour)
        return self._running and bool(self._group.supervisor.usable[link])

    def trouble_with(self, neighbour: str) -> str | None:
        """Say what is wrong with a neighbour, if anything is."""
        inbox = self.inboxes[neighbour]
        if inbox.problem:
            return f"ignored: {inbox.problem}"
        if not self._running:
            return None
        if inbox.last is None:
            waited = self.now - self._started_at > nanoseconds(self.shared.neighbour_timeout)
            return "never heard" if waited else None
        if inbox.last.cut_off:
            return "dropped: it has stopped or is cut off from the leader"
        if self.now - inbox.last.stamp > nanoseconds(self.shared.neighbour_timeout):
            return "dropped: its heartbeats have stopped"
        return "clock skew or delay: its stamps are behind ours" if inbox.skewed else None

    def receive(self, neighbour: str, message: Message) -> None:
        self.inboxes[neighbour].offer(message)

    def pass_on(self) -> Message | None:
        """Return a driven leader's news that `receive` has brought, for sending before the tick.

        Waiting would add up to a period at each hop. The command changes only at the tick.
        """
        if not (self._passes_on and self._running):
            return None
        self._listen(self.now, early=2 * self._period)
        spoken = self._group.act(self.now, self._group.x)
        return self._say(spoken) if self._is_sane(spoken) else None

    def _start(self, now: int, x: Floats) -> None:
        self._group = Followers(self.shared, [self.robot])
        self._group.place(x)
        for inbox in self.inboxes.values():
            inbox.replay(now)

    def _tick(self, now: int, x: Floats) -> Tick:
        self._listen(now)
        spoken = self._group.tick(now, x)
        if not self._is_sane(spoken):
            for inbox in self.inboxes.values():
                inbox.last = None
                inbox.ignore("a prediction grew without bound")
            return self.halt()
        if spoken is not None or self.shared.relays:  # Or else the input is held.
            self._holding = Tick(self._group.u[0].copy(), None)
        return self._holding if spoken is None else Tick(self._holding.u, self._say(spoken))

    def _listen(self, now: int, early: int = 0) -> None:
        for link, inbox in self._links:
            if inbox.waiting:
                for message in inbox.release(now, early):
                    self._group.hear(link, message.as_row())

    def _is_sane(self, spoken: Spoken | None) -> bool:
        return _sane(self._group.z) and (spoken is None or _sane(spoken[1].x))

    def _running_mode(self) -> Mode:
        return Mode(self._group.supervisor.mode[0])


def _sane(values: Floats) -> bool:
    return sum_of_squares(values) < _HUGE_SQUARED
