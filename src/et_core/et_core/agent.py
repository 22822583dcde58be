"""One robot's controller, fit for untrusted samples and broadcasts. A node is a shell round it."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from et_core.arrays import Floats, sum_of_squares
from et_core.broadcasts import Broadcasts, Reason, Spoken
from et_core.clocks import OwnClock, Step
from et_core.config import LEADER, Robot, Shared
from et_core.errors import InputError
from et_core.followers import Followers
from et_core.inbox import Inbox
from et_core.jumps import JumpCheck
from et_core.leader_news import LeaderNews
from et_core.leaders import Leaders
from et_core.message import HUGE, Message
from et_core.monitor import Monitor
from et_core.pace import Pace
from et_core.prediction import make_predictor
from et_core.stamps import NEVER, nanoseconds
from et_core.supervisor import Mode
from et_core.troubles import Cause, Trouble, cause_of

_HUGE_SQUARED = HUGE**2
_STIFFEST = 10.0
_REPEATS = 4  # Of the word that a pause has begun or ended, a tick apart.
#: Seconds after `greet` at which it speaks. The first few let a listener measure its clock. The
#: rest are for one that matches late: DDS takes 3 s to repeat a discovery message that was lost.
_GREETINGS = (0, 0.05, 0.1, 0.3, 0.7, 1.5, 3.2)
_ONLY = np.zeros(1, int)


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
        self._greetings: list[int] = []  # The ticks until each that is still to come, last first.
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
        #: Samples that could not be used, and why the latest could not, until a good one comes.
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

        `steady` is when it came, in nanoseconds of a clock that is never set. Without that, as on a
        simulator's time, the robot measures no clock and trusts them all.
        """
        if stamp < 0 or x.shape != self._shape or not x.dot(x) < _HUGE_SQUARED:
            self.skip("a sample has the wrong size, a negative stamp or a value that is not finite")
            return None
        if steady is not None and (step := self._clock.note(stamp, steady)):
            self._follow_step(step, stamp)
        stamp -= self._clock.left_out
        gap = stamp - self._sampled_at
        if -self._longest_gap <= gap <= 0:
            self.skip("the samples' stamps do not advance")
            return None
        if 0 < gap and stamp < self._due and not self._pace.renews(gap) and self._running:
            return None  # The sensor is faster than the design.
        if problem := self._doubt(stamp, gap, x):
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

        To resume also tells a robot whose pose has jumped that the new one is right.
        """
        if not paused and self._jumps and self._jumps.jump is not None:
            self._jumps.forget()
        if paused != self.paused:
            self.paused, self._repeats = paused, _REPEATS
            self._pass_pause()

    def greet(self) -> None:
        """Speak afresh a few times, from the next tick on, for a listener that has just come."""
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
        """Go safe until the next good sample, with a farewell that tells listeners at once."""
        last, self._last_said = self._last_said, None
        self._running, self._u = False, self.shared.safe_input
        farewell = last and self._say_again(replace(last, cut_off=True), Reason.STATUS)
        return Tick(self._u, farewell)

    def _greet_if_due(self) -> None:
        self._greetings[-1] -= 1
        if not self._greetings[-1]:
            self._greetings.pop()
            self._group.greet(_ONLY)

    def _follow_step(self, step: Step, stamp: int) -> None:
        """Have listeners measure the clock again, and keep the controller's own time running on."""
        self._next_boot()
        self.greet()
        # A node forgets how often its angles have turned when time goes back, so it starts afresh.
        if step.sudden and not (self.rewinds(stamp) and self.shared.measured_angles):
            beyond_next_tick = stamp - self._clock.left_out - self._sampled_at - self._period
            self._clock.left_out += min(step.size, beyond_next_tick)

    def _doubt(self, stamp: int, gap: int, x: Floats) -> str | None:
        """Say why the robot must not act on this sample, if it must not."""
        first, self._sampled_at = self._sampled_at == NEVER, stamp
        if gap < 0 and self._jumps:  # Time was reset, and the world with it.
            self._jumps.forget()
        elif gap > 0 and not first:
            self._pace.note(gap)
        if self._jumps and not self._jumps.believes(stamp, x, self._u):
            return "a sample has jumped further than the robot could have moved"
        return "the samples come too seldom for the design" if self._pace.unsafe else None

    def _say_again(self, message: Message, reason: Reason) -> Message:
        self._sequence = max(self._sequence, message.sequence) + 1  # It may be of the last boot.
        self.sent[reason] += 1
        return replace(message, sequence=self._sequence, reason=int(reason))

    def _next_boot(self) -> None:
        self._boot_id, self._sequence = (self._boot_id + 1) % 2**32, 0

    def _restart(self, stamp: int, x: Floats) -> None:
        self._next_boot()
        self._monitor.restart(stamp)
        self._start(stamp, x[None])
        self._due, self._started_at, self._running = NEVER, stamp, True
        self._pass_pause()

    def _say(self, spoken: Spoken | None) -> Message | None:
        if spoken is None:
            return None
        self._sequence += 1
        message = self._worded(spoken[1]).restated(-self._clock.left_out)
        self.sent[Reason(message.reason)] += 1
        self._last_said = message
        if message.paused != self._said_paused:
            self._said_paused, self._repeats = message.paused, _REPEATS
        return message

    def _worded(self, said: Broadcasts) -> Message:
        return Message.of(said, self._boot_id, self._sequence, self.shared.fingerprint)

    @abstractmethod
    def _start(self, now: int, x: Floats) -> None: ...

    @abstractmethod
    def _tick(self, now: int, x: Floats, before: int) -> Tick: ...

    @abstractmethod
    def _pass_pause(self) -> None: ...

    @abstractmethod
    def _running_troubles(self) -> Iterator[str]: ...

    @abstractmethod
    def _running_mode(self) -> Mode: ...


class LeaderAgent(Agent):
    """Observes the leader. Its ticks carry no command."""

    _group: Leaders

    def __init__(self, shared: Shared, robot: Robot, boot_id: int) -> None:
        super().__init__(shared, robot, boot_id)
        self._group = Leaders(self.shared, [robot])
        self._no_input = np.zeros(shared.inputs)

    @property
    def shape(self) -> str:
        """The shape that the fleet was last told to take."""
        leading = self._group.leading
        return self.shared.formation.shape_names[leading.tracker.ordered[0] if leading else 0]

    def take_shape(self, name: str) -> None:
        """Change to this shape, once any change under way is over."""
        names = self.shared.formation.shape_names
        if name not in names:
            raise InputError(f"there is no shape {name[:40]!r}, only {', '.join(names)}")
        if leading := self._group.leading:
            leading.tracker.ordered[0] = names.index(name)

    def _start(self, now: int, x: Floats) -> None:
        leading, shape = self._group.leading, self.shape
        self._group = Leaders(self.shared, [self.robot])
        if now > self.now:  # A gap in the samples does not wipe the trail.
            self._group.leading = leading
        self.take_shape(shape)

    def _tick(self, now: int, x: Floats, before: int) -> Tick:
        spoken = self._group.tick(now, x, self.heading)
        if self.shared.C is None:
            self._monitor.moved(now, x[0], self._no_input)
        if spoken is not None and not _sane(spoken[1].x):
            return self.halt()
        return Tick(self._no_input, self._say(spoken))

    def _pass_pause(self) -> None:
        self._group.pause(_ONLY, self.paused)

    def _running_troubles(self) -> Iterator[str]:
        return self._monitor.troubles()

    def _running_mode(self) -> Mode:
        return Mode.TRACKING


class FollowerAgent(Agent):
    """Follows the leader. Whatever it is given, what it commands and says is finite."""

    _group: Followers

    def __init__(self, shared: Shared, robot: Robot, boot_id: int) -> None:
        super().__init__(shared, robot, boot_id)
        shared = self.shared
        horizon = make_predictor(shared.predictor, shared.A, shared.B).horizon
        self.inboxes = {name: Inbox(shared, horizon, self._clock) for name in robot.neighbours}
        self._news = LeaderNews()
        self._links = [(np.array([k]), inbox) for k, inbox in enumerate(self.inboxes.values())]
        self._group = Followers(shared, [robot])
        self._passes_on = passes_on(shared)
        self._holding = Tick(shared.safe_input, None)
        #: Set by a node in lock step, whose simulator begins only once every node is up.
        self.starts_together = False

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
    def driving(self) -> bool:
        """Whether a base is sent the command. If not, it is sent zero."""
        return self._running and bool(self._group.driving[0])

    @property
    def leader_stamp(self) -> int:
        """The stamp of the leader's latest word that has reached it, or `NEVER`."""
        supervisor = self._group.supervisor
        return int(max(supervisor.leader_stamp[0], supervisor.ran_at[0], supervisor.paused_at[0]))

    def uses(self, neighbour: str) -> bool:
        """Whether that neighbour is alive, and follows the leader."""
        link = self.robot.neighbours.index(neighbour)
        return self._running and bool(self._group.supervisor.usable[link])

    def trouble_with(self, neighbour: str) -> str | None:
        """Say what is wrong with a neighbour, if anything is."""
        inbox = self.inboxes[neighbour]
        if inbox.problem:
            return Trouble(f"ignored: {inbox.problem}", cause_of(inbox.problem))
        if not self._running:
            return None
        if inbox.last is None:
            waited = self.now - self._started_at > nanoseconds(self.shared.neighbour_timeout)
            return Trouble("never heard", Cause.NEVER_HEARD) if waited else None
        if inbox.last.cut_off and not inbox.last.paused:
            return Trouble("dropped: it has stopped or is cut off from the leader", Cause.CUT_OFF)
        if inbox.is_silent(self.now):
            return Trouble("dropped: its heartbeats have stopped", Cause.SILENT)
        if inbox.skewed:
            return Trouble("clock skew or delay: its stamps are behind ours", Cause.CLOCK)
        return inbox.reception.trouble(self.now)

    def receive(self, neighbour: str, message: Message, arrived: int | None = None) -> None:
        """Take in a broadcast, to be used from the next tick.

        `arrived` is the steady time, as in `sample`. With it the neighbour's clock is measured, so
        give it only for a broadcast from that neighbour's own node: a replay looks just the same.
        """
        ours = self.inboxes[neighbour].offer(message, self.now if self._running else NEVER, arrived)
        # A pause counts even in a broadcast that a later one has overtaken.
        if ours and ours.paused and ours.leader_stamp <= self.now:
            stamp = self._news.dated(ours).leader_stamp
            self._group.supervisor.note_pause(_ONLY, np.array([stamp]))

    def pass_on(self, steady: int | None = None) -> Message | None:
        """Return a driven leader's news that `receive` has brought, for sending before the tick.

        Waiting would add up to a period at each hop. The command changes only at the tick.
        The message has the last tick's stamp, so with the `steady` time it says how old that is.
        """
        if not (self._passes_on and self._running):
            return None
        self._listen(self.now, self.now, early=2 * self._period)
        spoken = self._group.act(self.now, self._group.x)
        message = self._say(spoken) if self._is_sane(spoken) else None
        if message is None or steady is None:
            return message
        return replace(message, sent_after=self._clock.since_sample(self.now, steady))

    def _start(self, now: int, x: Floats) -> None:
        paused_at = self._group.supervisor.paused_at
        self._group = group = Followers(self.shared, [self.robot])
        group.place(x)
        self._gain = 1.0
        if now > self.now:
            group.supervisor.paused_at = paused_at
        else:
            self._news = LeaderNews()
        if self.starts_together and self.now == NEVER and not self.shared.starts_apart:
            group.supervisor.start_together(now)
        if group.brake and self.now != NEVER:
            group.brake.delay[:] = 0
        for inbox in self.inboxes.values():
            if now < self.now:  # That word is from the time that has ended.
                inbox.last = None
            # Stamps that leap with no silence to match mean that our clock was set.
            inbox.replay(now, same_clock=now > self.now and not self._running)

    def _tick(self, now: int, x: Floats, before: int) -> Tick:
        self._listen(now, before)
        if placed := self._group.placed:
            placed.headings = self.heading
        if self._pace.gain != self._gain:
            self._gain = self._pace.gain
            self._group.soften(self._gain)
        spoken = self._group.tick(now, x)
        if not self._is_sane(spoken):
            for inbox in self.inboxes.values():
                inbox.last = None
                inbox.ignore("a prediction grew without bound")
            return self.halt()
        group, engaged = self._group, self.engaged
        if spoken is not None or self.shared.relays or placed or not engaged:  # Or it is held.
            self._holding = Tick(group.u[0].copy(), None)
        self._monitor.moved(
            now, x[0] if self.shared.C is None else group.x[0].copy(), self._holding.u
        )
        self._monitor.erred(now, group.z if engaged else None)
        return self._holding if spoken is None else Tick(self._holding.u, self._say(spoken))

    def _listen(self, now: int, before: int, early: int = 0) -> None:
        for link, inbox in self._links:
            if inbox.waiting:
                for message in inbox.release(now, early, before):
                    self._group.hear(link, self._news.dated(message).as_row())

    def _worded(self, said: Broadcasts) -> Message:
        message = super()._worded(said)
        offset = self._news.clock_offset(message.leader_stamp)
        return replace(message, leader_clock_offset=offset) if offset else message

    def _is_sane(self, spoken: Spoken | None) -> bool:
        group = self._group
        if group.placed and not _sane(group.u):
            return False
        return _sane(group.z) and (spoken is None or _sane(spoken[1].x))

    def _pass_pause(self) -> None:
        self._group.supervisor.hold(_ONLY, self.paused)

    def _running_troubles(self) -> Iterator[str]:
        shared, supervisor = self.shared, self._group.supervisor
        if not self.engaged and self.mode != Mode.PAUSED:
            reasons = (
                f"{name} {inbox.hindrance(self.now)}" for name, inbox in self.inboxes.items()
            )
            clock = any(cause_of(each.problem) is Cause.CLOCK for each in self.inboxes.values())
            text = f"waits for {' or '.join(self.inboxes)}: {', and '.join(reasons)}"
            yield Trouble(text, Cause.CLOCK if clock else None)
        yield from self._monitor.troubles(1 if shared.relays else max(supervisor.usable.sum(), 1))
        if self.engaged and self._group.placed and (ahead := self._group.placed.hinderers(0)):
            names = dict.fromkeys((*self.robot.neighbours, LEADER)[k] for k in ahead)
            yield f"keeps its distance: it is held back from its place by {', '.join(names)}"
        travels = shared.positions or shared.travels
        if travels and not self.slow_period:
            rates = shared.A @ self._group.x[0] + shared.B @ self._u
            speed = float(np.linalg.norm(rates[list(shared.positions) or slice(None)]))
            for name in filter(self.uses, self.inboxes):
                yield from self.inboxes[name].clock_troubles(name, speed)

    def _running_mode(self) -> Mode:
        return Mode(self._group.supervisor.mode[0])


def passes_on(shared: Shared) -> bool:
    """Whether followers pass the leader's news on between their ticks."""
    # That runs the prediction backwards, which a stiff model forbids.
    stiff = np.linalg.norm(shared.A, 2) * shared.period > _STIFFEST
    return ((shared.relays and shared.driven) or shared.placed) and not stiff


def _sane(values: Floats) -> bool:
    return sum_of_squares(values) < _HUGE_SQUARED
