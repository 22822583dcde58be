"""When robots must speak even with no event, and why."""

from collections.abc import Sequence

import numpy as np

from et_core.arrays import Bools, Ints
from et_core.broadcasts import Reason
from et_core.config import Robot
from et_core.protocol import Protocol
from et_core.stamps import FOREVER, NEVER, nanoseconds

#: The kinds of news that can wait: a new keyframe, and that the last prediction still holds.
CHANGE, CONFIRMATION = 0, 1

_COPY, _RELAY, _HEARTBEAT = int(Reason.COPY), int(Reason.RELAY), int(Reason.HEARTBEAT)
# The leader's heartbeat comes a little early. Followers pass it on, and need none of their own.
_RELAYED_HEARTBEAT = 0.95


def leaders_heartbeat(shared: Protocol, resting: bool = False) -> int:
    early = _RELAYED_HEARTBEAT if shared.relays or shared.driven else 1
    return nanoseconds((shared.rest_heartbeat if resting else shared.heartbeat) * early or None)


class Schedule:
    """Plans each robot's next broadcast: a copy at the next tick, or a `routine` one after `waits`.

    A robot with `slack` is patient: its listeners need news only later. It spreads the copies of
    the news over that time, so that one silence of the radio cannot take them all, and each copy
    carries whatever has happened since.
    """

    def __init__(
        self, shared: Protocol, robots: Sequence[Robot], waits: Ints, routine: Ints, leaders: bool
    ) -> None:
        self._waits, self._routine, count = waits, routine, len(robots)
        self._rest_wait = nanoseconds(shared.rest_heartbeat)
        if leaders:
            self._rest_wait = leaders_heartbeat(shared, resting=True)
        self._next_tick = nanoseconds(shared.period / 2)
        self._copies = np.array([robot.copies for robot in robots])
        self._any_copies = bool(self._copies.max() > 1)
        self._copies_left = np.zeros(count, int)
        self._copy_heartbeats, self._beat = shared.copy_heartbeats, leaders_heartbeat(shared)
        self._leader_stamps = np.zeros(count, int)
        self._routine_at = np.full(count, FOREVER)
        self._slack = np.array([nanoseconds(robot.slack) for robot in robots])
        self.patient: Bools = self._slack > 0
        self.any_patient = bool(self.patient.any())
        # For each kind of news: how often it is still to be sent, and how far apart.
        self._owed, self._spacing = np.zeros((2, 2, count), int)
        self._owed_reasons = int(Reason.TRIGGER if leaders else Reason.RELAY), _HEARTBEAT
        self._spoke_at = np.full(count, NEVER)
        self.due: Ints = np.full(count, FOREVER)
        self.reason: Ints = routine.copy()
        #: The earliest of `due`.
        self.next = FOREVER

    def set(self, who: Ints | Bools, when: int, reason: Reason) -> None:
        self.due[who], self.reason[who] = when, reason
        self._owed[:, who] = 0
        self.next = int(self.due.min())

    def hurry(self, who: Ints) -> None:
        """Bring the next broadcast of these robots forward to the next tick, as a fresh one."""
        who = who[self.due[who] != NEVER]
        self.due[who], self.reason[who] = NEVER + 1, _HEARTBEAT
        self.next = int(self.due.min())

    def owe(
        self, who: Ints, now: int, kind: int, happened_at: Ints | int, once: bool = False
    ) -> None:
        """Note news of patient robots. Their listeners need it `slack` after `happened_at`."""
        copies = 1 if once else self._copies.take(who)
        spacing = (happened_at + self._slack.take(who) - now) // copies - self._next_tick
        self._owed[kind, who], self._spacing[kind, who] = copies, spacing.clip(self._next_tick)
        self._bring_forward(who, kind)
        self.next = int(self.due.min())

    def spoke(
        self, who: Ints, now: int, reasons: Ints, leader_stamps: Ints, resting: Bools | None = None
    ) -> None:
        """Plan the next broadcasts of robots that have just sent. `resting` ones wait longer."""
        waits, reason = self._waits.take(who), self._routine.take(who)
        due = now + (waits if resting is None else np.where(resting, self._rest_wait, waits))
        if self._any_copies:
            copied = reasons == _COPY
            due = self._routine_at[who] = np.where(copied, self._routine_at.take(who), due)
            left = np.where(copied, self._copies_left.take(who), self._copies.take(who)) - 1
            if not self._copy_heartbeats:
                left[self._are_heartbeats(who, reasons, leader_stamps)] = 0
            if self.any_patient:
                spread = (reasons == self._owed_reasons[CHANGE]) | (reasons == _HEARTBEAT)
                left[self.patient.take(who) & spread] = 0
            self._copies_left[who] = left
            again = (left > 0) & (due > now + self._next_tick)
            due[again], reason[again] = now + self._next_tick, _COPY
        self.due[who], self.reason[who] = due, reason
        if self.any_patient:
            fresh = who[reasons != _COPY]
            self._spoke_at[fresh] = now
            self._owed[:, fresh] = np.maximum(self._owed[:, fresh] - 1, 0)
            self._bring_forward(who, CHANGE)
            self._bring_forward(who, CONFIRMATION)
        self.next = int(self.due.min())

    def _bring_forward(self, who: Ints, kind: int) -> None:
        at = self._spoke_at.take(who) + self._spacing[kind].take(who)
        sooner = (self._owed[kind].take(who) > 0) & (at < self.due.take(who))
        self.due[who[sooner]], self.reason[who[sooner]] = at[sooner], self._owed_reasons[kind]

    def _are_heartbeats(self, who: Ints, reasons: Ints, leader_stamps: Ints) -> Bools:
        """Return which broadcasts are heartbeats. A relayed one is recognised by its timing."""
        late = leader_stamps - self._leader_stamps.take(who) - self._beat
        self._leader_stamps[who] = leader_stamps
        passed_on = (reasons == _RELAY) & (late >= 0) & (late < 3 * self._next_tick)
        heartbeats: Bools = passed_on | (reasons == _HEARTBEAT)
        return heartbeats
