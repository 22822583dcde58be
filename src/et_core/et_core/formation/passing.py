"""How followers get past each other. The barrier limits the resulting velocities afterwards.

Arrays have a row for each follower, and a column for each robot that it hears.
"""

from collections.abc import Sequence

import numpy as np

from et_core.arrays import Bools, Floats
from et_core.config import Robot
from et_core.formation.body import dots, lengths
from et_core.formation.sightings import Nearby
from et_core.stamps import FOREVER, SECOND

_KEEP_RIGHT = 0.1  # The sine of the angle within which two robots count as meeting head on.
_YIELD_ROOM = 1.5  # The room that a follower gives a robot that goes first, in clearances.
_SAME_TIME, _PRIORITY_SPAN = SECOND, 8 * SECOND
# A robot is back in its place within this share of the distance at which it left.
_RETURN_SHARE = 0.5


def detour(toward: Floats, relative: Floats, refused: Floats) -> Floats:
    """Turn the `refused` speeds into a sideways velocity: to the nearer side, or else the right.

    `relative` is each follower's wanted velocity, less that of the other robot.
    """
    aside = relative - toward * dots(toward, relative)[:, :, None]
    aside += _right_of(toward) * (_KEEP_RIGHT * lengths(relative))[:, :, None]
    found: Floats = (aside * (refused / lengths(aside))[:, :, None]).sum(axis=1)
    return found


class RightOfWay:
    """Of two robots that are out of their places, the one that left its place first goes first.

    So a robot that has stepped aside for another does not push it back, and each gets its turn.
    Robots that left at about the same time go in the order of their names. Two that both stay out
    of their places take turns, since the first may have pinned the other against the leader.
    """

    def __init__(self, robots: Sequence[Robot], shape: tuple[int, ...], astray: Floats) -> None:
        self._astray = astray
        self._head_start = np.zeros(shape, np.int64)
        for row, robot in zip(self._head_start, robots, strict=True):
            row[: len(robot.neighbours)] = [
                _SAME_TIME if name < robot.name else -_SAME_TIME for name in robot.neighbours
            ]
        # When each left its place. The last column is the follower's own.
        self._left_at = np.full((shape[0], shape[1] + 1), FOREVER)

    def first(self, now: int, lags: Floats, away: Floats) -> Bools:
        """Return who goes before each follower, given how far they and it are from their places."""
        distances = np.hstack([lags, away])
        self._left_at[(distances > self._astray) & (self._left_at == FOREVER)] = now
        self._left_at[distances < _RETURN_SHARE * self._astray] = FOREVER
        theirs, own = self._left_at[:, :-1], self._left_at[:, -1:]
        swapped = np.maximum(now - np.maximum(theirs, own), 0) // _PRIORITY_SPAN % 2 == 1
        first: Bools = (theirs != FOREVER) & ((theirs - self._head_start < own) ^ swapped)
        return first

    def clear(self) -> None:
        """Note that all the others are in their places."""
        self._left_at[:, :-1] = FOREVER


def make_way(
    wanted: Floats, others: Nearby, first: Bools, clearance: Floats, reaction: Floats
) -> tuple[Floats, Bools]:
    """Step out of the way of the robots that go `first`. Returns the velocities, and for whom.

    Without this, robots that have arrived could wall another off from its place.
    """
    assert others.lag is not None
    lacking = _YIELD_ROOM * clearance - others.distance
    course = others.lag / lengths(others.lag)[:, :, None]
    ahead = -dots(others.toward, course)
    in_the_way = first & (lacking > 0)
    if not np.count_nonzero(in_the_way):
        return wanted, in_the_way
    aside = -others.toward - course * ahead[:, :, None] - _KEEP_RIGHT * _right_of(course)
    out = aside * (np.maximum(ahead, 0) / lengths(aside))[:, :, None] - others.toward
    out /= lengths(out)[:, :, None]
    more = np.maximum(lacking / reaction - dots(out, wanted[:, None]), 0) * in_the_way
    return wanted + (out * more[:, :, None]).sum(axis=1), in_the_way


def _right_of(directions: Floats) -> Floats:
    """Return a vector across each direction. Opposite directions get opposite ones."""
    right = np.zeros_like(directions)
    right[:, :, 0], right[:, :, 1] = directions[:, :, 1], -directions[:, :, 0]
    if directions.shape[2] > 2:  # Straight up has no right.
        right[:, :, 0] += directions[:, :, 2] * (lengths(right) < _KEEP_RIGHT)
    return right
