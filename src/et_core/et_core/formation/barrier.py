"""Keeps robots apart: each tells where it is, and limits how fast it closes on those it hears.

This is a control barrier function on the velocity. A robot may close on another no faster than it
could stop from, within the room that the separation and its margin leave.
"""

from collections.abc import Sequence

import numpy as np

from et_core.arrays import Bools, Floats, Ints
from et_core.config import Robot, Shared
from et_core.formation.body import Body, lengths, shortened, stoppable
from et_core.formation.settings import MOVING
from et_core.rows import OwnRows
from et_core.stamps import FOREVER, SECOND, nanoseconds

_HEARTBEATS_BELIEVED = 1.25  # A robot that has been silent for longer is taken to have stopped.
_ASTRAY = 0.5  # Of the separation. A robot that is further from its place is waited for.
_OVERDUE_STRIDES = 1.5
_SWEEPS = 4
_FAR = 1e9


class Announcer:
    """Tells which robots must say where they are, for the barriers of those who hear them."""

    def __init__(self, own: OwnRows, body: Body) -> None:
        self._body, count = body, len(own.safe_input)
        self._keeps_apart = own.numbers(lambda each: each.formation.separation).any()
        self._margin = own.numbers(lambda each: each.formation.berth)
        self._stride = own.numbers(lambda each: each.formation.stride)
        self._position, self._velocity = np.zeros((2, count, body.k))
        self._stamp = np.zeros(count, np.int64)
        self._none: Bools = np.zeros(count, bool)

    def spoke(self, who: Ints, now: int, rows: Floats) -> None:
        self._position[who], self._velocity[who], _ = self._body.split(rows)
        self._stamp[who] = now

    def due(self, now: int, rows: Floats) -> Bools:
        if not self._keeps_apart:
            return self._none
        gone = self._body.split(rows)[0] - self._position
        expected = self._velocity * ((now - self._stamp) / SECOND)[:, None]
        due: Bools = (lengths(gone - expected) > self._margin) | (lengths(gone) > self._stride)
        return due


class Barrier:
    """For some followers. Arrays have a column for each neighbour, and a last for the leader."""

    def __init__(
        self, shared: Shared, robots: Sequence[Robot], body: Body, braking: Floats, swerve: Floats
    ) -> None:
        """`swerve` has the seconds in which each base turns aside from a robot that comes at it."""
        own, self._body = OwnRows(shared, robots), body
        self._braking, self._swerve = braking[:, None], swerve[:, None]
        self._separation = own.numbers(lambda each: each.formation.separation)[:, None]
        self._margin = own.numbers(lambda each: each.formation.berth)[:, None]
        self._reaction = own.numbers(lambda each: each.formation.reaction)[:, None]
        self._stride = own.numbers(lambda each: each.formation.stride)[:, None]
        self._strides = shared.formation.stride is not None
        self._horizon = min(nanoseconds(_HEARTBEATS_BELIEVED * shared.heartbeat or None), FOREVER)
        degrees = [len(robot.neighbours) for robot in robots]
        shape = len(robots), max(degrees) + 1
        self._cells = (
            np.repeat(np.arange(len(robots)), degrees),
            np.concatenate([np.arange(degree) for degree in degrees]),
        )
        # Of each neighbour at its last word: where it was, and how far from its place.
        self._position = np.full((*shape, body.k), _FAR)
        self._velocity, self._lag, self._lag_rate = np.zeros((3, *shape, body.k))
        self._stamp = np.zeros(shape, np.int64)
        self._following: Bools = np.ones(shape, bool)
        #: Who was slowed or turned aside at the last tick, by the column of the robot that did it.
        self.hindered: Bools = np.zeros(shape, bool)

    def hear(self, links: Ints, stamp: int, rows: Floats, places: Floats, following: Bools) -> None:
        cells = self._cells[0][links], self._cells[1][links]
        self._position[cells], self._velocity[cells], _ = self._body.split(rows)
        lag = (places - rows) * following[:, None]
        self._lag[cells], self._lag_rate[cells], _ = self._body.split(lag)
        self._stamp[cells], self._following[cells] = stamp, following

    def limit(
        self,
        now: int,
        position: Floats,
        wanted: Floats,
        error: Floats,
        pace: Floats,
        leaders: Floats,
        top_speed: Floats,
    ) -> Floats:
        """Return safe velocities near those `wanted`.

        `error` points to each one's place, which moves at `pace`.
        """
        self._position[:, -1], self._velocity[:, -1], _ = self._body.split(leaders)
        self._stamp[:, -1] = now
        silence = now - self._stamp
        age = (np.minimum(silence, self._horizon) / SECOND)[:, :, None]
        alive = silence <= self._horizon
        way, velocity = self._velocity * age, self._velocity * alive[:, :, None]
        toward, idle = self._position - position[:, None], ~(alive & self._following)
        if self._strides:  # It may have stopped dead anywhere on its way.
            idle |= lengths(way) > _OVERDUE_STRIDES * self._stride
            way *= (-_dots(toward, way) / lengths(way) ** 2).clip(0, 1)[:, :, None]
        toward += way
        distance = lengths(toward)
        toward /= distance[:, :, None]
        receding = _dots(toward, velocity)
        leaving = np.maximum(receding, 0)
        if self._strides:
            leaving[:, :-1] = 0
        clearance = self._separation + self._margin
        room = distance - clearance
        coming, oncoming = self._threats(receding, error, pace)
        room += self._swerve * coming * oncoming
        room += (room > 0) * leaving * leaving / (2 * self._braking)
        allowed = stoppable(room, self._reaction, self._braking) + coming

        lag = (self._lag + self._lag_rate * age) * alive[:, :, None]
        queued = (lengths(lag) > _ASTRAY * self._separation) & (_dots(toward, lag) > 0)
        if np.count_nonzero(queued):
            wanted = self._queue(wanted, error, queued, lengths(lag), lengths(velocity))
        # To go round a robot that is held up would be to meet those ahead, who are not heard.
        along = distance * _dots(toward, wanted[:, None]) / lengths(wanted)[:, None]
        waits = (idle | queued) & (along > 0) & (distance**2 - along**2 < clearance**2)
        if np.count_nonzero(waits):
            wanted = shortened(wanted, allowed.min(axis=1, initial=np.inf, where=waits).clip(0))
        excess = _dots(toward, wanted[:, None]) - allowed
        self.hindered = queued | (excess > 0) | waits & (room < self._separation)
        if not excess.max() > 0:
            return wanted
        if self._body.k > 1:
            in_the_way = (_dots(toward, error[:, None]) > distance) | (allowed < 0) & (receding < 0)
            wanted = wanted + _detour(toward, wanted - velocity.swapaxes(0, 1), excess, in_the_way)
        return _within(wanted, toward, allowed, top_speed)

    def _threats(self, receding: Floats, error: Floats, pace: Floats) -> tuple[Floats, Bools]:
        """Return the rates of approach to flee from, as negatives, and who comes head on.

        A follower whose place goes the same way is no threat while both are in their places. To
        flee from it would make it brake and speed up in turn.
        """
        oncoming = _dots(self._velocity + self._lag_rate, pace[:, None]) < -(MOVING**2)
        oncoming[:, -1] = True
        lags = np.maximum(lengths(self._lag), lengths(error)[:, None])
        threats = oncoming | (lags > _ASTRAY * self._separation)
        return np.minimum(receding, 0) * threats, oncoming

    def _queue(
        self, wanted: Floats, error: Floats, queued: Bools, lags: Floats, speeds: Floats
    ) -> Floats:
        """Fall as far behind as a robot ahead has. So no one overtakes a robot it cannot hear."""
        room = lengths(error)[:, None] + _ASTRAY * self._separation - lags
        caps = speeds + stoppable(room, self._reaction, self._braking)
        cap = np.maximum(caps.min(axis=1, initial=np.inf, where=queued), 0)
        return shortened(wanted, cap)


def _dots(a: Floats, b: Floats) -> Floats:
    dots: Floats = (a * b).sum(axis=-1)
    return dots


def _detour(toward: Floats, relative: Floats, excess: Floats, in_the_way: Bools) -> Floats:
    """Spend the speed that is refused on going round: on the nearer side, or else the right."""
    right = np.zeros_like(toward)
    right[:, :, 0], right[:, :, 1] = toward[:, :, 1], -toward[:, :, 0]
    relative = relative.swapaxes(0, 1)
    side = np.where(_dots(right, relative) < -0.1 * lengths(relative), -1, 1)
    speeds = side * np.maximum(excess, 0) * in_the_way
    detour: Floats = (right * speeds[:, :, None]).sum(axis=1)
    return detour


def _within(wanted: Floats, toward: Floats, allowed: Floats, top_speed: Floats) -> Floats:
    """Project on the limit that is most exceeded, a few times, and then slow down for the rest."""
    robots = np.arange(len(wanted))
    for _ in range(_SWEEPS):
        excess = _dots(toward, wanted[:, None]) - allowed
        worst = robots, excess.argmax(axis=1)
        if not excess.max() > 1e-6:
            break
        wanted = wanted - toward[worst] * np.maximum(excess[worst], 0)[:, None]
        wanted = shortened(wanted, top_speed)
    closing, allowed = _dots(toward, wanted[:, None]), np.maximum(allowed, 0) + 1e-6
    slowed: Floats = wanted * (allowed / np.maximum(closing, allowed)).min(axis=1)[:, None]
    return shortened(slowed, top_speed)
