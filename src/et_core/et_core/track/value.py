"""The track: what the leader did lately. It is broadcast, and is the same for all followers.

Every array has one row for each track, and points of the plane are complex numbers.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from et_core.arrays import Bools, Floats, Ints
from et_core.formation.settings import FLEET, Geometry
from et_core.prediction import Predictor
from et_core.stamps import FOREVER

Complexes = Any

_SHAPE, _FRAME = 3, 9  # Columns.


class Snapshots:
    """The leader's state at one moment, one a row. Every property is a view of `values`."""

    __slots__ = ("_frame_at", "_width", "has_frame", "has_shape", "values")

    def __init__(self, values: Floats, width: int) -> None:
        """`width` is n + p. The columns after those are the shape's, and then the frame's."""
        self.values, self._width = values, width
        self.has_shape = values.shape[-1] - width in (_SHAPE, _SHAPE + _FRAME)
        self.has_frame = values.shape[-1] - width >= _FRAME
        self._frame_at = width + _SHAPE * self.has_shape

    @classmethod
    def zeros(cls, geometry: Geometry, count: int, width: int) -> "Snapshots":
        """Return leaders that stand at the origin, in the first shape."""
        extra = _SHAPE * bool(geometry.shapes) + _FRAME * (geometry.frame != FLEET)
        snapshots = cls(np.zeros((count, width + extra)), width)
        if snapshots.has_shape:
            snapshots.progress[:] = 1
        return snapshots

    def like(self, values: Floats) -> "Snapshots":
        return Snapshots(values, self._width)

    def take(self, rows: Ints) -> "Snapshots":
        return self.like(self.values.take(rows, 0))

    @property
    def leader(self) -> Floats:
        """Its state and its input, [x, u]."""
        return self.values[..., : self._width]

    @property
    def shape(self) -> Floats:
        """`shape_left`, `shape_taken` and `progress`, or nothing in a fleet with one shape."""
        return self.values[..., self._width : self._frame_at]

    @property
    def shape_left(self) -> Floats:
        """The number of the shape that the fleet is leaving."""
        return self.values[..., self._width]

    @property
    def shape_taken(self) -> Floats:
        return self.values[..., self._width + 1]

    @property
    def progress(self) -> Floats:
        """The part of that change that is done. From 1 on it is over."""
        return self.values[..., self._width + 2]

    @property
    def frame(self) -> Floats:
        """`pose`, `rate` and `acceleration`, or nothing in the fleet's own frame."""
        return self.values[..., self._frame_at :]

    @property
    def pose(self) -> Floats:
        """[x, y, q] of the formation's frame.

        In the `leader` frame (x, y) is its origin and q its heading. On a trail (x, y) is added to
        the knots, and q is how far along the trail the leader is.
        """
        return self.values[..., self._frame_at : self._frame_at + 3]

    @property
    def rate(self) -> Floats:
        return self.values[..., self._frame_at + 3 : self._frame_at + 6]

    @property
    def acceleration(self) -> Floats:
        return self.values[..., self._frame_at + 6 :]

    def advance(self, seconds: float, predictor: Predictor | None, shape_time: float) -> None:
        """Predict in place, with inputs and accelerations held. `leader` needs a `predictor`."""
        if predictor:
            self.leader[:] = predictor.flow(self.leader, seconds)
        if self.has_shape:
            self.progress[:] += seconds / shape_time
        if self.has_frame:
            self.frame[:] = self.frame.dot(frame_flow(seconds))

    def advance_each(self, seconds: Floats, predictor: Predictor, shape_time: float) -> None:
        """Like `advance`, with a time for each row."""
        self.leader[:] = predictor.flow_each(self.leader, seconds)
        if self.has_shape:
            self.progress[:] += seconds / shape_time
        if self.has_frame:
            gained = self.acceleration * seconds[:, None]
            self.pose[:] += (self.rate + gained / 2) * seconds[:, None]
            self.rate[:] += gained


@lru_cache(64)
def frame_flow(seconds: float) -> Floats:
    """Return what multiplies `Snapshots.frame` to carry it forward."""
    one: Floats = np.array([[1, 0, 0], [seconds, 1, 0], [seconds * seconds / 2, seconds, 1]])
    return np.kron(one, np.eye(3))


@dataclass(frozen=True, eq=False, slots=True)
class Trail:
    """The leader's path, as knots that are equally far apart."""

    #: (tracks, any): the oldest first. The last few are where the leader would go straight on.
    knots: Complexes
    spacing: Floats
    #: How far along the trail the last knot is.
    end: Floats
    #: How many of the last knots are told to listeners.
    length: Ints

    def take(self, rows: Ints) -> "Trail":
        spacing, end, length = self.spacing.take(rows), self.end.take(rows), self.length.take(rows)
        return Trail(self.knots.take(rows, 0), spacing, end, length)

    @staticmethod
    def joined(trails: Sequence["Trail"]) -> "Trail":
        """Return the rows of all these, which have equally many knots."""
        return Trail(*(np.concatenate([getattr(t, k) for t in trails]) for k in Trail.__slots__))


@dataclass(frozen=True, eq=False, slots=True)
class Past:
    """Keyframes (tracks, any), the oldest first. Each predicts the leader until the next."""

    #: The stamp of each keyframe. Unused columns hold `FOREVER`.
    stamps: Ints
    snapshots: Snapshots

    @property
    def counts(self) -> Ints:
        counts: Ints = (self.stamps != FOREVER).sum(axis=1)
        return counts

    def take(self, rows: Ints) -> "Past":
        return Past(self.stamps.take(rows, 0), self.snapshots.take(rows))

    def widened(self, width: int) -> "Past":
        """Return it with room for at least so many keyframes a track."""
        (count, have), old = self.stamps.shape, self.snapshots.values
        if have >= width:
            return self
        stamps, values = np.full((count, width), FOREVER), np.zeros((count, width, old.shape[2]))
        stamps[:, :have], values[:, :have] = self.stamps, old
        return Past(stamps, self.snapshots.like(values))


@dataclass(frozen=True, eq=False, slots=True)
class Track:
    #: The leader at the stamp of the broadcast.
    present: Snapshots
    #: Whether the leader stands still, and so may be silent for long.
    resting: Bools
    #: Only in the frame `trail`.
    trail: Trail | None = None
    #: Only in a fleet with a time gap.
    past: Past | None = None

    def take(self, rows: Ints) -> "Track":
        trail, past = self.trail and self.trail.take(rows), self.past and self.past.take(rows)
        return Track(self.present.take(rows), self.resting.take(rows), trail, past)
