"""Turns the input that a law wants into one that the robot can and may give."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from et_core.arrays import Bools, Floats
from et_core.bases import Course
from et_core.bases.mixed import make_bases
from et_core.config import Robot, Shared
from et_core.formation.barrier import Agility, Barrier, Motion
from et_core.formation.body import Body, lengths, shortened, stoppable
from et_core.formation.settings import CREEPING
from et_core.formation.sightings import News
from et_core.interface import Drive
from et_core.rows import OwnRows

#: The share of a robot's largest acceleration that it plans to brake with.
BRAKING_SHARE = 0.6


class Scene(NamedTuple):
    """What each follower knows: rows [x, u] of its place and the leader, and which way it faces."""

    places: Floats
    leaders: Floats
    headings: Floats | None
    #: See `Course.reverses`.
    reverses: Bools | None
    #: None in a fleet that has no track, and so keeps no separation.
    news: News | None = None


class Governor:
    """Limits inputs by limiting the velocity that they give, at once or after a short time."""

    def __init__(self, shared: Shared, robots: Sequence[Robot], body: Body) -> None:
        own, self._body, self._n = OwnRows(shared, robots), body, shared.states
        self._max_input = own.max_input
        self._lag = own.numbers(lambda each: each.actuator_lag)[:, None]
        self._reaction = own.numbers(lambda each: each.formation.reaction)
        self._near = own.numbers(lambda each: each.formation.rest)
        # A robot with no base of its own, or on a line, is a point that moves in any direction.
        drives = [robot.drive if robot.drive and body.k > 1 else Drive() for robot in robots]
        speeds = own.numbers(lambda each: each.max_speed)
        self._bases = make_bases(drives, speeds, own.numbers(lambda each: each.max_turn_rate))
        strength = own.numbers(lambda each: body.strength(each.max_input))
        self._braking = BRAKING_SHARE * np.minimum(strength, self._bases.max_acceleration)
        self._response = np.maximum(self._reaction / 3, 2 * shared.period) * body.accelerated
        self._top_speed = self._bases.max_speed
        self._braking *= own.numbers(lambda each: each.formation.actuator_strength)
        self._parks = bool(self._near.any())
        self._brakes_slowly = bool(np.isfinite(self._braking).any())
        self._speed_limited = bool(np.isfinite(self._top_speed).any())
        self.barrier = None
        if own.numbers(lambda each: each.formation.separation).any():
            agility = Agility(
                top_speed=self._top_speed,
                braking=self._braking,
                most_change=self._response * strength if body.accelerated else strength,
                swerve=self._bases.seconds_to_swerve(),
                holonomic=np.array([drive.kind.holonomic for drive in drives]),
            )
            self.barrier = Barrier(shared, robots, body, agility)
        #: Which bases are at rest in a place that stands.
        self.parked: Bools = np.zeros(len(robots), bool)

    def inputs(self, now: int, rows: Floats, acting: Floats | None, scene: Scene) -> Floats:
        """Return the limited inputs. `rows` is [state, wanted input], `acting` the real input."""
        body, n, headings = self._body, self._n, scene.headings
        position, velocity, acceleration = body.split(rows)
        place, pace, _ = body.split(scene.places)
        error, asked = place - position, velocity
        if body.accelerated:
            if acting is not None:  # The lagging actuator will still add this much velocity.
                velocity = velocity + self._lag * acting.dot(body.motion[n:, 2 * body.k :])
            asked = velocity + self._response[:, None] * acceleration
        wanted = self._approach(asked, error, pace) if self._brakes_slowly else asked
        if headings is not None:
            course = Course(error, pace, headings, scene.reverses, self._near, self._response)
            wanted = self._bases.manoeuvre(wanted, course)
        if self._parks:
            wanted = self._park(wanted, error, pace, velocity)
        if self._speed_limited:
            wanted = shortened(wanted, self._top_speed)
        if self.barrier:
            assert scene.news is not None
            self.barrier.see_leader(now, scene.leaders, scene.news)
            motion = Motion(position, velocity, headings, error, pace)
            wanted = self.barrier.limit(now, motion, wanted)
            self.parked &= ~wanted.any(axis=1)
        if headings is not None:
            wanted = self._bases.feasible(wanted, headings)
        change = (wanted - asked) / self._response[:, None] if body.accelerated else wanted - asked
        u: Floats = rows[:, n:] + change.dot(body.steering)
        if self._max_input is not None:  # Scaled whole, so that its direction is kept.
            u /= np.maximum((abs(u) / self._max_input).max(axis=1), 1)[:, None]
        return u

    def _approach(self, wanted: Floats, error: Floats, pace: Floats) -> Floats:
        """Limit the speed relative to the place, so that the robot can stop there."""
        braking = np.minimum(self._braking, 1e12)  # Some robots of a batch may have no limit.
        room = np.maximum(lengths(error), 2 * braking * self._reaction**2)
        return pace + shortened(wanted - pace, stoppable(room, self._reaction, braking))

    def _park(self, wanted: Floats, error: Floats, pace: Floats, velocity: Floats) -> Floats:
        """Stop a base in a place that stands still, so that noise does not keep it moving.

        It parks within half of `rest`, and stays parked until it is `rest` away. The limit on the
        place's speed has the same hysteresis.
        """
        doubled = 1 + self.parked
        standing = lengths(pace) < CREEPING * doubled
        if self._body.accelerated:
            standing &= self.parked | (lengths(velocity) < CREEPING)
        self.parked = standing & (lengths(error) < self._near * doubled / 2)
        stopped: Floats = wanted * ~self.parked[:, None]
        return stopped
