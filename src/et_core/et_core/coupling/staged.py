"""A follower in three stages: the track, its place on that, and its base."""

import math
from abc import abstractmethod
from collections.abc import Sequence

import numpy as np

from et_core.arrays import Bools, Floats, Ints, row_dots, stacked, wrap_angles
from et_core.broadcasts import Broadcasts, Reason
from et_core.config import Robot, Shared
from et_core.coupling.base import Coupling, Group, Told
from et_core.formation.governor import Scene
from et_core.formation.places import Places
from et_core.formation.sightings import Announcer, News
from et_core.schedule import CHANGE, CONFIRMATION
from et_core.stamps import FOREVER, NEVER
from et_core.track.known import KnownTracks


class Staged(Coupling):
    """A coupling that steers to places on the leader's track. A subclass gives the feedback."""

    def __init__(self, shared: Shared, robots: Sequence[Robot], group: Group) -> None:
        super().__init__(shared, robots, group)
        own, count = self._own, len(robots)
        self._tracks = KnownTracks(shared, robots, own)
        offsets = np.concatenate([robot.offsets_by_shape(shared) for robot in robots])
        holding = stacked(((robot.feedforward, 1) for robot in robots), shared.inputs)[:, None]
        given = None if shared.placed else holding
        self._places = Places(shared.formation, shared.A, shared.B, offsets, given)
        self._offset = offsets[:, 0]
        self._announcer = Announcer(own, self._places.body) if shared.placed else None
        self._tolerance = own.numbers(lambda each: each.tolerance)
        self._positions = list(shared.positions or shared.formation.axes or range(self._n))
        self._wrapped = shared.angles if shared.placed or shared.history else ()
        # The limit on each one's prediction of the leader along the trail. None if news is fresh.
        self._furthest: Floats | None = None
        self._passed_on = np.full(count, NEVER)  # The leader's stamp in each one's last broadcast.
        #: The places as rows [x, u], the followers' states, and the places minus the states.
        self._place: Floats = np.zeros((count, self._n + shared.inputs))
        self._x: Floats = self._place[:, : self._n]
        self._error: Floats = self._x
        self._acting: Floats | None = None

    def advance(self, now: int) -> None:
        # 1. The track: what the leader did, a time gap ago.
        self._tracks.advance(now)

    def steer(self, x: Floats, acting: Floats | None) -> Floats:
        tracks, n = self._tracks, self._n
        if self._furthest is not None:
            self._stop_at_the_end_of_the_trail(self._furthest)
        # 2. The place: a function of that track.
        place = self._place = self._places.rows(tracks.due, tracks.trail)
        if not self._supervisor.settled:  # A follower with no track yet gets an error of zero.
            place[tracks.stamps == NEVER, :n] = x[tracks.stamps == NEVER]
        self._x, self._acting, self._error = x, acting, place[:, :n] - x
        if self._wrapped:
            wrap_angles(self._error, self._wrapped)
        # 3. The base: the input that takes this robot there, within its limits.
        z, wanted = self._feedback()
        self._apply(self._limited(wanted))
        return z

    def hear(self, links: Ints, heard: Broadcasts, x: Floats) -> None:
        if self.governor and self.governor.barrier and heard.place is not None:
            self.governor.barrier.hear(links, heard)
        tracks, (which, who) = self._tracks, self._freshest(links, heard)
        if not len(who):
            return
        assert heard.track is not None
        track = heard.track if len(which) == len(links) else heard.track.take(which)
        changed_at = tracks.learn(who, track, heard.stamp, heard.leader_stamp.take(which))
        for angle in self._shared.angles:
            apart = tracks.present.leader[who, angle] + self._offset[who, angle] - x[who, angle]
            tracks.present.leader[who, angle] -= math.tau * np.round(apart / math.tau)
        if self._furthest is not None:
            self._furthest[who] = np.inf
        if changed_at is not None and self._schedule.any_patient:
            self._schedule_relay(who, changed_at)

    def rewire(self, now: int) -> int:
        tracks = self._tracks
        if np.count_nonzero(lost := self._supervisor.leader_stamp == NEVER):
            tracks.forget(lost)
        again = tracks.expire(now)
        if not (tracks.trail and np.count_nonzero(tracks.overdue)):
            self._furthest = None
            return again
        furthest = np.maximum(
            self._places.known_until(tracks.due, tracks.trail), tracks.due.pose[:, 2]
        )
        self._furthest = np.where(tracks.overdue, furthest, np.inf)
        return again

    def calm(self, x: Floats) -> bool:
        return self._announcer is None or not np.count_nonzero(self._announces(x))

    def events(self, x: Floats) -> tuple[Bools, Ints] | None:
        if self._announcer is None:
            return None
        return self._announces(x), np.where(self._has_fresher_track(), Reason.RELAY, Reason.DRIFT)

    def tell(self, who: Ints, x: Floats) -> Told:
        track, place, resting = self._tracks.told(who), None, None
        self._passed_on[who] = self._tracks.stamps.take(who)
        if self._announcer:
            self._announcer.spoke(who, self._tracks.time, np.hstack([x, self.u.take(who, 0)]))
            place = self._place.take(who, 0)
        if self._shared.rest_heartbeat:
            resting = track.resting & self._stand_in_place(who)
        leader = track.present.leader
        return Told(leader[:, : self._n], leader[:, self._n :], place, track, resting)

    def hinderers(self, follower: int) -> list[int]:
        barrier, axes = self.governor and self.governor.barrier, list(self._shared.formation.axes)
        if not barrier or np.linalg.norm(self._error[follower, axes]) < self._tolerance[follower]:
            return []
        return np.flatnonzero(barrier.hindered[follower]).tolist()

    @abstractmethod
    def _feedback(self) -> tuple[Floats, Floats]:
        """Return z, and the input that each follower wants."""

    def _limited(self, wanted: Floats) -> Floats:
        if self.governor is None:
            return self._own.saturate(wanted)
        tracks, headings = self._tracks, self.headings
        reverses = None if headings is None else self._places.reverses(tracks.due, headings)
        news = News(tracks.stamps, tracks.resting, tracks.present.acceleration)
        scene = Scene(self._place, tracks.present.leader, headings, reverses, news)
        return self.governor.inputs(tracks.time, np.hstack([self._x, wanted]), self._acting, scene)

    def _freshest(self, links: Ints, heard: Broadcasts) -> tuple[Ints, Ints]:
        """Return which broadcasts bring their listeners a new track, and those listeners."""
        known, stamps, listeners = self._links, heard.leader_stamp, self._links.listener.take(links)
        new = ~heard.cut_off & (stamps != NEVER) & (stamps != self._tracks.stamps.take(listeners))
        if known.count > len(self._passed_on):  # Some follower has several links to choose from.
            alive = self._supervisor.usable.copy()
            alive[links] = ~heard.cut_off
            new &= stamps >= known.newest(alive & ~known.cut_off).take(listeners)
        which = new.nonzero()[0]
        return which, listeners.take(which)

    def _schedule_relay(self, who: Ints, changed_at: Ints) -> None:
        """Have the schedule pass on the track that these followers have just heard."""
        tracks, schedule, now = self._tracks, self._schedule, self._tracks.time
        passes = schedule.patient.take(who) & self._supervisor.engaged.take(who)
        changed, resting = passes & (changed_at != FOREVER), tracks.resting.take(who)
        if np.count_nonzero(changed):
            schedule.owe(who[changed], now, CHANGE, changed_at[changed])
        if len(moving := who[passes & ~resting]):
            expiry = self._passed_on.take(moving) + tracks.believed.take(moving).clip(
                max=FOREVER // 4
            )
            schedule.owe(moving, now, CONFIRMATION, expiry.clip(now - FOREVER // 4))
        if len(standing := who[passes & resting & ~changed]):
            schedule.owe(standing, now, CONFIRMATION, now - FOREVER // 4, once=True)

    def _stop_at_the_end_of_the_trail(self, furthest: Floats) -> None:
        """While news is overdue, keep each place on the path that the leader really drove."""
        due = self._tracks.due
        beyond = due.pose[:, 2] > furthest
        due.pose[beyond, 2], due.rate[beyond] = furthest[beyond], 0

    def _stand_in_place(self, who: Ints) -> Bools:
        """Return who is within half the tolerance of the point where its place will stop."""
        tracks = self._tracks
        to_go = (tracks.present.leader - tracks.due.leader).take(who, 0)[:, self._positions]
        errors = abs(self._error.take(who, 0)[:, self._positions]) + abs(to_go)
        near: Bools = row_dots(errors, errors) < (self._tolerance.take(who) / 2) ** 2
        return near & self._supervisor.engaged.take(who)

    def _has_fresher_track(self) -> Bools:
        fresher: Bools = (self._tracks.stamps > self._passed_on) & ~self._schedule.patient
        return fresher

    def _announces(self, x: Floats) -> Bools:
        """Return who must broadcast its position. That includes robots that are braking."""
        assert self._announcer is not None
        moved = self._announcer.due(self._tracks.time, np.hstack([x, self.u]))
        return moved & self._supervisor.running
