"""The base class of both agents. It handles samples, restarts, pauses and outgoing messages."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from et_core.arrays import Floats, sum_of_squares
from et_core.broadcasts import Broadcasts, Reason, Spoken
from et_core.clocks import OwnClock, Step
from et_core.config import Robot, Shared
from et_core.followers import Followers
from et_core.jumps import JumpCheck
from et_core.leaders import Leaders
from et_core.message import HUGE, Message
from et_core.monitor import Monitor
from et_core.pace import Pace
from et_core.stamps import NEVER, nanoseconds
from et_core.supervisor import Mode

_HUGE_SQUARED = HUGE**2
_PAUSE_REPEATS = 4  # How often the start or end of a pause is sent again, a tick apart.
#: Seconds after `greet` at which the robot broadcasts. The first few let a listener measure its
#: clock. The rest reach a listener that connects late: DDS repeats a lost discovery after 3 s.
_GREETINGS = (0, 0.05, 0.1, 0.3, 0.7, 1.5, 3.2)
#: The row index of an agent's robot, in its group of one.
ONLY = np.zeros(1, int)


class Tick(NamedTuple):
    """What to do after a sample: apply `u`, and send `message` if there is one."""

    u: Floats
    message: Message | None


class Agent(ABC):
    """Turns a stream of samples into ticks, and starts afresh whenever the stream breaks."""

    _group: Leaders | Followers

    def __init__(self, shared: Shared, robot: Robot, boot_id: int) -> None:
        self.shared = shared = shared.of(robot)
        self.robot = robot
        self._shape = (shared.outputs,)
        self._period = nanoseconds(shared.period)
        self._longest_gap = nanoseconds(shared.sensor_timeout)
        self._boot_id, self._sequence = boot_id, 0
        self._last_said: Message | None = None
        self._due = self._started_at = NEVER
        self._running = False
        self._sampled_at = NEVER
        self._u = shared.safe_input
        self._said_paused, self._repeats = False, 0
        self._greetings: list[int] = []  # Ticks to wait before each greeting, the last one first.
        self._clock = OwnClock()
        follows = bool(robot.neighbours)
        limit = (
            shared.max_input
            if follows or shared.leader_max_input is None
            else shared.leader_max_input
        )
        self._jumps = JumpCheck(shared, limit) if shared.max_jump else None
        self._pace = Pace(shared, int(follows) if shared.relays else len(robot.neighbours))
        self._monitor = Monitor(shared)
        #: Whether this robot itself was told to pause.
        self.paused = False
        #: (1,): which way the robot faces. In a formation, set it before each sample if known.
        self.heading: Floats | None = None
        #: The time of the last tick: its stamp, less the steps that the clock has made.
        self.now = NEVER
        #: Broadcasts sent, by reason.
        self.sent: Counter[Reason] = Counter()
        #: Ticks that came more than half a period late.
        self.overruns = 0
        #: The number of unusable samples, and the latest reason. A good sample clears the reason.
        self.bad_samples = 0
        self.sensor_problem: str | None = None

    @property
    def mode(self) -> Mode:
        if self.paused:
            return Mode.PAUSED
        if self._running:
            return self._running_mode()
        return Mode.WAITING if self.now == NEVER else Mode.SAFE

    @property
    def stamp(self) -> int:
        """The stamp of the last tick, by the sensor's clock."""
        return self.now + self._clock.left_out

    @property
    def slow_period(self) -> float | None:
        """Seconds between samples, while they come more slowly than the design's period."""
        return self._pace.period

    def rewinds(self, stamp: int) -> bool:
        """Whether this stamp means that time was reset, and not that samples were reordered."""
        return stamp - self._clock.left_out < self._sampled_at - self._longest_gap

    def sample(self, stamp: int, x: Floats, steady: int | None = None) -> Tick | None:
        """Tick on the values `x` (m,) measured at `stamp`. None means that it was skipped.

        `steady` is the time of arrival, in nanoseconds on a monotonic clock. Without it, as on
        simulated time, the robot measures no clock offsets and trusts every stamp.
        """
        if stamp < 0 or x.shape != self._shape or not x.dot(x) < _HUGE_SQUARED:
            self.skip("a sample has the wrong size, a negative stamp or a value that is not finite")
            return None
        if steady is not None and (step := self._clock.note(stamp, steady)):
            self._follow_step(step, stamp)
        stamp -= self._clock.left_out
        gap = stamp - self._sampled_at
        if -self._longest_gap <= gap <= 0:
            self.skip("a sample's stamp is not newer than the one before")
            return None
        if 0 < gap and stamp < self._due and not self._pace.renews(gap) and self._running:
            return None  # The sensor is faster than the design.
        if problem := self._check_sample(stamp, gap, x):
            self.skip(problem)
            return self.halt()
        if not self._running or abs(gap) > self._longest_gap:
            self._restart(stamp, x)
        elif 2 * gap > 3 * self._period:
            self.overruns += 1
        if stamp >= self._due:
            self._due = max(self._due + self._period, stamp + self._period // 2)
        before, self.now, self.sensor_problem = self.now, stamp, None
        if self._greetings:
            self._greet_if_due()
        tick = self._tick(stamp, x[None], NEVER if stamp == self._started_at else before)
        self._u = tick.u
        last = self._last_said
        if self._repeats and tick.message is None and last and last.boot_id == self._boot_id:
            self._repeats -= 1
            self._last_said = self._say_again(last, Reason.COPY)
            return Tick(tick.u, self._last_said)
        return tick

    def pause(self, paused: bool) -> None:
        """Hold a follower at its safe command, or a leader's whole fleet, from the next tick.

        Resuming also makes a robot whose pose has jumped accept the new pose.
        """
        if not paused and self._jumps and self._jumps.jump is not None:
            self._jumps.forget()
        if paused != self.paused:
            self.paused, self._repeats = paused, _PAUSE_REPEATS
            self._apply_pause()

    def greet(self) -> None:
        """Broadcast a few times, from the next tick on, for a listener that has just connected."""
        waits = np.ceil(np.diff(_GREETINGS) / self.shared.period - 1e-6)
        self._greetings = [*waits[::-1].astype(int).tolist(), 1]

    def troubles(self) -> list[str]:
        """Say what is wrong, and what to do. Too slow for a tick: ask about once a second.

        What comes before a sentence's first colon stays the same while the trouble lasts.
        """
        found = [self._pace.trouble(), self._jumps and self._jumps.trouble(self.robot.name)]
        if self._running:
            with np.errstate(all="ignore"):
                found += self._running_troubles()
        return [trouble for trouble in found if isinstance(trouble, str)]

    def skip(self, problem: str) -> None:
        """Note a sample that could not be used."""
        self.bad_samples += 1
        self.sensor_problem = problem

    def halt(self) -> Tick:
        """Use the safe command until the next good sample, and tell the listeners at once."""
        last, self._last_said = self._last_said, None
        self._running, self._u = False, self.shared.safe_input
        farewell = last and self._say_again(replace(last, cut_off=True), Reason.STATUS)
        return Tick(self._u, farewell)

    def _greet_if_due(self) -> None:
        self._greetings[-1] -= 1
        if not self._greetings[-1]:
            self._greetings.pop()
            self._group.greet(ONLY)

    def _follow_step(self, step: Step, stamp: int) -> None:
        """Have listeners measure the clock again, and keep the controller's own time running on."""
        self._next_boot()
        self.greet()
        # When time goes back, a node forgets its angles' full turns. Such a robot must restart.
        if step.sudden and not (self.rewinds(stamp) and self.shared.measured_angles):
            beyond_next_tick = stamp - self._clock.left_out - self._sampled_at - self._period
            self._clock.left_out += min(step.size, beyond_next_tick)

    def _check_sample(self, stamp: int, gap: int, x: Floats) -> str | None:
        """Say why the robot must not act on this sample, if it must not."""
        first, self._sampled_at = self._sampled_at == NEVER, stamp
        if gap < 0 and self._jumps:  # Time was reset, and the world with it.
            self._jumps.forget()
        elif gap > 0 and not first:
            self._pace.note(gap)
        if self._jumps and not self._jumps.believes(stamp, x, self._u):
            return "a sample has jumped further than the robot could have moved"
        return "the time between samples is too long for the design" if self._pace.unsafe else None

    def _say_again(self, message: Message, reason: Reason) -> Message:
        # The message may belong to the previous boot, which counted further.
        self._sequence = max(self._sequence, message.sequence) + 1
        self.sent[reason] += 1
        return replace(message, sequence=self._sequence, reason=int(reason))

    def _next_boot(self) -> None:
        self._boot_id, self._sequence = (self._boot_id + 1) % 2**32, 0

    def _restart(self, stamp: int, x: Floats) -> None:
        self._next_boot()
        self._monitor.restart(stamp)
        self._start(stamp, x[None])
        self._due, self._started_at, self._running = NEVER, stamp, True
        self._apply_pause()

    def _say(self, spoken: Spoken | None) -> Message | None:
        if spoken is None:
            return None
        self._sequence += 1
        message = self._to_message(spoken[1]).restated(-self._clock.left_out)
        self.sent[Reason(message.reason)] += 1
        self._last_said = message
        if message.paused != self._said_paused:
            self._said_paused, self._repeats = message.paused, _PAUSE_REPEATS
        return message

    def _to_message(self, said: Broadcasts) -> Message:
        return Message.of(said, self._boot_id, self._sequence, self.shared.fingerprint)

    @abstractmethod
    def _start(self, now: int, x: Floats) -> None: ...

    @abstractmethod
    def _tick(self, now: int, x: Floats, before: int) -> Tick: ...

    @abstractmethod
    def _apply_pause(self) -> None: ...

    @abstractmethod
    def _running_troubles(self) -> Iterator[str]: ...

    @abstractmethod
    def _running_mode(self) -> Mode: ...


def sane(values: Floats) -> bool:
    return sum_of_squares(values) < _HUGE_SQUARED
