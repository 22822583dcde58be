"""Keeps robots apart: each limits how fast it closes on those that it hears.

This is a control barrier function on the velocity. A robot may close on another no faster than it
could stop from, within the room that the separation and its margin leave.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from et_core.arrays import Bools, Floats
from et_core.config import Robot, Shared
from et_core.formation.body import Body, dots, lengths, shortened, stoppable
from et_core.formation.passing import RightOfWay, detour, make_way
from et_core.formation.settings import MOVING, TRAIL
from et_core.formation.sightings import ASTRAY, Nearby, Sightings
from et_core.rows import OwnRows

_SWEEPS, _ROUNDING = 4, 1e-6
_IN_LINE = 0.9  # The cosine of the angle within which a way counts as straight back.


class Agility(NamedTuple):
    """What each follower can do. A limit that it does not have is infinite."""

    top_speed: Floats
    #: The deceleration that it plans with, and the largest change of velocity that it can ask for.
    braking: Floats
    most_change: Floats
    #: The seconds in which it turns aside from a robot that comes at it.
    swerve: Floats
    holonomic: Bools


class Motion(NamedTuple):
    """Where each follower is, how it moves, and which way it faces if that is known."""

    position: Floats
    velocity: Floats
    headings: Floats | None
    #: The vector from each follower to its place.
    error: Floats
    #: The velocity of that place.
    pace: Floats


class Barrier(Sightings):
    """Limits the velocities of some followers. One with no separation is not limited."""

    def __init__(
        self, shared: Shared, robots: Sequence[Robot], body: Body, agility: Agility
    ) -> None:
        super().__init__(shared, robots, body)
        own, self._on_a_line, self._agility = OwnRows(shared, robots), body.k == 1, agility
        self._braking, self._swerve = agility.braking[:, None], agility.swerve[:, None]
        self._input_limited = body.k > 1 and bool(np.isfinite(agility.most_change).any())
        self._separation = own.numbers(lambda each: each.formation.separation)[:, None]
        self._clearance = self._separation + self._margin
        self._retreats = own.numbers(lambda each: each.formation.retreats)[:, None] > 0
        self._any_retreat = bool(self._retreats.any())
        reversing_speed = (self._usual_speed + agility.top_speed[:, None]) / 2
        self._backing_speed = np.where(self._retreats, reversing_speed, np.inf)
        self._passes = own.numbers(lambda each: each.formation.passes)[:, None] > 0
        self._passes &= not self._on_a_line
        self._any_pass = bool(self._passes.any())
        self._right_of_way = RightOfWay(robots, self.arrived.shape, self._astray)
        self._keeps_to_trail = shared.formation.frame == TRAIL
        self._unlimited = np.where(self._separation > 0, 0, np.inf)
        self._has_arrived: Bools = np.zeros_like(self._passes)
        self._gathering = self._keeps_to_trail and self._any_pass
        #: Who was slowed or turned aside at the last tick, by the column of the robot that did it.
        self.hindered: Bools = np.zeros_like(self.arrived)

    def limit(self, now: int, own: Motion, wanted: Floats) -> Floats:
        """Return safe velocities near those `wanted`."""
        others = self.around(now, own.position)
        toward, away = others.toward, lengths(own.error)[:, None]
        if self._gathering:
            self._has_arrived |= away < self._astray
            self._gathering = not self._has_arrived.all()
        allowed, oncoming = self._allowed(others, away, own.pace)
        held: Bools | bool = False
        if now > self.first_guess or self._any_retreat:
            wanted = self._back_with_care(now, wanted, toward[:, -1])
        if others.lag is not None or not self.all_active:
            wanted, held = self._take_turns(now, others, wanted, away, allowed)
        elif self._any_pass:
            self._right_of_way.clear()
        excess = dots(toward, wanted[:, None]) - allowed
        self.hindered = (excess > 0) | held
        limited = excess.max() > 0
        if limited and not self._on_a_line:
            in_the_way = dots(toward, own.error[:, None]) > others.distance
            in_the_way |= (allowed < 0) & oncoming
            refused = np.maximum(excess, 0) * in_the_way
            wanted = wanted + detour(toward, wanted[:, None] - others.velocity, refused)
        if self._input_limited:
            too_fast = (dots(toward, own.velocity[:, None]) > allowed).any(axis=1)
            if np.count_nonzero(too_fast):  # A sharp turn must not use up the input that brakes.
                most, limited = np.where(too_fast, self._agility.most_change, np.inf), True
                wanted = own.velocity + shortened(wanted - own.velocity, most)
        if not limited:
            return wanted
        wanted = _projected(wanted, toward, allowed, self._agility.top_speed)
        if own.headings is not None and not self._on_a_line and allowed.min() < 0:
            flees = (self.hindered & (allowed < 0)).any(axis=1) & ~self._agility.holonomic
            wanted = _straight_back(wanted, own.headings, flees)
        closing = dots(toward, wanted[:, None]) / (np.maximum(allowed, 0) + _ROUNDING)
        return shortened(wanted / closing.max(axis=1, initial=1)[:, None], self._agility.top_speed)

    def _back_with_care(self, now: int, wanted: Floats, to_leader: Floats) -> Floats:
        """Limit the speed away from the leader, since unheard followers may be behind.

        A follower does not reverse while its news is overdue. One that `retreats` limits its
        reversing speed, so that those behind it can get away.
        """
        backs = (dots(to_leader, wanted) < 0) & ~(self.trusting | self._passes)[:, 0]
        if not np.count_nonzero(backs):
            return wanted
        most = np.where(now > self.guesses_from, 0, self._backing_speed[:, 0])
        return shortened(wanted, np.where(backs, most, np.inf))

    def _allowed(self, others: Nearby, away: Floats, pace: Floats) -> tuple[Floats, Bools]:
        """Return the speed at which each follower may close on each robot, and who comes head on.

        Where that speed is negative, the follower must flee.
        """
        room, receding = others.distance - self._clearance, dots(others.toward, others.velocity)
        if others.lag is not None:  # A robot whose place is this way may use half of the room.
            room -= np.maximum(room, 0) * (dots(others.toward, others.lag) < -self._astray) / 2
        coming: Floats | float = 0.0
        nearing = receding < 0
        oncoming: Bools = nearing
        if np.count_nonzero(nearing):
            # A follower whose place goes the same way is no threat while both are in their places.
            # To flee from it would make it brake and speed up in turn.
            oncoming = dots(self.paces(), pace[:, None]) < -(MOVING**2)
            oncoming[:, -1] = True
            oncoming &= nearing
            threats = oncoming | (np.maximum(self.lags, away) > self._astray)
            coming = np.minimum(receding, 0) * threats
            room += self._swerve * coming * oncoming
        if self._any_trusting:
            leaving = np.maximum(receding, 0) * (self.trusting & (room > 0))
            room += leaving * leaving / (2 * self._braking)
        allowed = stoppable(room, self._reaction, self._braking) + coming
        if others.doubt is not None:
            allowed = np.minimum(allowed, self._allowed_in_doubt(others))
        return allowed + self._unlimited, oncoming

    def _allowed_in_doubt(self, others: Nearby) -> Floats:
        """Return the allowed speeds towards silent robots, whose positions grow less certain."""
        assert others.doubt is not None
        room = others.distance - self._separation - others.doubt
        stopping = stoppable(np.maximum(room, 0), self._reaction, self._braking)
        room -= self._margin
        retreating = stoppable(room, self._reaction, self._braking) - self.spreading
        retreating = np.maximum(retreating, -self._backing_speed)
        allowed = np.where(self._retreats & self.lost_underway, retreating, stopping)
        return np.where(self.spreading > 0, allowed, np.inf)

    def _take_turns(
        self, now: int, others: Nearby, wanted: Floats, away: Floats, allowed: Floats
    ) -> tuple[Floats, Bools]:
        """Queue, wait or make way for robots that are not in their places. Also returns for whom.

        A follower that went round a blocked robot would meet those ahead, which it may not hear.
        On a trail it would also leave the path, so there robots pass only while they first gather.
        """
        passes = self._passes & ~(self._keeps_to_trail & self._has_arrived & self.arrived)
        toward, distance = others.toward, others.distance
        held: Bools = np.zeros_like(passes)
        waits = ~self.active & ~passes
        if others.lag is not None:
            lags = lengths(others.lag)
            astray = lags > self._astray
            held = astray & ~passes & (dots(toward, others.lag) > 0)
            if np.count_nonzero(held):  # Fall as far behind as the robot ahead has.
                behind = away + ASTRAY * self._separation - lags
                caps = lengths(others.velocity) + stoppable(behind, self._reaction, self._braking)
                wanted, waits = shortened(wanted, _least(caps, held)), waits | held
            if self._any_pass:
                first = self._right_of_way.first(now, lags, away) & passes & self.active
                wanted, made_way = make_way(wanted, others, first, self._clearance, self._reaction)
                held |= made_way
        width = self._clearance
        if others.doubt is not None:
            width, waits = width + others.doubt, waits | (self.spreading > 0)
            # A silent robot that may be on any side leaves no safe way to go.
            around = (others.doubt > distance) & ~(self._retreats & self.lost_underway)
            wanted, held = wanted * ~around.any(axis=1, keepdims=True), held | around
        along = distance * dots(toward, wanted[:, None]) / lengths(wanted)[:, None]
        waits &= (along > 0) & (distance**2 - along**2 < width**2)
        if np.count_nonzero(waits):
            wanted = shortened(wanted, _least(allowed, waits))
        return wanted, held | waits & (distance < width + self._separation)


def _least(speeds: Floats, among: Bools) -> Floats:
    least: Floats = np.maximum(speeds.min(axis=1, initial=np.inf, where=among), 0)
    return least


def _projected(wanted: Floats, toward: Floats, allowed: Floats, top_speed: Floats) -> Floats:
    """Project on the limit that is most exceeded, a few times. Some excess may be left."""
    robots = np.arange(len(wanted))
    for _ in range(_SWEEPS):
        excess = dots(toward, wanted[:, None]) - allowed
        if not excess.max() > _ROUNDING:
            break
        worst = robots, excess.argmax(axis=1)
        wanted = wanted - toward[worst] * np.maximum(excess[worst], 0)[:, None]
        wanted = shortened(wanted, top_speed)
    return wanted


def _straight_back(wanted: Floats, headings: Floats, flees: Bools) -> Floats:
    """Make fleeing bases reverse straight if that is nearly their direction. Turning takes time."""
    back = np.zeros_like(wanted)
    back[:, 0], back[:, 1] = -np.cos(headings), -np.sin(headings)
    speed = lengths(wanted)
    in_line = flees & (dots(back, wanted) > _IN_LINE * speed)
    return np.where(in_line[:, None], back * speed[:, None], wanted)
