"""The leader's side of the track: it builds it, and notices when its listeners' copy is wrong."""

from collections.abc import Sequence

import numpy as np

from et_core.arrays import Bools, Floats, Ints
from et_core.config import Robot, Shared
from et_core.forecast import Drift
from et_core.formation.places import Places
from et_core.formation.sightings import Announcer
from et_core.formation.tracker import Tracker
from et_core.rows import OwnRows
from et_core.stamps import NEVER, SECOND
from et_core.track.keyframes import Keyframes
from et_core.track.value import Snapshots, Track, Trail

_STANDING = 0.5  # Seconds without travel, after which what seems to be motion is noise.


class ToldTracks:
    """The tracks of some leaders, one a row. In a formation each watches its followers' places."""

    def __init__(self, shared: Shared, robots: Sequence[Robot]) -> None:
        own, count, self._geometry = OwnRows(shared, robots), len(robots), shared.formation
        self.tracker = Tracker(shared.formation, shared.A, shared.B, count)
        self.tracker.rate = own.numbers(lambda each: each.formation.rate)
        self._told = self.tracker.now.take(np.arange(count))
        self._trail: Trail | None = None
        self._time = NEVER
        self._keyframes = None
        if shared.history:
            noise = own.numbers(lambda each: each.sensor_noise)
            self._keyframes = Keyframes(shared, self._told, noise)
        self._announcer = None
        if shared.placed:
            offsets = [robot.offsets_by_shape(shared) for robot in robots]
            owner = np.repeat(np.arange(count), [len(each) for each in offsets])
            self._first = np.searchsorted(owner, np.arange(count))
            self._both = np.concatenate([owner, owner + count])
            self._places = Places(shared.formation, shared.A, shared.B, np.concatenate(offsets))
            self._drift = Drift(shared, [robots[k] for k in owner.tolist()])
            self._announcer = Announcer(own, self._places.body, leading=True)

    def follow(
        self, now: int, known: Floats, expected: Floats, headings: Floats | None
    ) -> tuple[Bools, Bools]:
        """In a formation, take the leaders' rows [x, u] and what listeners expect of those.

        Returns whose places have strayed from that, and who must say where it is for the barriers.
        """
        assert self._announcer is not None
        seconds, told, tracker = self._step(now), self._told, self.tracker
        tracker.update(seconds, known, headings)
        told.advance(seconds, None, self._geometry.shape_time)
        told.leader[:] = expected
        strayed: Bools = np.zeros(len(known), bool)
        if told.has_shape:
            strayed |= tracker.now.shape_taken != told.shape_taken
        if self._drift.watched:
            both = told.like(np.concatenate([self._known().values, told.values]))
            places = self._places.rows(both.take(self._both), self._both_trails(), self._both)
            gaps = places[: len(places) // 2] - places[len(places) // 2 :]
            strayed |= np.logical_or.reduceat(self._drift.passed(gaps), self._first)
        return strayed, self._announcer.due(now, tracker.now.leader)

    @property
    def changing(self) -> Bools | bool:
        """Whose fleet is changing its shape."""
        return self.tracker.now.has_shape and self.tracker.now.progress < 1

    def read(self, who: Ints, now: int, rows: Floats) -> None:
        """Have listeners start a new prediction, from these rows and the frame as it is now."""
        self._told.values[who] = self._known().values[who]
        self._told.leader[who] = rows
        if self._keyframes:
            self._keyframes.add(who, now, self._told.take(who))
        self._renew_trail(who)

    def tell(self, who: Ints, now: int, rows: Floats, resting: Bools) -> Track:
        """Return the tracks of these leaders, whose rows listeners expect to be `rows`."""
        self._told.leader[who] = rows
        if self._announcer:
            self._announcer.spoke(who, now, rows)
        past = self._keyframes.told(who, now) if self._keyframes else None
        if past and self._trail:  # A follower with a time gap is that much further back.
            self._renew_trail(who)
            trail = self.tracker.trail(who, past.snapshots.pose[:, 0, 2])
        else:
            trail = self._trail and self._trail.take(who)
        return Track(self._told.take(who), resting, trail, past)

    def _step(self, now: int) -> float:
        before, self._time = self._time, now
        return 0.0 if before == NEVER else (now - before) / SECOND

    def _known(self) -> Snapshots:
        known = self.tracker.now
        if known.has_frame and np.count_nonzero(still := self.tracker.still > _STANDING):
            known = known.like(known.values.copy())
            known.rate[still] = known.acceleration[still] = 0
        return known

    def _renew_trail(self, who: Ints) -> None:
        if trail := self.tracker.trail():
            self._trail = told = self._trail or trail
            told.knots[who], told.end[who] = trail.knots[who], trail.end[who]

    def _both_trails(self) -> Trail | None:
        """The trails as they are, and then as they were told."""
        if not (now := self.tracker.trail()):
            return None
        return Trail.joined([now, self._trail or now])
