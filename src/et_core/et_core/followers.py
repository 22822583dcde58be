"""What followers do at a tick. A node runs a group of one; a simulator runs whole fleets."""

from collections.abc import Sequence

import numpy as np

from et_core.arrays import Bools, Floats, Ints, row_dots
from et_core.bias import Bias
from et_core.brake import Brake
from et_core.broadcasts import Broadcasts, Reason, Spoken
from et_core.config import Robot, Shared
from et_core.coupling import Group, make_coupling
from et_core.laws import law_named
from et_core.links import Links
from et_core.observer import Observer
from et_core.rows import OwnRows
from et_core.schedule import Schedule
from et_core.stamps import FOREVER, NEVER, nanoseconds
from et_core.supervisor import Supervisor

_HANDSHAKE, _ENGAGE = int(Reason.HANDSHAKE), int(Reason.ENGAGE)
_HEARTBEAT, _COPY = int(Reason.HEARTBEAT), int(Reason.COPY)
_FAR = 3.0  # In tolerances. A follower further from its place is blocked, and learns no push.


class Followers:
    """Followers with the same protocol, one a row, that know only what they `hear`.

    After a `tick`, `x` (followers, n) holds their own states as they know them, `z` their
    errors as the coupling defines them, and `u` (followers, p) the inputs to apply.

    Input is trusted here. `et_core.agent` guards it on a real robot.
    """

    def __init__(self, shared: Shared, robots: Sequence[Robot]) -> None:
        count, heartbeat = len(robots), nanoseconds(shared.heartbeat or None)
        self._shared = shared
        self.links = Links(robots)
        self._own = own = OwnRows(shared, robots)
        self.supervisor = Supervisor(shared, self.links, own)
        self._law = law_named(shared.law)(shared, robots)
        waits, routine = np.full(count, heartbeat), np.full(count, _HEARTBEAT)
        self._schedule = Schedule(shared, robots, waits, routine, leaders=False)
        group = Group(own, self.links, self.supervisor, self._schedule)
        self._coupling = make_coupling(shared, robots, group)
        #: The coupling if it has a governor, or else None. Set its `headings` before a tick.
        self.placed = self._coupling if self._coupling.governor else None
        u = self._coupling.u
        self._observer = None if shared.observer_gain is None else Observer(shared, own, u)
        self.bias, self._command = None, u
        if shared.relays and self._observer and own.any(lambda each: each.max_bias):
            self.bias = Bias(shared, own)
            self._learns_within = (_FAR * own.numbers(lambda each: each.tolerance)) ** 2
        allowed = own.numbers(lambda each: each.formation.berth / 4 or None)
        self._max_estimate_error = allowed[:, None]
        self._keeps_apart = bool(np.isfinite(self._max_estimate_error).any())
        self.brake = Brake(shared, own) if own.any(lambda each: each.brake_gain) else None
        self.x: Floats = np.zeros((count, shared.states))
        self.z: Floats = np.zeros((count, shared.states))
        self._held = np.zeros((count, shared.states))  # z at each one's last event.

    @property
    def u(self) -> Floats:
        return self._command if self.bias else self._coupling.u

    @property
    def driving(self) -> Bools:
        """Which followers' bases are sent their input. The others are sent zero."""
        engaged, governor = self.supervisor.engaged, self._coupling.governor
        if not governor:
            return engaged
        return engaged & (~governor.parked | self.bias.fitted if self.bias else ~governor.parked)

    def hear(self, links: Ints, heard: Broadcasts) -> None:
        """Take in one broadcast for each of `links`, each newer than that link's last."""
        self.supervisor.hear(links, heard)
        self.links.note(links, heard)
        self._law.hear(links, heard)
        self._coupling.hear(links, heard, self.x)

    def tick(self, now: int, y: Floats) -> Spoken | None:
        """Act on the samples `y` (followers, m) of `now`. Returns what to broadcast."""
        observer = self._observer
        if observer is None:
            return self.act(now, y)
        x, formation = observer.update(now, y)[:, : self._shared.states], self._shared.formation
        if self._keeps_apart:  # A blocked robot's estimate runs ahead of it, with its commands.
            x = observer.held_near(y, list(formation.axes), self._max_estimate_error)
        spoken = self.act(now, x)
        observer.command = self._cancel_bias(now, observer) if self.bias else self._coupling.u
        return spoken

    def soften(self, factor: float) -> None:
        """Multiply the feedback gain by `factor`. Samples that come in bursts need less gain."""
        self._coupling.soften(factor)

    def act(self, now: int, x: Floats) -> Spoken | None:
        """The four steps of a tick, for followers whose states are `x`."""
        coupling, observer = self._coupling, self._observer
        # 1. Predict each neighbour from its last broadcast.
        coupling.advance(now)
        self.x = coupling.own_state(x)
        if now >= self.supervisor.review_at:
            self._review(now)
        # 2. Form z from those predictions and the follower's own state.
        self.z = coupling.steer(self.x, observer.rows[:, x.shape[1] :] if observer else None)
        if self.brake and not self.supervisor.settled:
            self.brake.apply(now, self.x, coupling.u, self.supervisor)
        # 3. Update and broadcast at an event,
        events = self._events(now)
        # 4. or else when a copy or a heartbeat is due.
        if events is None and now < self._schedule.next:
            return None
        return self._speak(now, events)

    def set_running(self, followers: Ints, running: bool) -> None:
        """Switch followers off, or on again with a new handshake."""
        self.supervisor.set_running(followers, running)
        self._schedule.set(followers, FOREVER, Reason.HEARTBEAT)
        self._release(followers)
        if self._observer:
            self._observer.restart(followers)

    def greet(self, followers: Ints) -> None:
        """Have these followers speak at the next tick."""
        self._schedule.hurry(followers)

    def place(self, y: Floats) -> None:
        """Give samples from before the first tick, so that angles can be matched."""
        self.x = self._observer.guess(y)[:, : self._shared.states] if self._observer else y

    def _cancel_bias(self, now: int, observer: Observer) -> Floats:
        """Set the commands, and return the inputs that will then act on the robots."""
        bias, engaged = self.bias, self.supervisor.engaged
        assert bias is not None
        if bias.note(now, observer.innovation):
            z = self.z[:, list(self._shared.positions) or slice(None)]
            bias.learn(now, engaged, far=row_dots(z, z) > self._learns_within)
        self._command = bias.command(self._coupling.u, engaged)
        return self._command + bias.estimate

    def _review(self, now: int) -> None:
        supervisor, schedule = self.supervisor, self._schedule
        changes = supervisor.review(now)
        supervisor.review_at = min(supervisor.review_at, self._coupling.rewire(now))
        self._law.rewire(supervisor.usable)
        if not np.count_nonzero(changes.started | changes.cut_off | changes.engaged):
            return
        if self._coupling.handshake:
            schedule.set(changes.started, NEVER, Reason.HANDSHAKE)
        else:
            silence = nanoseconds(self._shared.heartbeat or None)
            schedule.set(changes.started, now + silence, Reason.HEARTBEAT)
        schedule.set(changes.cut_off, NEVER, Reason.STATUS)
        schedule.set(changes.engaged, NEVER, Reason.ENGAGE)
        self._release(changes.cut_off)
        if self.brake:
            self.brake.reset(changes.started, changes.engaged, now)
        self._law.engaged(np.flatnonzero(changes.engaged), now)

    def _release(self, followers: Ints | Bools) -> None:
        self._held[followers] = 0
        self._coupling.u[followers] = self._own.safe_input[followers]

    def _events(self, now: int) -> tuple[Bools, Ints] | None:
        """Return who has an event and each one's reason, or None if no one has."""
        law, supervisor, x = self._law, self.supervisor, self.x
        # Most ticks end here, at a few array operations.
        if law.calm(now, self.z, self._held, supervisor.leader_stamp) and self._coupling.calm(x):
            return None
        fired = law.fires(now, self.z, self._held, supervisor.leader_stamp)
        if not supervisor.settled:
            fired &= supervisor.engaged
        others, why = self._coupling.events(x) or (fired, _HEARTBEAT)
        wanted = fired | others
        return (wanted, np.where(fired, int(law.reason), why)) if np.count_nonzero(wanted) else None

    def _speak(self, now: int, events: tuple[Bools, Ints] | None) -> Spoken:
        supervisor, schedule, coupling = self.supervisor, self._schedule, self._coupling
        due = schedule.due <= now
        wanted, why = events or (np.zeros_like(due), schedule.reason)
        who = (wanted | due).nonzero()[0]
        # A pending change of mode outranks an event, which outranks a copy or a heartbeat.
        reason = schedule.reason.take(who)
        event = wanted.take(who) & ((reason == _HEARTBEAT) | (reason == _COPY))
        reason[event] = why.take(who)[event]
        if not supervisor.settled:
            waiting = ~supervisor.engaged.take(who) & ~supervisor.cut_off.take(who)
            reason[waiting & (reason != _COPY)] = _HANDSHAKE
            event &= supervisor.engaged.take(who)

        updating = who[event | (reason == _ENGAGE)]
        z = self._held[updating] = self.z.take(updating, 0)
        coupling.update(updating, z)
        self._law.updated(updating, now, supervisor.leader_stamp)

        x, u, stamps = self.x.take(who, 0), coupling.u.take(who, 0), supervisor.vouched(who)
        told = coupling.tell(who, x)
        schedule.spoke(who, now, reason, stamps, told.resting)
        return who, Broadcasts(
            stamp=now,
            reason=reason,
            cut_off=supervisor.cut_off.take(who),
            leader_stamp=stamps,
            z=self._held.take(who, 0),
            x=x,
            u=u,
            leader_x=told.leader_x,
            leader_u=told.leader_u if self._shared.driven else u[:, :0],
            paused=supervisor.paused.take(who),
            place=told.place,
            track=told.track,
            silence=None if told.resting is None else told.resting * self._shared.rest_heartbeat,
        )
