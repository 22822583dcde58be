"""The agent of a follower: it also listens, and commands its robot."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from et_core.agent.base import ONLY, Agent, Tick, sane
from et_core.arrays import Floats
from et_core.broadcasts import Broadcasts, Spoken
from et_core.config import LEADER, Robot, Shared
from et_core.followers import Followers
from et_core.inbox import Inbox
from et_core.leader_news import LeaderNews
from et_core.message import Message
from et_core.prediction import make_predictor
from et_core.stamps import NEVER, nanoseconds
from et_core.supervisor import Mode
from et_core.troubles import Cause, Trouble, cause_of

_MAX_STIFFNESS = 10.0  # The largest ‖A‖ × period at which a prediction may run backwards.


class FollowerAgent(Agent):
    """Follows the leader. Its commands and broadcasts are finite, whatever it receives."""

    _group: Followers

    def __init__(self, shared: Shared, robot: Robot, boot_id: int) -> None:
        super().__init__(shared, robot, boot_id)
        shared = self.shared
        horizon = make_predictor(shared.predictor, shared.A, shared.B).horizon
        self.inboxes = {name: Inbox(shared, horizon, self._clock) for name in robot.neighbours}
        self._news = LeaderNews()
        self._links = [(np.array([k]), inbox) for k, inbox in enumerate(self.inboxes.values())]
        self._group = Followers(shared, [robot])
        # A follower with an interval sends only at its ticks, or it would send twice an interval.
        self._passes_on = passes_on(shared) and robot.interval is None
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
        """The stamp of the leader's latest message that has reached it, or `NEVER`."""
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
            return Trouble("clock skew or delay: its stamps are behind this robot's", Cause.CLOCK)
        return inbox.reception.trouble(self.now)

    def receive(self, neighbour: str, message: Message, arrived: int | None = None) -> None:
        """Take in a broadcast, to be used from the next tick.

        `arrived` is the steady time, as in `sample`. With it the neighbour's clock is measured, so
        give it only for a broadcast from the neighbour's own node. A replay would look like a
        clock offset.
        """
        ours = self.inboxes[neighbour].offer(message, self.now if self._running else NEVER, arrived)
        # A pause counts even in a broadcast that a later one has overtaken.
        if ours and ours.paused and ours.leader_stamp <= self.now:
            stamp = self._news.dated(ours).leader_stamp
            self._group.supervisor.note_pause(ONLY, np.array([stamp]))

    def pass_on(self, steady: int | None = None) -> Message | None:
        """Return a driven leader's news that `receive` has brought, for sending before the tick.

        Waiting would add up to a period at each hop. The command changes only at the tick.
        The message has the last tick's stamp. With `steady`, its `sent_after` is that tick's age.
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
            if now < self.now:  # Time was reset, and that message is from before the reset.
                inbox.last = None
            # If the stamps jumped while the samples kept coming, our clock was set.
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
                inbox.ignore("the prediction of a neighbour's state grew without bound")
            return self.halt()
        group, engaged = self._group, self.engaged
        # In all other cases the law holds the input until the next event.
        if spoken is not None or self.shared.relays or placed or not engaged:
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

    def _to_message(self, said: Broadcasts) -> Message:
        message = super()._to_message(said)
        offset = self._news.clock_offset(message.leader_stamp)
        return replace(message, leader_clock_offset=offset) if offset else message

    def _is_sane(self, spoken: Spoken | None) -> bool:
        group = self._group
        if group.placed and not sane(group.u):
            return False
        return sane(group.z) and (spoken is None or sane(spoken[1].x))

    def _apply_pause(self) -> None:
        self._group.supervisor.hold(ONLY, self.paused)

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
    # Passing on runs the prediction backwards, which is unstable for a stiff model.
    stiff = np.linalg.norm(shared.A, 2) * shared.period > _MAX_STIFFNESS
    return ((shared.relays and shared.driven) or shared.placed) and not stiff
