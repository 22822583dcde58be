"""The second stage of a follower: its place, as a function of the track.

Nodes, simulators and reports all use this one definition.
"""

from functools import cached_property

import numpy as np

from et_core.arrays import Bools, Floats, Ints
from et_core.formation.body import Body
from et_core.formation.settings import CREEPING, FLEET, KNOTS_AHEAD, TRAIL, Geometry
from et_core.track.value import Complexes, Snapshots, Trail

# A uniform cubic B-spline: from four knots to the coefficients of 1, t, t² and t³.
_SPLINE = np.array([[1, 4, 1, 0], [-3, 0, 3, 0], [3, -6, 3, 0], [-1, 3, -3, 1]]).T / 6 + 0j
_FOUR = np.arange(4)
# Where a trail crosses itself, a robot is taken to be on the later part. Each metre further back
# along the trail counts as this many metres to its side.
_LATER_FIRST = 0.2


class Places:
    """The places of some robots, from their offsets (robots, shapes, n)."""

    def __init__(
        self,
        geometry: Geometry,
        A: Floats,
        B: Floats,
        offsets: Floats,
        holding: Floats | None = None,
    ) -> None:
        """`holding` (robots, shapes, p) holds the offsets. By default it is the least input."""
        self._geometry, self._model = geometry, (A, B)
        if holding is None:
            holding = -offsets @ (np.linalg.pinv(B) @ A).T
        self._offsets = np.concatenate([offsets, holding], axis=2)
        if geometry.frame != FLEET:
            columns = [self.body.k * order + axis for order in range(3) for axis in (0, 1)]
            self._motion, self._lift = self.body.motion[:, columns], self.body.lift[columns]

    @cached_property
    def body(self) -> Body:
        return Body(*self._model, self._geometry.axes)

    def rows(self, leaders: Snapshots, trail: Trail | None, trails: Ints | None = None) -> Floats:
        """Return each place as a row [x, u], given a snapshot of the leader for each.

        Several times may be given at once, each with a snapshot for every robot in turn. `trails`
        has the row of `trail` that belongs to each snapshot, if that is not its own number.
        """
        offsets = self._blended(leaders)
        rows: Floats = leaders.leader + offsets
        if not leaders.has_frame:
            return rows
        d = offsets.dot(self._motion).view(complex).T
        frame = leaders.frame.reshape(-1, 3, 3)
        q = frame[:, :, 2].T
        motion = _on_trail(trail, trails, q, d) if trail else _turned(q, d)
        wanted = np.stack(motion, axis=1).view(float) + frame[:, :, :2].reshape(-1, 6)
        rows += (wanted - rows.dot(self._motion)).dot(self._lift)
        return rows

    def reverses(self, leaders: Snapshots, headings: Floats) -> Bools | None:
        """Whether bases with these headings should back up after their places, and not turn round.

        Returns None in the frame `fleet`, which has no forward direction.
        """
        if self._geometry.frame == FLEET:
            return None
        if self._geometry.frame == TRAIL:
            return leaders.rate[:, 2] < CREEPING
        facing: Bools = np.cos(leaders.pose[:, 2] - headings) > 0
        return facing

    def known_until(self, leaders: Snapshots, trail: Trail) -> Floats:
        """Return the q at which each place would come to the end of what the leader has driven."""
        behind = -self._blended(leaders).dot(self._motion[:, 0])
        until: Floats = trail.end - KNOTS_AHEAD * trail.spacing + behind
        return until

    def on_the_way(self, leaders: Snapshots, trail: Trail, rows: Floats) -> Snapshots:
        """For robots at these rows [x, u], return snapshots whose places are a knot ahead of them.

        A robot that has fallen behind then catches up along the trail, and cuts no bend. The
        further it is to the side of the trail, the further ahead it aims.
        """
        h, knots, robots = trail.spacing, trail.knots, np.arange(len(rows))
        offset = self._blended(leaders).dot(self._motion[:, :2]).view(complex)[:, 0]
        points = (rows.dot(self._motion[:, :2]) - leaders.pose[:, :2]).view(complex)
        steps = np.diff(knots) / h[:, None]
        ways = (points - knots[:, :-1]) * steps.conj() - 1j * offset.imag[:, None]
        along = trail.end[:, None] + np.arange(1 - knots.shape[1], 0) * h[:, None]
        place = leaders.pose[:, 2] + offset.real
        behind = place[:, None] - along
        nearest = np.where(behind > 0, abs(ways) + _LATER_FIRST * behind, np.inf).argmin(axis=1)
        way = ways[robots, nearest]
        aim = along[robots, nearest] + way.real + h + 2 * abs(way.imag)
        nearer = leaders.like(leaders.values.copy())
        nearer.pose[:, 2] -= np.maximum(place - aim, 0)
        return nearer

    def _blended(self, leaders: Snapshots) -> Floats:
        """Return the offsets, which move straight from shape to shape, at rest at both ends."""
        count = len(self._offsets)
        if not leaders.has_shape and count == len(leaders.values):
            return self._offsets[:, 0]
        robots = np.arange(len(leaders.values)) % count
        if not leaders.has_shape:
            return self._offsets[:, 0].take(robots, 0)
        offsets: Floats = self._offsets[robots, leaders.shape_taken.astype(int)]
        if leaders.progress.min() >= 1:
            return offsets
        way = offsets - self._offsets[robots, leaders.shape_left.astype(int)]
        t, time = leaders.progress[:, None].clip(0, 1), self._geometry.shape_time
        move = self.body.split(way)[0]
        rates = np.hstack([move * (6 * t * (1 - t)), move * ((6 - 12 * t) * (t < 1) / time)])
        offsets += (t * t * (3 - 2 * t) - 1) * way + rates.dot(self.body.lift[self.body.k :]) / time
        return offsets


def _turned(q: Floats, d: Complexes) -> tuple[Complexes, ...]:
    """Return positions, velocities and accelerations, from those of headings q and offsets d."""
    turn, spin, arm = np.exp(1j * q[0]), 1j * q[1], d[0]
    swing = spin * arm + d[1]
    return turn * arm, turn * swing, turn * (1j * q[2] * arm + spin * (swing + d[1]) + d[2])


def _on_trail(trail: Trail, trails: Ints | None, q: Floats, d: Complexes) -> tuple[Complexes, ...]:
    """Like `_turned`, where q is the distance along the trail."""
    count, h, end = trail.knots.shape[1], trail.spacing, trail.end
    if trails is None:
        trails = np.arange(len(h))
    else:
        h, end = h.take(trails), end.take(trails)
    (along, speed, push), left = (q + d.real) / h, 1j * d.imag / h
    along += count - 1 - end / h
    inside = np.minimum(np.maximum(along, 1), count - 2 - 1e-9)
    first = inside.astype(int)
    near = trail.knots.take((first - 1 + count * trails)[:, None] + _FOUR, mode="clip")
    (c0, c1, c2, c3), t, beyond = near.dot(_SPLINE).T, inside - first, along - inside
    tangent = c1 + t * (2 * c2 + 3 * t * c3)
    point = c0 + t * (c1 + t * (c2 + t * c3)) + beyond * tangent
    within = beyond == 0  # Past the knots a trail goes straight on.
    bend = (2 * c2 + 6 * t * c3) * within
    course = tangent + left[0] * bend
    return (
        point + left[0] * tangent,
        course * speed + left[1] * tangent,
        ((bend + 6 * left[0] * c3 * within) * speed + 2 * left[1] * bend) * speed
        + course * push
        + left[2] * tangent,
    )
