"""The past that leaders keep for followers with a time gap."""

import numpy as np

from et_core.arrays import Floats, Ints, null_projector
from et_core.config import Shared
from et_core.prediction import make_predictor
from et_core.stamps import FOREVER, SECOND, nanoseconds
from et_core.track.value import Past, Snapshots


def first_velocity(A: Floats, states: Floats) -> Floats:
    """Return the dx/dt that leaders in these first states are taken to have had before the start.

    It is their motion along the states that nothing depends on, which are their positions.
    """
    rates: Floats = states @ A.T @ null_projector(A)
    return rates


class Keyframes:
    """Stores, for each leader, the snapshots from which its listeners began a new prediction."""

    def __init__(self, shared: Shared, like: Snapshots, noise: Floats) -> None:
        """`noise` has, for each leader, a speed that its first sample cannot tell from zero."""
        self._shared, self._noise, count = shared, noise, len(like.values)
        self._predictor = make_predictor(shared.predictor, shared.A, shared.B)
        self._span = nanoseconds(shared.history)
        self._past = Past(np.full((count, 1), FOREVER), like.like(like.values[:, None].copy()))

    def add(self, who: Ints, now: int, snapshots: Snapshots) -> None:
        counts = self._past.take(who).counts
        if len(starting := np.flatnonzero(counts == 0)):
            before = self._before_start(snapshots.take(starting), self._noise[who[starting]])
            self._past.stamps[who[starting], 0] = now - self._span
            self._past.snapshots.values[who[starting], 0], counts[starting] = before.values, 1
        past = self._past = self._past.widened(int(counts.max()) + 1)
        past.stamps[who, counts], past.snapshots.values[who, counts] = now, snapshots.values

    def told(self, who: Ints, now: int) -> Past:
        """Forget what no follower can need any more, and return the rest."""
        past, start, rows = self._past, now - self._span, who[:, None]
        width = past.stamps.shape[1]
        gone = ((past.stamps.take(who, 0) <= start).sum(axis=1) - 1).clip(0)
        columns = np.arange(width) + gone[:, None]
        kept = np.minimum(columns, width - 1)
        past.stamps[who] = np.where(columns < width, past.stamps[rows, kept], FOREVER)
        past.snapshots.values[who] = past.snapshots.values[rows, kept]
        first, ages = (
            past.snapshots.like(past.snapshots.values[who, 0]),
            start - past.stamps[who, 0],
        )
        first.advance_each(ages / SECOND, self._predictor, self._shared.formation.shape_time)
        past.stamps[who, 0], past.snapshots.values[who, 0] = start, first.values
        used = int(past.take(who).counts.max())
        return Past(past.stamps[who, :used], first.like(past.snapshots.values[who, :used]))

    def _before_start(self, first: Snapshots, noise: Floats) -> Snapshots:
        """Return the leaders as they were `history` seconds before these first snapshots."""
        A, B, span = self._shared.A, self._shared.B, self._shared.history
        x = first.leader[:, : len(A)]
        velocity = first_velocity(A, x)
        standing = np.linalg.norm(velocity, axis=1) <= noise
        velocity[standing] = 0
        x -= span * velocity
        first.leader[:, len(A) :] = (velocity - x @ A.T) @ np.linalg.pinv(B).T
        first.leader[standing] = first.leader[standing] @ null_projector(np.hstack([A, B]))
        if first.has_frame:
            first.rate[standing] = first.acceleration[:] = 0
            first.pose[:] -= span * first.rate
        if first.has_shape:
            first.shape_left[:] = first.shape_taken[:] = np.where(
                first.progress < 1, first.shape_left, first.shape_taken
            )
        return first
