"""Keeps robots apart: each tells where it is, and limits how fast it closes on those it hears.

This is a control barrier function on the velocity. A robot may close on another no faster than it
could stop from, within the room that `separation` and `berth` leave.
"""

from collections.abc import Sequence

import numpy as np

from et_core.arrays import Bools, Floats, Ints
from et_core.config import Robot, Shared
from et_core.formation.body import Body, lengths, stoppable
from et_core.formation.settings import MOVING, Formation
from et_core.stamps import FOREVER, SECOND, nanoseconds

_HEARTBEATS_BELIEVED = 1.25  # A robot that has been silent for longer is taken to have stopped.
_ASTRAY = 0.5  # Of the separation. A robot that is further from its place is waited for.
_OVERDUE_STRIDES = 1.5
_SWEEPS = 4
_FAR = 1e9


class Announcer:
    """Tells which robots must say where they are, for the barriers of those who hear them."""

    def __init__(self, formation: Formation, body: Body, count: int) -> None:
        self._formation, self._body = formation, body
        self._position, self._velocity = np.zeros((2, count, body.k))
        self._stamp = np.zeros(count, np.int64)
        self._none: Bools = np.zeros(count, bool)

    def spoke(self, who: Ints, now: int, rows: Floats) -> None:
        self._position[who], self._velocity[who], _ = self._body.split(rows)
        self._stamp[who] = now

    def due(self, now: int, rows: Floats) -> Bools:
        formation = self._formation
        if not formation.separation:
            return self._none
        gone = self._body.split(rows)[0] - self._position
        expected = self._velocity * ((now - self._stamp) / SECOND)[:, None]
        due: Bools = lengths(gone - expected) > formation.berth
        return due if formation.stride is None else due | (lengths(gone) > formation.stride)


class Barrier:
    """For some followers. Arrays have a column for each neighbour, and a last for the leader."""

    def __init__(self, shared: Shared, robots: Sequence[Robot], body: Body, braking: float) -> None:
        self._formation, self._body, self._braking = shared.formation, body, braking
        self._horizon = min(nanoseconds(_HEARTBEATS_BELIEVED * shared.heartbeat or None), FOREVER)
        # Seconds in which a base turns aside. A robot that comes at it must be met so much sooner.
        turning = shared.max_turn_rate if shared.formation.lever else None
        self._swerve = np.pi / 2 / turning if turning else 0.0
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
        top_speed: float,
    ) -> Floats:
        """Return safe velocities near those `wanted`.

        `error` points to each one's place, which moves at `pace`.
        """
        formation = self._formation
        self._position[:, -1], self._velocity[:, -1], _ = self._body.split(leaders)
        self._stamp[:, -1] = now
        silence = now - self._stamp
        age = (np.minimum(silence, self._horizon) / SECOND)[:, :, None]
        alive = silence <= self._horizon
        way, velocity = self._velocity * age, self._velocity * alive[:, :, None]
        toward, idle = self._position - position[:, None], ~(alive & self._following)
        if formation.stride is not None:  # It may have stopped dead anywhere on its way.
            idle |= lengths(way) > _OVERDUE_STRIDES * formation.stride
            way *= (-_dots(toward, way) / lengths(way) ** 2).clip(0, 1)[:, :, None]
        toward += way
        distance = lengths(toward)
        toward /= distance[:, :, None]
        receding = _dots(toward, velocity)
        leaving = np.maximum(receding, 0)
        if formation.stride is not None:
            leaving[:, :-1] = 0
        clearance = formation.separation + formation.berth
        room = distance - clearance
        coming, oncoming = self._threats(receding, error, pace)
        room += self._swerve * coming * oncoming
        room += (room > 0) * leaving * leaving / (2 * self._braking)
        allowed = stoppable(room, formation.reaction, self._braking) + coming

        lag = (self._lag + self._lag_rate * age) * alive[:, :, None]
        queued = (lengths(lag) > _ASTRAY * formation.separation) & (_dots(toward, lag) > 0)
        if np.count_nonzero(queued):
            wanted = self._queue(wanted, error, queued, lengths(lag), lengths(velocity))
        # To go round a robot that is held up would be to meet those ahead, who are not heard.
        along = distance * _dots(toward, wanted[:, None]) / lengths(wanted)[:, None]
        waits = (idle | queued) & (along > 0) & (distance**2 - along**2 < clearance**2)
        if np.count_nonzero(waits):
            wanted = shortened(wanted, allowed.min(axis=1, initial=np.inf, where=waits).clip(0))
        excess = _dots(toward, wanted[:, None]) - allowed
        self.hindered = queued | (excess > 0) | waits & (room < formation.separation)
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
        threats = oncoming | (lags > _ASTRAY * self._formation.separation)
        return np.minimum(receding, 0) * threats, oncoming

    def _queue(
        self, wanted: Floats, error: Floats, queued: Bools, lags: Floats, speeds: Floats
    ) -> Floats:
        """Fall as far behind as a robot ahead has. So no one overtakes a robot it cannot hear."""
        formation = self._formation
        room = lengths(error)[:, None] + _ASTRAY * formation.separation - lags
        caps = speeds + stoppable(room, formation.reaction, self._braking)
        cap = np.maximum(caps.min(axis=1, initial=np.inf, where=queued), 0)
        return shortened(wanted, cap)


def shortened(vectors: Floats, longest: Floats | float) -> Floats:
    found: Floats = vectors * np.minimum(longest / lengths(vectors), 1)[:, None]
    return found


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


def _within(wanted: Floats, toward: Floats, allowed: Floats, top_speed: float) -> Floats:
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
