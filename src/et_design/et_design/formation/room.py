"""The room that robots need to keep `min_separation`, and how often they must broadcast for it."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from et_core.arrays import Floats, Ints
from et_core.config import FleetConfig
from et_core.formation.body import lengths
from et_core.formation.governor import BRAKING_SHARE
from et_core.formation.settings import CREEPING, MOVING
from et_core.formation.sightings import LEADERS_STRIDE, reversal_time
from et_design.formation.pairs import heard_pairs, hearing, shape_points
from et_design.formation.settings import body_of, paths, reaction_time, speeds
from et_design.rounding import round_down, round_up
from et_design.tuning import RARELY_LOST
from et_scenario.formation import position_noise, usual_error
from et_scenario.model import Scenario

# The margin is this part of the separation, or this many times the sensor's noise if that is more.
_MARGIN, _NOISES_A_MARGIN = 1 / 8, 4
_SHORTEST_STRIDE = 0.1  # Seconds. Broadcasting more often than this would not be worth it.
_ERROR_SHARE = 0.25  # The part of the usual error that is allowed for following, and for waiting.
# Under loss, a follower must slow down when several packets in a row are lost. The design sends up
# to `_USUAL_PACKETS` to bring that chance down to `RARELY_LOST`, and more only for `_TOLERABLE`.
_USUAL_PACKETS, _TOLERABLE = 4, 1e-4
_CRUISING = 0.8  # The fleet cruises when all robots exceed this part of the top speed.
_SAMPLES = 500  # The most steps of the leader's run at which every pair of robots is checked.


@dataclass(frozen=True)
class Room:
    """What keeping `min_separation` takes, at the `speed` of the fastest place."""

    separation: float
    margin: float
    speed: float
    #: The leader's sharpest change of velocity, and the part of a command that a robot delivers.
    acceleration: float
    strength: float
    #: Seconds from a change in a robot's motion to its listener's braking, with and without the
    #: time that the message takes.
    reaction: float
    late_reaction: float
    #: The distance that places need behind a robot that brakes, and behind one that stops dead.
    for_braking: float
    for_stopping: float
    #: The least distance at that speed between the places of two robots, if one hears the other.
    gap: float
    #: The longest stride that lets a follower stop for a robot that reverses without being heard.
    stride_for_reversing: float
    #: How far the robots can drive with no message before a wait would exceed `max_error`, and how
    #: many packets must be sent within that distance.
    silent_way: float
    packets: int
    #: Where robots cannot stop behind each other, the message that one brakes needs these copies.
    copies_for_braking: int
    #: Whether the copies of a broadcast count as such packets.
    copies_count: bool
    #: Pairs of followers, by number, where the first drives towards the second and cannot hear it.
    blind: tuple[tuple[int, int], ...]
    all_hear_all: bool

    @property
    def shortest_stride(self) -> float:
        return self.speed * _SHORTEST_STRIDE

    @property
    def can_stop(self) -> bool:
        """Whether the places are far enough apart to stop behind a robot that stops dead."""
        return self.gap - self.for_stopping > self.shortest_stride

    def stride(self, copies: int) -> float | None:
        """Return the stride: the longest distance that a robot may drive between broadcasts."""
        if not self.can_stop:
            return None
        way = self.gap - self.for_stopping
        if self.packets > 1:
            broadcasts = math.ceil(self.packets / (copies if self.copies_count else 1))
            way = min(way, self.silent_way / broadcasts)
        stride = min(way / LEADERS_STRIDE, self.stride_for_reversing)
        return round_down(max(stride, self.shortest_stride))


@lru_cache(maxsize=2)  # Every candidate of a design asks for it.
def room_for(scenario: Scenario, period: float) -> Room:
    world, wanted, body = scenario.world, scenario.min_separation, body_of(scenario)
    assert wanted is not None
    noise, speed = position_noise(scenario), float(np.quantile(speeds(scenario).max(axis=1), 0.98))
    separation, margin = wanted + 2 * noise, max(_MARGIN * wanted, _NOISES_A_MARGIN * noise)
    reaction, flight = reaction_time(scenario, period), max(world.delay, period)
    late = reaction + flight + (2 * scenario.repair_period if world.loss else 0)
    strength = min(world.actuator_strength, 1)
    ramps = (scenario.limit(name, "max_acceleration") for name in scenario.graph.followers)
    braking = BRAKING_SHARE * strength * min(body.strength(scenario.controller.max_input), *ramps)
    error, skid = _ERROR_SHARE * usual_error(scenario), speed * speed / (2 * braking)
    gap, acceleration, blind = _gap(scenario, speed), _acceleration(scenario), _blind(scenario)
    free = gap - separation - skid
    # A robot that reverses uses up half of the free distance, less what it loses while reversing.
    head_on = (free + speed * float(reversal_time(speed, speed, acceleration, reaction))) / 2
    retreat = (margin + speed * reaction / 2) / 2 if blind else 0
    return Room(
        separation=separation,
        margin=margin,
        speed=speed,
        acceleration=acceleration,
        strength=strength,
        reaction=reaction,
        late_reaction=late,
        for_braking=separation + margin + error + speed * late,
        for_stopping=separation + margin + error + speed * (reaction + flight) + skid,
        gap=gap,
        stride_for_reversing=head_on - retreat - speed * (reaction / 4 + world.delay + 2 * period),
        silent_way=min(free - margin + error, head_on - retreat + error / 2) - 2 * speed * flight,
        packets=_packets(scenario) if scenario.max_error else 1,
        copies_for_braking=_packets(scenario),
        copies_count=not (world.loss_burst or scenario.lags),
        blind=blind,
        all_hear_all=bool(hearing(scenario.graph)[1:].all()),
    )


def with_room(fleet: FleetConfig, room: Room) -> FleetConfig:
    formation = replace(
        fleet.shared.formation,
        separation=room.separation,
        berth=room.margin,
        stride=room.stride(min(robot.copies for robot in fleet.robots)),
        reaction=room.reaction if room.can_stop else room.late_reaction,
        actuator_strength=room.strength,
        silent_speed=round_up(max(room.speed, MOVING)),
        silent_acceleration=round_up(room.acceleration),
        retreats=bool(room.blind),
        passes=room.all_hear_all,
    )
    return replace(fleet, shared=replace(fleet.shared, formation=formation))


def may_wait(scenario: Scenario) -> bool:
    """Whether loss is so high that a follower sometimes waits for a robot that it has not heard."""
    world = scenario.world
    runs_of_losses = world.loss and (world.loss_burst or world.loss**_USUAL_PACKETS > RARELY_LOST)
    return bool(scenario.min_separation and runs_of_losses)


def _packets(scenario: Scenario) -> int:
    """Return how many packets must be sent, so that one of them almost surely arrives."""
    loss = scenario.world.loss
    if not 0 < loss < 1 or scenario.repair_period:
        return 1
    rare, tolerable = (math.ceil(math.log(p, loss) - 1e-9) for p in (RARELY_LOST, _TOLERABLE))
    return max(min(rare, _USUAL_PACKETS), tolerable)


def _gap(scenario: Scenario, speed: float) -> float:
    """Return `Room.gap`. A time gap adds to it, since it pulls the places apart as they move."""
    shapes, (ones, others) = shape_points(scenario), heard_pairs(scenario.graph)
    gaps = lengths(shapes[:, ones] - shapes[:, others])
    if scenario.lags:
        points, velocities = _motion(scenario)
        cruising = lengths(velocities).min(axis=1) > _CRUISING * speed
        if cruising.any():
            moving = lengths(points[cruising][:, ones] - points[cruising][:, others])
            gaps = gaps + np.maximum(np.median(moving, axis=0) - gaps.max(axis=0), 0)
    return float(gaps.min())


def _acceleration(scenario: Scenario) -> float:
    """Return the leader's largest acceleration, over two steps to smooth a recording's noise."""
    times, points = paths(scenario)
    step = float(times[1] - times[0])
    velocities = np.diff(points[:, 0], axis=0) / step
    changes = np.linalg.norm(velocities[2:] - velocities[:-2], axis=1)
    return float(changes.max(initial=0)) / (2 * step)


def _blind(scenario: Scenario) -> tuple[tuple[int, int], ...]:
    hears = hearing(scenario.graph)
    one_way: Ints = np.argwhere((hears.T & ~hears)[1:, 1:]) + 1
    (senders, listeners), (points, velocities) = one_way.T, _motion(scenario)
    toward = points[:, listeners] - points[:, senders]
    closing = (toward * velocities[:, senders]).sum(axis=2) / lengths(toward)
    heads_for = closing > np.maximum(lengths(velocities[:, senders]) / 2, CREEPING)
    return tuple((one, other) for one, other in one_way[heads_for.any(axis=0)].tolist())


def _motion(scenario: Scenario) -> tuple[Floats, Floats]:
    """Return the positions and velocities of the leader and the places, at some of its steps."""
    times, points = paths(scenario)
    steps = np.arange(0, len(times) - 1, math.ceil(len(times) / _SAMPLES))
    return points[steps], (points[steps + 1] - points[steps]) / (times[1] - times[0])
