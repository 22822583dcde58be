"""When robots must speak even with no event, and why."""

from collections.abc import Sequence

import numpy as np

from et_core.arrays import Bools, Ints
from et_core.broadcasts import Reason
from et_core.config import Robot, Shared
from et_core.stamps import FOREVER, NEVER, nanoseconds

_COPY, _RELAY, _HEARTBEAT = int(Reason.COPY), int(Reason.RELAY), int(Reason.HEARTBEAT)
# Followers pass the leader's heartbeat on, which does for their own if it comes a little early.
_RELAYED_HEARTBEAT = 0.95


def leaders_heartbeat(shared: Shared) -> int:
    early = _RELAYED_HEARTBEAT if shared.relays or shared.driven else 1
    return nanoseconds(shared.heartbeat * early or None)


class Schedule:
    """After a broadcast come its copies, a tick apart, and `waits` after it a `routine` one."""

    def __init__(self, shared: Shared, robots: Sequence[Robot], waits: Ints, routine: Ints) -> None:
        self._waits, self._routine = waits, routine
        self._next_tick = nanoseconds(shared.period / 2)
        self._copies = np.array([robot.copies - 1 for robot in robots])
        self._any_copies = bool(self._copies.any())
        self._copies_left = np.zeros(len(robots), int)
        self._copy_heartbeats, self._beat = shared.copy_heartbeats, leaders_heartbeat(shared)
        self._leader_stamps = np.zeros(len(robots), int)
        self._routine_at = np.full(len(robots), FOREVER)
        self.due: Ints = np.full(len(robots), FOREVER)
        self.reason: Ints = routine.copy()
        #: The earliest of `due`.
        self.next = FOREVER

    def set(self, who: Ints | Bools, when: int, reason: Reason) -> None:
        self.due[who], self.reason[who] = when, reason
        self.next = int(self.due.min())

    def hurry(self, who: Ints) -> None:
        """Bring the next broadcast of these robots forward to the next tick, as a fresh one."""
        self.set(who[self.due[who] != NEVER], NEVER + 1, Reason.HEARTBEAT)

    def spoke(self, who: Ints, now: int, reasons: Ints, leader_stamps: Ints) -> None:
        due, reason = now + self._waits.take(who), self._routine.take(who)
        if self._any_copies:
            copied = reasons == _COPY
            due = self._routine_at[who] = np.where(copied, self._routine_at.take(who), due)
            left = np.where(copied, self._copies_left.take(who) - 1, self._copies.take(who))
            if not self._copy_heartbeats:
                left[self._are_heartbeats(who, reasons, leader_stamps)] = 0
            self._copies_left[who] = left
            again = (left > 0) & (due > now + self._next_tick)
            due[again], reason[again] = now + self._next_tick, _COPY
        self.due[who], self.reason[who] = due, reason
        self.next = int(self.due.min())

    def _are_heartbeats(self, who: Ints, reasons: Ints, leader_stamps: Ints) -> Bools:
        """The leader's heartbeat is known, where it is passed on, by the time since its last."""
        late = leader_stamps - self._leader_stamps.take(who) - self._beat
        self._leader_stamps[who] = leader_stamps
        passed_on = (reasons == _RELAY) & (late >= 0) & (late < 3 * self._next_tick)
        heartbeats: Bools = passed_on | (reasons == _HEARTBEAT)
        return heartbeats
