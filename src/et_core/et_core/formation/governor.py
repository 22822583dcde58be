"""Turns the input that a law wants into one that the robot can and may give."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from et_core.arrays import Bools, Floats
from et_core.config import Robot, Shared
from et_core.formation import guide
from et_core.formation.barrier import Barrier, shortened
from et_core.formation.body import Body, lengths, stoppable
from et_core.formation.settings import CREEPING, FLEET

#: The part of a robot's strength that is counted on for braking.
BRAKING_SHARE = 0.6

_IN_LINE = 0.5  # The cosine beyond which a place moves backwards, and not sideways.
_BACKING_LEVERS, _BACKING_SECONDS = 1.5, 0.6  # Of travel, in which a robot backs into line.
_NEAR_LEVERS = 4.0  # A robot that is further to the side of its place turns, and drives there.
_RESTS_ASKEW, _RESTS_ASIDE = 0.5, 0.75  # To begin, and to go on, backing in the fleet's frame.


class Scene(NamedTuple):
    """What each follower knows: rows [x, u] of its place and the leader, and which way it faces."""

    places: Floats
    leaders: Floats
    guides: Floats
    headings: Floats | None


class Governor:
    """Works on the velocity that an input would give: at once, or within a moment."""

    def __init__(self, shared: Shared, robots: Sequence[Robot], body: Body) -> None:
        self._shared, self._body, formation = shared, body, shared.formation
        self._braking = BRAKING_SHARE * body.strength(shared.max_input)
        self._moment = max(formation.reaction / 3, 2 * shared.period)
        self._top_speed = shared.max_speed or np.inf
        self.barrier = None
        if formation.separation:
            self.barrier = Barrier(shared, robots, body, self._braking)
        self._backing: Bools = np.zeros(len(robots), bool)
        #: Which bases are at rest in a place that stands.
        self.parked: Bools = np.zeros(len(robots), bool)

    def inputs(self, now: int, rows: Floats, acting: Floats | None, scene: Scene) -> Floats:
        """`rows` has each follower's state and wanted input, and `acting` its lagging input."""
        shared, body, n = self._shared, self._body, self._shared.states
        formation, headings = shared.formation, scene.headings
        position, velocity, acceleration = body.split(rows)
        place, pace, _ = body.split(scene.places)
        error, asked = place - position, velocity
        if body.accelerated:
            if acting is not None and shared.actuator_lag:  # So much is already on its way.
                coming = acting.dot(body.motion[n:, 2 * body.k :])
                velocity = velocity + shared.actuator_lag * coming
            asked = velocity + self._moment * acceleration
        wanted = asked
        if np.isfinite(self._braking):  # Come no faster than can be undone in time.
            room = np.maximum(lengths(error), 2 * self._braking * formation.reaction**2)
            wanted = pace + shortened(
                wanted - pace, stoppable(room, formation.reaction, self._braking)
            )
        if headings is not None and formation.lever:
            may = guide.may_reverse(formation, scene.guides, headings)
            wanted = self._back_up(wanted, error, pace, headings, may)
        if formation.rest:
            wanted = self._park(wanted, error, pace, velocity)
        if shared.max_speed:
            wanted = shortened(wanted, shared.max_speed)
        if self.barrier:
            wanted = self.barrier.limit(
                now, position, wanted, error, pace, scene.leaders, self._top_speed
            )
            self.parked &= ~wanted.any(axis=1)
        if headings is not None and formation.lever and shared.max_turn_rate:
            aside = abs(wanted[:, 1] * np.cos(headings) - wanted[:, 0] * np.sin(headings))
            excess = aside / (formation.lever * shared.max_turn_rate)
            wanted = wanted / np.maximum(excess, 1)[:, None]
        change = (wanted - asked) / (self._moment if body.accelerated else 1)
        u: Floats = rows[:, n:] + change.dot(body.steering)
        if shared.max_input is not None:  # Scaled whole, so that its direction is kept.
            u /= np.maximum((abs(u) / shared.max_input).max(axis=1), 1)[:, None]
        return u

    def _park(self, wanted: Floats, error: Floats, pace: Floats, velocity: Floats) -> Floats:
        """Noise would keep a base fidgeting. It parks at half of `rest`, and stays until `rest`."""
        standing = lengths(pace) < CREEPING
        if self._body.accelerated:
            standing &= self.parked | (lengths(velocity) < CREEPING)
        self.parked = standing & (
            lengths(error) < self._shared.formation.rest * (1 + self.parked) / 2
        )
        stopped: Floats = wanted * ~self.parked[:, None]
        return stopped

    def _back_up(
        self, wanted: Floats, error: Floats, pace: Floats, headings: Floats, may: Bools | bool
    ) -> Floats:
        """Steer the axle while the place moves backwards.

        To hold a point ahead of the axle on its course is like pushing a trailer: the base swings
        round. So the turn rate brings the axle into line instead, over a distance.
        """
        lever, back = self._shared.formation.lever, np.exp(-1j * headings)
        course = (pace[:, 0] + 1j * pace[:, 1]) * back
        speed = abs(course)
        backing = may & (-course.real > np.maximum(_IN_LINE * speed, CREEPING))
        furthest = _NEAR_LEVERS * lever
        if self._shared.formation.frame == FLEET:
            # No frame says that the leader reverses, so only a base that is in line takes it so.
            rest = self._shared.formation.rest
            backing &= self._backing | (lever * abs(course.imag) < _RESTS_ASKEW * rest * speed)
            furthest = min(furthest, _RESTS_ASIDE * rest)
        self._backing = backing
        if not np.count_nonzero(backing):
            return wanted
        aside = ((error[:, 0] + 1j * error[:, 1]) * back).imag
        forward = ((wanted[:, 0] + 1j * wanted[:, 1]) * back).real
        backing &= (abs(aside) < furthest) & (forward < 0)
        askew = np.angle(-course)
        span = np.maximum(_BACKING_LEVERS * lever, _BACKING_SECONDS * speed)
        aim = askew - np.arctan((aside - lever * np.sin(askew)) / (2 * span))
        turn = 2 * np.minimum(speed, -forward) * aim / span
        arm = lever + forward * self._moment * self._body.accelerated
        steered = ((forward + 1j * np.maximum(arm, lever / 2) * turn) / back)[backing]
        wanted = wanted.copy()
        wanted[backing, 0], wanted[backing, 1] = steered.real, steered.imag
        return wanted
