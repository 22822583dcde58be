"""Packs a track into the compact fields of `et_msgs/Track`, and checks a received one."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from et_core.arrays import Floats, Ints
from et_core.formation.settings import FLEET, KNOTS_AHEAD, TRAIL
from et_core.protocol import Protocol
from et_core.stamps import NEVER, SECOND
from et_core.track.value import Past, Snapshots, Track, Trail

#: No real value is this large, and anything smaller can be multiplied several times over.
FAR = 1e15
BAD_NUMBER = "its broadcast has a number that is not finite, or is far too large"

_STEPS_A_RADIAN = 2**16 / math.tau
_FRAME = 9
_NEGLIGIBLE = 1e-6  # Smaller values at the end of `frame` are left out of the message.
_OLDEST = 1e6  # Seconds.
_MOST_VALUES = 100_000


@dataclass(frozen=True, slots=True, kw_only=True)
class TrackMessage:
    """The fields of `et_msgs/Track`, which explains them."""

    origin: Sequence[float] = (0.0, 0.0)
    knot_spacing: float = 0.0
    frame: Sequence[float] = ()
    past_ages: Sequence[float] = ()
    past: Sequence[float] = ()
    trail: Sequence[int] = ()
    resting: bool = False

    @classmethod
    def read(cls, track: Any) -> "TrackMessage":
        """Take the fields of an `et_msgs/Track`."""
        return cls(**{name: getattr(track, name) for name in cls.__slots__})

    @classmethod
    def of(cls, track: Track, leader_stamp: int) -> "TrackMessage":
        """Pack the first row of `track`."""
        present, trail, past = track.present, track.trail, track.past
        origin, spacing = 0j, 0.0
        frame = turns = ages = changes = np.zeros(0)
        if trail:
            knots = trail.knots[0, -trail.length[0] :]
            origin, spacing = knots[-1], trail.spacing[0]
            turns = np.round(np.angle(np.diff(knots)) * _STEPS_A_RADIAN).astype(int)
        elif present.has_frame:
            origin = complex(*present.pose[0, :2])
        if present.has_frame:
            frame = _frames(track)[0]
            frame = frame[: _frame_lengths(frame[None])[0]]
        if past and leader_stamp != NEVER:
            kept = past.counts[0]
            ages = (leader_stamp - past.stamps[0, :kept]) / SECOND
            changes = past.snapshots.values[0, :kept] - present.values
        return cls(
            origin=[origin.real, origin.imag],
            knot_spacing=_single(np.array([spacing]))[0],
            frame=_single(frame),
            past_ages=_single(ages),
            past=_single(changes),
            trail=turns.astype(np.int16).tolist(),
            resting=bool(track.resting[0]),
        )

    def unpacked(self, leader: Sequence[float], shape: Sequence[float], leader_stamp: int) -> Track:
        """Return the track. `leader` and `shape` come from the broadcast's other fields."""
        present = Snapshots(np.array([[*leader, *shape, *self._frame()]], float), len(leader))
        trail = past = None
        if len(self.trail):
            steps = self.knot_spacing * np.exp(1j * np.array(self.trail[::-1]) / _STEPS_A_RADIAN)
            knots = complex(*self.origin) - np.concatenate([[0], steps.cumsum()])[None, ::-1]
            spacing = np.array([self.knot_spacing])
            trail = Trail(knots, spacing, np.zeros(1), np.array([knots.size]))
        elif present.has_frame:
            present.pose[0, :2] += self.origin
        if len(self.past_ages):
            ages = np.round(np.array([self.past_ages], float) * SECOND).astype(np.int64)
            values = np.reshape(self.past, (*ages.shape, -1)) + present.values
            past = Past(leader_stamp - ages, present.like(values))
        return Track(present, np.array([self.resting]), trail, past)

    def fault(self, protocol: Protocol, shape: Sequence[float], following: bool) -> str | None:
        """Say why the track is invalid, if it is. Only a `following` sender needs keyframes."""
        geometry, width = protocol.formation, protocol.states + protocol.inputs
        columns, keyframes = width + len(shape) + len(self._frame()), len(self.past_ages)
        sizes_fit = (
            len(self.frame) <= _FRAME
            and bool(len(self.frame)) == (geometry.frame != FLEET)
            and (KNOTS_AHEAD < len(self.trail) if geometry.frame == TRAIL else not len(self.trail))
            and (bool(keyframes) == bool(protocol.history) or not following)
            and len(self.past) == keyframes * columns
            and len(self.past) + len(self.trail) < _MOST_VALUES
        )
        if not sizes_fit:
            return "the track in its broadcast has the wrong size"
        if not all(abs(value) < FAR for value in (*self.origin, *self.frame, *self.past)):
            return BAD_NUMBER
        if len(self.trail) and not 1 / FAR < self.knot_spacing < FAR:
            return "the trail in its broadcast has an impossible knot_spacing"
        ages = self.past_ages
        if not all(abs(age) < _OLDEST for age in ages) or list(ages) != sorted(ages, reverse=True):
            return "its stamps are impossible"
        if not len(shape):
            return None
        known = range(len(geometry.shape_names))
        for k in (0, 1):  # The shape that is left, and the one that is taken.
            changes = (0, *self.past[width + k :: columns])
            if any(shape[k] + change not in known for change in changes):
                return "its broadcast names a shape that this robot does not have"
        return None

    def _frame(self) -> list[float]:
        """Return `Snapshots.frame`, less the origin."""
        if not len(self.frame):
            return []
        whole = [*self.frame, *[0.0] * _FRAME]
        return [whole[3 * coordinate + order] for order in range(3) for coordinate in (1, 2, 0)]


NO_TRACK = TrackMessage()


def list_lengths(track: Track) -> tuple[Ints | int, ...]:
    """Return for each row how long `frame`, `past_ages`, `past` and `trail` would be."""
    frames = _frame_lengths(_frames(track)) if track.present.has_frame else 0
    keyframes = track.past.counts if track.past else 0
    turns = track.trail.length - 1 if track.trail else 0
    return frames, keyframes, keyframes * track.present.values.shape[1], turns


def _frames(track: Track) -> Floats:
    """Return each row's `frame` in full: q and its two rates, then those of x and of y."""
    frames = track.present.frame.reshape(-1, 3, 3).swapaxes(1, 2)[:, [2, 0, 1]]
    if track.trail:
        frames[:, 0, 0] -= track.trail.end
    else:
        frames[:, 1:, 0] = 0
    return frames.reshape(-1, _FRAME)


def _frame_lengths(frames: Floats) -> Ints:
    lengths: Ints = ((abs(frames) > _NEGLIGIBLE) * np.arange(1, _FRAME + 1)).max(axis=1)
    return np.maximum(lengths, 1)


def _single(values: Floats) -> list[float]:
    """Round to float32, as the message does. Clip first, since ROS refuses a larger number."""
    rounded: list[float] = values.ravel().clip(-1e30, 1e30).astype(np.float32).tolist()
    return rounded
