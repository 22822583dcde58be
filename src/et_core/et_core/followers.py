"""What followers do at a tick. A node runs a group of one; a simulator runs whole fleets."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from et_core.arrays import Bools, Floats, Ints, row_dots, sum_of_squares
from et_core.broadcasts import Broadcasts, Reason, Spoken
from et_core.config import Robot, Shared
from et_core.laws import law_named
from et_core.links import Links
from et_core.prediction import make_predictor
from et_core.stamps import FOREVER, NEVER, SECOND, nanoseconds
from et_core.supervisor import Supervisor

_HANDSHAKE, _ENGAGE = int(Reason.HANDSHAKE), int(Reason.ENGAGE)
_DRIFT, _HEARTBEAT = int(Reason.DRIFT), int(Reason.HEARTBEAT)


class Followers:
    """Followers with the same shared settings, one a row, that know only what they `hear`.

    After a `tick`, `u` (followers, p) holds the inputs to apply and `z` (followers, n) holds
    z_i = Σ_j [(x̂_j − d_j) − (x_i − d_i)] over the usable neighbours j, the leader among them,
    where d is a formation offset. Under a relaying law z_i = x̂_0 − (x_i − d_i).

    Input is trusted here. `et_core.agent` guards it on a real robot.
    """

    def __init__(self, shared: Shared, robots: Sequence[Robot]) -> None:
        n, p, count = shared.states, shared.inputs, len(robots)
        self._shared, self._n = shared, n
        self._open_loop = shared.feedback == "model"
        self._predictor = make_predictor(shared.predictor, shared.A, shared.B)
        self._law = law_named(shared.law)(shared, robots)
        self.links = Links(robots)
        self.supervisor = Supervisor(shared, self.links, count, self._law.relays)

        self._gain = -shared.K.T
        self._safe = shared.safe_input
        self._offset = _stack(((robot.offset, 1) for robot in robots), n)
        self._feedforward = _stack(((robot.feedforward, 1) for robot in robots), p)
        self._link_offset = _stack(((r.neighbour_offsets, len(r.neighbours)) for r in robots), n)
        self._link_feedforward = -self._link_offset @ (np.linalg.pinv(shared.B) @ shared.A).T
        self._feeds_forward = bool(self._feedforward.any() or self._link_feedforward.any())
        if self._law.relays:
            self._link_offset[:] = 0
        self._in_formation = bool(self._offset.any() or self._link_offset.any())
        drift = np.array([math.inf if robot.drift is None else robot.drift for robot in robots])
        self._drift_squared = drift**2
        self._least_drift = float(self._drift_squared.min())
        self._watches_drift = bool(np.isfinite(drift).any()) and not self._law.relays
        self._heartbeat = nanoseconds(shared.heartbeat or None)

        # Rows [x, u]: first what each link's sender is predicted to do, then what listeners
        # predict for each follower. One call moves them all.
        self._table: Floats = np.zeros((self.links.count + count, n + p))
        self._time = NEVER
        self._held = np.zeros((count, n))
        self._due = np.full(count, FOREVER)  # When each must speak, event or not,
        self._due_reason = np.full(count, _HEARTBEAT)  # and why.
        self._next_due = FOREVER
        self._x: Floats = np.zeros((count, n))
        self.z: Floats = np.zeros((count, n))
        self.u: Floats = np.tile(self._safe, (count, 1))

    def hear(self, links: Ints, heard: Broadcasts) -> None:
        """Take in one broadcast for each of `links`, each newer than that link's last."""
        if heard.stamp > self._time:
            self._advance(heard.stamp)
        age = (self._time - heard.stamp) / SECOND
        if self._law.relays:
            rows = np.concatenate([heard.leader_x, np.zeros_like(heard.u)], axis=1)
        else:
            rows = np.concatenate([heard.x, heard.u], axis=1)
        if age:
            rows = self._predictor.flow(rows, age)
        if self._open_loop:
            rows = self._from_z_alone(links, heard, age, rows)
        for angle in self._shared.angles:
            apart = rows[:, angle] - self._x[self.links.listener[links], angle]
            rows[:, angle] -= math.tau * np.round(apart / math.tau)
        self._table[links] = rows
        self.links.note(links, heard)
        supervisor = self.supervisor
        np.maximum.at(supervisor.leader_stamp, self.links.listener[links], heard.leader_stamp)
        if self._law.relays or not supervisor.settled or np.count_nonzero(heard.cut_off):
            supervisor.review_at = NEVER

    def tick(self, now: int, x: Floats) -> Spoken | None:
        """Act on the states `x` (followers, n) measured at `now`. Returns what to broadcast."""
        self._advance(now)
        supervisor, n, links = self.supervisor, self._n, self.links
        predicted = self._table[links.count :, :n]
        if self._open_loop:
            x = predicted if supervisor.settled else np.where(self._engaged(), predicted, x)
        self._x = x
        if now >= supervisor.review_at:
            self._review(now)
        z = self.z = links.total(self._table[: links.count])[:, :n] - self._degree * x
        if self._in_formation:
            z += self._formation

        if self._law.relays:
            u = self._control(z, self._feedforward)
            self.u = u if supervisor.settled else np.where(self._engaged(), u, self._safe)
        # Most ticks end here, at a few array operations.
        if (
            now < self._next_due
            and self._law.calm(now, z, self._held, supervisor.leader_stamp)
            and not (self._watches_drift and sum_of_squares(x - predicted) > self._least_drift)
        ):
            return None

        fired = self._law.fires(now, z, self._held, supervisor.leader_stamp)
        if not supervisor.settled:
            fired &= supervisor.engaged
        wanted = fired
        if self._watches_drift:
            gap = x - predicted
            wanted = fired | (row_dots(gap, gap) > self._drift_limit)
        if now < self._next_due and not np.count_nonzero(wanted):
            return None
        return self._speak(now, fired, wanted)

    def set_running(self, followers: Ints, running: bool) -> None:
        """Switch followers off, or on again with a new handshake."""
        self.supervisor.set_running(followers, running)
        self.supervisor.settled = False
        self._due[followers] = FOREVER
        self._held[followers] = 0
        self.u[followers] = self._safe

    def place(self, x: Floats) -> None:
        """Tell where the followers are before their first tick, so that angles can be matched."""
        self._x = x

    def _advance(self, now: int) -> None:
        if now != self._time and self._time != NEVER:
            self._table = self._predictor.flow(self._table, (now - self._time) / SECOND)
        self._time = now

    def _engaged(self) -> Bools:
        return self.supervisor.engaged[:, None]

    def _control(self, z: Floats, feedforward: Floats) -> Floats:
        u = z.dot(self._gain)
        return self._shared.saturate(u + feedforward if self._feeds_forward else u)

    def _from_z_alone(self, links: Ints, heard: Broadcasts, age: float, whole: Floats) -> Floats:
        """The paper's Section 5: after the handshake, z only says which input took over."""
        u = self._control(heard.z, self._link_feedforward.take(links, 0))
        switched = self._predictor.switch_input(self._table.take(links, 0), u, age)
        introducing = (heard.reason <= _ENGAGE) | ~self.supervisor.usable.take(links)
        return np.where(introducing[:, None], whole, switched)

    def _review(self, now: int) -> None:
        supervisor, links = self.supervisor, self.links
        changes = supervisor.review(now)
        chosen = links.freshest(supervisor.usable) if self._law.relays else supervisor.usable
        links.choose(chosen)
        self._table[: links.count][~supervisor.usable] = 0  # Or it could grow without bound.
        self._degree = links.total(np.ones((links.count, self._n)))
        self._formation = self._degree * self._offset - links.total(self._link_offset)
        followed = supervisor.running & ~supervisor.cut_off
        self._drift_limit = np.where(followed, self._drift_squared, math.inf)

        if self._law.relays:  # Until it has an estimate, a relay has nothing to say.
            self._schedule(changes.started, now + self._heartbeat, Reason.HEARTBEAT)
        else:
            self._schedule(changes.started, now, Reason.HANDSHAKE)
        self._schedule(changes.cut_off, now, Reason.STATUS)
        self._schedule(changes.engaged, now, Reason.ENGAGE)
        self._held[changes.cut_off] = 0
        self.u[changes.cut_off] = self._safe
        self._law.engaged(np.flatnonzero(changes.engaged), now)
        self._next_due = int(self._due.min())

    def _schedule(self, who: Bools, when: int, reason: Reason) -> None:
        self._due[who] = when
        self._due_reason[who] = reason

    def _speak(self, now: int, fired: Bools, wanted: Bools) -> Spoken | None:
        supervisor = self.supervisor
        who = (wanted | (self._due <= now)).nonzero()[0]
        if not len(who):
            self._next_due = int(self._due.min())
            return None
        # A pending change of mode outranks an event, which outranks a heartbeat.
        reason = self._due_reason.take(who)
        event = wanted.take(who) & (reason == _HEARTBEAT)
        reason[event] = np.where(fired.take(who), int(self._law.reason), _DRIFT)[event]
        if not supervisor.settled:
            followed = ~supervisor.engaged.take(who) & ~supervisor.cut_off.take(who)
            reason[followed] = _HANDSHAKE
            event &= ~followed

        updating = who[event | (reason == _ENGAGE)]
        z = self._held[updating] = self.z.take(updating, 0)
        self.u[updating] = self._control(z, self._feedforward.take(updating, 0))
        self._law.updated(updating, now, supervisor.leader_stamp)

        x, u = self._x.take(who, 0), self.u.take(who, 0)
        self._table[self.links.count + who] = np.concatenate([x, u], axis=1)
        self._due[who] = now + self._heartbeat
        self._due_reason[who] = _HEARTBEAT
        self._next_due = int(self._due.min())
        leader_stamp = supervisor.leader_stamp.take(who)
        leader_x = x[:, :0]
        if self._law.relays:
            leader_x = self.z.take(who, 0) + x - self._offset.take(who, 0)
            leader_stamp[~supervisor.engaged.take(who)] = NEVER
        cut_off, held = supervisor.cut_off.take(who), self._held.take(who, 0)
        return who, Broadcasts(now, reason, cut_off, leader_stamp, held, x, u, leader_x)


def _stack(blocks: Iterable[tuple[Floats | None, int]], width: int) -> Floats:
    """Stack blocks of so many rows each, with zeros for those that are None."""
    return np.vstack([np.zeros((rows, width)) if b is None else b for b, rows in blocks])
