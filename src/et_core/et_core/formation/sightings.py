"""When a robot says where it is, and where its listeners then take it to be.

A robot speaks whenever it leaves the course that it last gave, and after each `stride`. So until
its next message is due, it is somewhere on that course. After that it may have gone any way.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from et_core.arrays import Bools, Floats, Ints
from et_core.broadcasts import Broadcasts
from et_core.config import LEADER, Robot, Shared
from et_core.formation.body import Body, dots, lengths
from et_core.rows import OwnRows
from et_core.stamps import FOREVER, NEVER, SECOND

#: A robot is out of its place when it is further from it than this share of the separation.
ASTRAY = 0.5
#: The part of `stride` after which the leader speaks. Followers pass its message on, and so need
#: none of their own if it comes a little early.
LEADERS_STRIDE = 0.9
#: The most seconds that a silent robot is trusted to take to turn round.
SLOWEST_REVERSAL = 1.0

# A follower broadcasts the speed that it commands, which is noisy. So it counts as on its course
# while its real speed differs from that by less than this share.
_SPEED_TOLERANCE = 0.25
_LATE = 1.25  # Heartbeats, after which a silent robot is no longer taken to keep its course.
# Seconds of silence after which a robot is taken to stand where it was last heard. Without an end,
# one that was switched off would hold up the whole fleet for ever.
_GIVEN_UP = 12.0
_FAR = 1e9


class Announcer:
    """Tells which robots must say where they are, for the barriers of those who hear them."""

    def __init__(self, own: OwnRows, body: Body, leading: bool = False) -> None:
        self._body, count = body, len(own.safe_input)
        apart = own.numbers(lambda each: each.formation.separation) > 0
        self._keeps_apart = bool(apart.any())
        self._margin = np.where(apart, own.numbers(lambda each: each.formation.berth), np.inf)
        self._stride = own.numbers(lambda each: each.formation.stride)
        self._speed_tolerance = _SPEED_TOLERANCE * np.isfinite(self._stride) * (not leading)
        if leading:  # On a bend, the distance from the course grows with the square of the way.
            self._stride *= LEADERS_STRIDE
            self._margin *= LEADERS_STRIDE**2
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
        strayed = lengths(gone - expected) > self._margin
        if np.count_nonzero(strayed):
            faster = dots(gone, expected) / lengths(expected) ** 2 - 1
            expected *= 1 + faster.clip(-self._speed_tolerance, self._speed_tolerance)[:, None]
            strayed = lengths(gone - expected) > self._margin
        due: Bools = strayed | (lengths(gone) > self._stride)
        return due


class News(NamedTuple):
    """What each follower knows from the leader's last message."""

    stamps: Ints
    resting: Bools
    #: What the formation's frame is predicted to accelerate by. Empty if it does not turn.
    frame_acceleration: Floats


class Nearby(NamedTuple):
    """The robots that some followers hear, at one tick. The shapes are those of `Sightings`."""

    #: The direction and the distance to the nearest point of each one's course.
    toward: Floats
    distance: Floats
    velocity: Floats
    #: The vector from each one to its place. None if all of them are in their places.
    lag: Floats | None
    #: How far each may have left its course in silence. None if no message is overdue.
    doubt: Floats | None


class Sightings:
    """What some followers last heard of other robots.

    Arrays have a row for each follower, a column for each neighbour, and a last for the leader.
    """

    def __init__(self, shared: Shared, robots: Sequence[Robot], body: Body) -> None:
        own, self._body = OwnRows(shared, robots), body
        degrees = [len(robot.neighbours) for robot in robots]
        shape = len(robots), max(degrees) + 1
        self._cells = (
            np.repeat(np.arange(len(robots)), degrees),
            np.concatenate([np.arange(degree) for degree in degrees]),
        )
        separation = own.numbers(lambda each: each.formation.separation)[:, None]
        self._astray = np.where(separation > 0, ASTRAY * separation, np.inf)
        self._stride = own.numbers(lambda each: each.formation.stride)[:, None]
        #: Who has no `stride`, and so assumes that the others drive on as they last announced.
        self.trusting: Bools = np.isinf(self._stride)
        self._any_trusting, self._all_trusting = self.trusting.any(), self.trusting.all()
        self._heartbeat, self._rest_heartbeat = shared.heartbeat or np.inf, shared.rest_heartbeat
        self._flight = own.numbers(lambda each: each.delay)[:, None] + 2 * shared.period
        top_speed = own.numbers(lambda each: each.max_speed, 0)[:, None]
        usual = own.numbers(lambda each: each.formation.silent_speed)[:, None]
        self._usual_speed = np.where(np.isinf(usual), top_speed, usual)
        self._hurried_speed = np.maximum(top_speed, self._usual_speed)
        self._acceleration = own.numbers(lambda each: each.formation.silent_acceleration)[:, None]
        self._reaction = own.numbers(lambda each: each.formation.reaction)[:, None]
        self._margin = own.numbers(lambda each: each.formation.berth)[:, None]
        self._time_gap = np.array([robot.time_gap for robot in robots])
        self._is_follower: Bools = np.zeros(shape, bool)
        self._is_follower[self._cells] = [k != LEADER for r in robots for k in r.neighbours]
        self._speed_factor = 1 + _SPEED_TOLERANCE * (self._is_follower & ~self.trusting)

        # From each robot's last message.
        self._position = np.full((*shape, body.k), _FAR)
        self._velocity, self._lag, self._lag_rate = np.zeros((3, *shape, body.k))
        self._stamp, self._leader_stamps = np.full(shape, NEVER), np.full(len(robots), NEVER)
        self._rest = np.zeros(shape)  # The seconds of silence that it promised, if it was at rest.
        self._following: Bools = np.ones(shape, bool)
        self._stopped: Bools = np.zeros(shape, bool)  # It said that it applies its safe command.
        #: Whether each has ever been heard in its place.
        self.arrived: Bools = np.zeros(shape, bool)
        self._least_delay = np.full(len(robots), FOREVER)  # The least delay of the leader's news.
        #: When each follower's place becomes a guess, for lack of news, and the first such time.
        self.guesses_from, self.first_guess = np.full(len(robots), FOREVER), FOREVER
        self._review_at = NEVER

    def hear(self, links: Ints, heard: Broadcasts) -> None:
        """Take one broadcast for each of `links`."""
        assert heard.place is not None
        cells, rows = (self._cells[0][links], self._cells[1][links]), np.hstack([heard.x, heard.u])
        following = ~heard.cut_off & (heard.leader_stamp != NEVER)
        self._position[cells], self._velocity[cells], _ = self._body.split(rows)
        lag = (heard.place - rows) * following[:, None]
        self._lag[cells], self._lag_rate[cells], _ = self._body.split(lag)
        self._stamp[cells], self._following[cells] = heard.stamp, following
        self._stopped[cells] = heard.cut_off
        if heard.silence is not None:
            self._rest[cells] = heard.silence
        self._review_at = NEVER

    def see_leader(self, now: int, leaders: Floats, last: News) -> None:
        """Take the leader's row as each follower predicts it, and when it was last confirmed."""
        stamps, resting, frame_acceleration = last
        if not self._all_trusting and np.count_nonzero(news := stamps != self._leader_stamps):
            self._leader_stamps = stamps.copy()
            news &= stamps != NEVER
            position, velocity, acceleration = self._body.split(leaders)
            then = position - velocity * ((now - stamps) / SECOND)[:, None]
            self._position[news, -1], self._velocity[news, -1] = then[news], velocity[news]
            self._stamp[news, -1] = stamps[news]
            self._rest[news, -1] = resting[news] * self._rest_heartbeat
            # A leader that really kept up this acceleration would leave its course, and speak.
            push = np.maximum(lengths(acceleration), lengths(frame_acceleration))
            usual = _LATE * np.maximum(self._rest[:, -1], self._heartbeat)
            wait = np.minimum(np.sqrt(4 * self._margin[:, 0] / push), usual) + self._time_gap
            self._least_delay[news] = np.minimum(self._least_delay, now - stamps).clip(0)[news]
            wait = (wait * SECOND).clip(max=FOREVER // 4).astype(np.int64)
            self.guesses_from[news] = stamps[news] + self._least_delay[news] + wait[news]
            self.first_guess, self._review_at = int(self.guesses_from.min()), NEVER
        if self._any_trusting:  # Far down a platoon, news of the leader is always late.
            who = slice(None) if self._all_trusting else self.trusting[:, 0]
            self._position[who, -1], self._velocity[who, -1], _ = self._body.split(leaders[who])
            self._stamp[who, -1] = now

    def around(self, now: int, position: Floats) -> Nearby:
        """Return where the others are, as seen from each follower's `position`."""
        silence = (now - self._stamp) / SECOND
        if now >= self._review_at:
            self._review(now, silence)
        toward, age, velocity = self._position - position[:, None], silence, self._velocity
        doubt = None
        if self._any_overdue:
            age, velocity = np.minimum(silence, self._believed), velocity * self._alive[:, :, None]
            doubt = self.spreading * np.maximum(silence - self._spreads_from, 0)
        driven = age
        if not self._all_trusting:  # It may have stopped dead anywhere on its course.
            nearest = np.maximum(dots(toward, self._seconds_back), age * self.trusting)
            driven = np.minimum(nearest, age * self._speed_factor)
        toward += self._velocity * driven[:, :, None]
        distance = lengths(toward)
        toward /= distance[:, :, None]
        lag = None
        if self._any_astray:
            lag = (self._lag + self._lag_rate * age[:, :, None]) * self._alive[:, :, None]
        return Nearby(toward, distance, velocity, lag, doubt)

    def paces(self) -> Floats:
        """Return the velocity of each one's place."""
        paces: Floats = self._velocity + self._lag_rate
        return paces

    def _review(self, now: int, silence: Floats) -> None:
        """Work out all that changes only when a message comes, or becomes overdue."""
        speed, lag = lengths(self._velocity), lengths(self._lag)
        self._seconds_back = self._velocity / -(speed * speed)[:, :, None]
        self._believed = _LATE * np.maximum(self._rest, self._heartbeat)
        due = np.minimum(self._stride / speed, self._heartbeat) + self._flight
        due = np.where((self._rest > 0) | self.trusting, self._believed, due)
        heard = self._stamp != NEVER
        heard[:, -1] &= ~self.trusting[:, 0]
        overdue, self._alive = heard & (silence > due), ~heard | (silence <= self._believed)
        given_up = self._rest + _GIVEN_UP
        deadlines = np.stack([due, self._believed, given_up]) - silence
        wait = deadlines.min(initial=np.inf, where=heard & (deadlines >= 0))
        self._review_at = now + int(min(wait * SECOND, FOREVER // 2)) + 1

        #: How far from its place each was, and whether it is known to be on its way there.
        self.lags: Floats = lag
        self.active: Bools = self._following & ~overdue
        self.all_active = bool(self.active.all())
        self.arrived |= heard & self._following & (lag < self._astray)
        furthest = lag + lengths(self._lag_rate) * np.minimum(self._believed, given_up)
        self._any_astray = bool((furthest > self._astray).any())
        self._any_overdue = not self._alive.all() or bool(overdue.any())
        if self._any_overdue:
            missing = overdue & (silence <= given_up) & ~(self._stopped | self.trusting)
            self._spread(missing, speed)

    def _spread(self, missing: Bools, speed: Floats) -> None:
        """Decide how fast, and from when, each `missing` robot's position grows uncertain."""
        hurried = (self.lags > self._astray) | ~self._following
        fastest = np.maximum(np.where(hurried, self._hurried_speed, self._usual_speed), speed)
        #: How fast the uncertainty of each position grows, in m/s.
        self.spreading: Floats = fastest * missing
        turning = reversal_time(speed, fastest, self._acceleration, self._reaction)
        self._spreads_from = self._rest + turning
        #: The followers that fell silent while the fleet was moving.
        self.lost_underway: Bools = missing & self._is_follower & (self._rest == 0)


def reversal_time(
    speed: Floats | float, fastest: Floats | float, push: Floats | float, reaction: Floats | float
) -> Floats:
    """Return the seconds that a robot loses by having to turn round first.

    One that is going away at `speed`, and accelerates by `push` until it comes back at `fastest`,
    ends up where it would be if it had stood still for this long and then come back at once.
    The turn may have begun a `reaction` before its last message, and not yet have shown in it.
    """
    seconds = (speed + fastest) ** 2 / np.maximum(2 * push * fastest, 1e-30) - reaction
    found: Floats = np.clip(seconds, 0, SLOWEST_REVERSAL)
    return found
