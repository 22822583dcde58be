"""What followers know of the track, from the freshest broadcast that each has heard."""

from collections.abc import Sequence

import numpy as np

from et_core.arrays import Bools, Ints
from et_core.config import Robot, Shared
from et_core.formation.settings import KNOTS_AHEAD, TRAIL
from et_core.prediction import make_predictor
from et_core.rows import OwnRows
from et_core.stamps import FOREVER, NEVER, SECOND, nanoseconds
from et_core.track.value import Complexes, Past, Snapshots, Track, Trail

_INPUT_HEARTBEATS = 2  # The default `input_timeout` of a `placed` fleet, in heartbeats.
_REMEMBERED_KNOTS = 48  # Kept in addition to those of a broadcast, for a follower far behind.


class KnownTracks:
    """Each follower's copy of the track. `present` is the leader now, and `due` a time gap ago."""

    def __init__(self, shared: Shared, robots: Sequence[Robot], own: OwnRows) -> None:
        count, self._geometry, self._n = len(robots), shared.formation, shared.states
        self._predictor = make_predictor(shared.predictor, shared.A, shared.B)
        self._gaps = np.array([nanoseconds(robot.time_gap) for robot in robots])
        self._half_period = nanoseconds(shared.period / 2)
        heartbeats = shared.placed * _INPUT_HEARTBEATS * shared.heartbeat
        #: For how long after the leader's stamp its input is taken to go on.
        self.believed = own.durations(lambda each: each.input_timeout or heartbeats or None)
        self.time = NEVER
        #: When the leader last confirmed each track, or `NEVER` where there is none.
        self.stamps: Ints = np.full(count, NEVER)
        self.resting: Bools = np.zeros(count, bool)
        self.present = self.due = Snapshots.zeros(self._geometry, count, self._n + shared.inputs)
        self.trail: Trail | None = None
        if self._geometry.frame == TRAIL:
            spacing, told = self._geometry.knot_spacing, self._geometry.knots
            knots = np.tile(np.arange(-told - _REMEMBERED_KNOTS, 0) * (spacing + 0j), (count, 1))
            self.trail = Trail(
                knots, np.full(count, spacing), np.zeros(count), np.full(count, told)
            )
        self._past: Past | None = None
        if shared.history:
            self.due = self.present.like(self.present.values.copy())
            values = self.present.like(self.present.values[:, None].copy())
            self._past = Past(np.full((count, 1), FOREVER), values)
        # When each follower's next keyframe is due, the earliest of those, and its newest's stamp.
        self._switch_at, self._next_switch = np.full(count, FOREVER), FOREVER
        self._newest = np.full(count, NEVER)
        #: Whose news was overdue even a time gap ago, so that they can only guess their places.
        self.overdue: Bools = np.zeros(count, bool)

    def advance(self, now: int) -> None:
        if now != self.time and self.time != NEVER:
            seconds, shape_time = (now - self.time) / SECOND, self._geometry.shape_time
            self.present.advance(seconds, self._predictor, shape_time)
            if self._past:
                self.due.advance(seconds, self._predictor, shape_time)
        self.time = now
        if now >= self._next_switch:
            self._replay((self._switch_at <= now).nonzero()[0])

    def learn(self, who: Ints, track: Track, stamp: int, leader_stamps: Ints) -> Ints | None:
        """Give these followers a row of `track` each, which was sent at `stamp`.

        With a past, returns the stamp of each one's first new keyframe, or `FOREVER`.
        """
        if stamp > self.time:
            self.advance(stamp)
        present = track.present
        if stamp != self.time:
            present = present.like(present.values.copy())
            seconds = (self.time - stamp) / SECOND
            present.advance(seconds, self._predictor, self._geometry.shape_time)
        self.present.values[who] = present.values
        if track.trail:
            self._learn_trail(who, track.trail)
        self.stamps[who], self.resting[who] = leader_stamps, track.resting
        return self._learn_past(who, track.past) if track.past and self._past else None

    def forget(self, who: Bools) -> None:
        """Clear these tracks, since a prediction that is not corrected could grow without bound."""
        self.stamps[who], self.resting[who], self._switch_at[who] = NEVER, False, FOREVER
        self.present.leader[who] = self.due.leader[who] = 0

    def expire(self, now: int) -> int:
        """Drop inputs that are too old to go on with. Returns when to do so again."""
        expiry = np.where(self.resting, FOREVER, self.stamps + self.believed)
        self.overdue = self._expire(self.present, expiry < now)
        if self._past:
            later = expiry + self._gaps
            self.overdue = self._expire(self.due, later < now)
            expiry = np.concatenate([expiry, later])
        return int(expiry.min(initial=FOREVER, where=expiry >= now)) + 1

    def told(self, who: Ints) -> Track:
        """Return what these followers pass on."""
        trail, past = self.trail and self.trail.take(who), self._past and self._past.take(who)
        return Track(self.present.take(who), self.resting.take(who), trail, past)

    def _expire(self, snapshots: Snapshots, old: Bools) -> Bools:
        if np.count_nonzero(old):
            snapshots.leader[old, self._n :] = 0
            snapshots.acceleration[old] = 0
        return old

    def _learn_trail(self, who: Ints, heard: Trail) -> None:
        """Keep the older knots that join up with those heard. Before them a trail is straight."""
        assert self.trail is not None
        trail, longest = self.trail, int(heard.length.max())
        if (lacking := longest + KNOTS_AHEAD - trail.knots.shape[1]) > 0:
            knots = _lengthened(trail.knots, trail.knots.shape[1] + lacking + _REMEMBERED_KNOTS)
            trail = self.trail = Trail(knots, trail.spacing, trail.end, trail.length)
        old, rows = trail.knots.take(who, 0), np.arange(len(who))[:, None]
        # Each column's number, counted from the first knot that was heard.
        number = np.arange(-old.shape[1], 0) + heard.length[:, None]
        new = heard.knots[rows, number.clip(0) - heard.length[:, None]]
        first = heard.knots[rows, -heard.length[:, None]]
        step = heard.knots[rows, 1 - heard.length[:, None]] - first
        joint = abs(old - first).argmin(axis=1)[:, None]
        miss = first - old[rows, joint]
        joins = (abs(miss) < heard.spacing[:, None] / 10) & (self.stamps[who, None] != NEVER)
        before = joint + number.clip(max=0)
        remembered = old[rows, before.clip(0)] + miss + before.clip(max=0) * np.diff(old[:, :2])
        older = np.where(joins, remembered, first + number * step)
        trail.knots[who] = np.where(number < 0, older, new)
        trail.spacing[who], trail.end[who] = heard.spacing, heard.end
        trail.length[who] = np.maximum(heard.length, self._geometry.knots)

    def _learn_past(self, who: Ints, heard: Past) -> Ints:
        assert self._past is not None
        past = self._past = self._past.widened(width := heard.stamps.shape[1])
        past.stamps[who, :width], past.stamps[who, width:] = heard.stamps, FOREVER
        past.snapshots.values[who, :width] = heard.snapshots.values
        # The first keyframe only says where the others start from, so it is no news.
        events = heard.stamps[:, 1:]
        new = events > (self._newest[who] + self._half_period)[:, None]
        self._newest[who] = events.max(axis=1, initial=NEVER, where=events != FOREVER)
        self._replay(who)
        first: Ints = events.min(axis=1, initial=FOREVER, where=new)
        return first

    def _replay(self, who: Ints) -> None:
        """Start `due` afresh from the keyframe that each of these followers has come to."""
        assert self._past is not None
        stamps, then = self._past.stamps.take(who, 0), self.time - self._gaps.take(who)
        # Stamps are rounded on the way, so a keyframe counts from the tick that is nearest to it.
        passed = stamps <= (then + self._half_period)[:, None]
        passed[:, 0] = True
        at = passed.sum(axis=1) - 1
        due = self.due.like(self._past.snapshots.values[who, at])
        ages = (then - stamps[np.arange(len(who)), at]) / SECOND
        due.advance_each(ages, self._predictor, self._geometry.shape_time)
        self.due.values[who] = due.values
        following = stamps.min(axis=1, initial=FOREVER, where=~passed)
        self._switch_at[who] = following + self._gaps.take(who) - self._half_period
        self._next_switch = int(self._switch_at.min())


def _lengthened(knots: Complexes, count: int) -> Complexes:
    """Add knots in a straight line before the first, until there are so many."""
    before = np.arange(knots.shape[1] - count, 0) * np.diff(knots[:, :2]) + knots[:, :1]
    return np.hstack([before, knots])
