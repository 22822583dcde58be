"""What a kind of mobile base declares.

A velocity is [vx, vy, wz] of the steered point, in the fleet's frame. A twist is
[forward, left, turn rate] of the base, in its own frame. In a fleet that flies, both have the
rate of climb as a fourth column.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import ClassVar, NamedTuple

import numpy as np

from et_core.arrays import Bools, Floats
from et_core.errors import InputError
from et_core.interface import DRIVE_LIMITS, Drive, Interface


class Course(NamedTuple):
    """How each base stands relative to its place, one base a row, in the fleet's frame."""

    #: The vector from each base to its place.
    error: Floats
    #: The velocity of that place.
    pace: Floats
    headings: Floats
    #: Whether each should reverse, and not turn round, when its place moves backwards. None in
    #: the frame `fleet`, which has no forward direction.
    reverses: Bools | None
    #: The distance from its place that counts as being in it.
    near: Floats
    #: Seconds in which each reaches the velocity that it asks for. 0 if its input is a velocity.
    response: Floats


class Base(ABC):
    """Some robots of one kind, one a row. A subclass gives `twist`, and the rest is optional.

    The nodes, the simulator, Gazebo and the design all use this class.
    """

    #: Whether it moves in any direction whichever way it faces, as the proofs assume.
    holonomic: ClassVar[bool] = False
    #: Whether it can climb.
    flies: ClassVar[bool] = False
    #: For the simulator: the part of the wind's velocity with which it drifts.
    wind_drift: ClassVar[float] = 0.0
    #: The keys of `robot.drive` that it has, besides its type and its origin.
    keys: ClassVar[tuple[str, ...]] = (*DRIVE_LIMITS, "extra_lag")
    #: The template of its model in Gazebo, in `et_sim/gazebo/templates` or by its full path.
    gazebo_template: ClassVar[str | None] = None
    #: Seconds by which that model's velocity lags behind its command.
    gazebo_lag: ClassVar[float] = 0.0

    def __init__(self, drives: Sequence[Drive], max_speed: Floats, max_turn_rate: Floats) -> None:
        speeds, turn_rates, accelerations, turn_accelerations = (
            np.array([getattr(drive, key) or np.inf for drive in drives]) for key in DRIVE_LIMITS
        )
        #: For each robot: the drive's own limit, or the one given here if that is lower.
        #: A limit that is not given is infinite.
        self.max_speed: Floats = np.minimum(speeds, max_speed)
        self.max_turn_rate: Floats = np.minimum(turn_rates, max_turn_rate)
        self.max_acceleration: Floats = accelerations
        self.max_turn_acceleration: Floats = turn_accelerations
        #: Whether any of them has a limit on acceleration.
        self.ramps = bool(np.isfinite([accelerations, turn_accelerations]).any())
        self.lookahead: Floats = np.array([self.steered_point(drive) for drive in drives])

    @classmethod
    def steered_point(cls, drive: Drive) -> float:
        """Return how far the point that is steered lies ahead of the odometry's, in metres."""
        return 0.0

    @classmethod
    def turning_radius(cls, drive: Drive) -> float:
        """Return the radius of the tightest circle that it can drive, in metres."""
        return 0.0

    @classmethod
    def footprint(cls, drive: Drive) -> Floats:
        """Return its outline from above, for pictures: corners (k, 2) in its own frame."""
        angles = np.linspace(0, 2 * np.pi, 16, endpoint=False)
        outline: Floats = 0.115 * np.c_[np.cos(angles), np.sin(angles)]
        return outline

    @classmethod
    def check(cls, interface: Interface) -> None:
        """Raise `InputError` if this base cannot be commanded as the settings say."""
        if not (cls.holonomic or interface.sensor.kind.gives_heading):
            raise InputError(
                f"sensor.type {interface.sensor.type} gives no heading, which drive.type "
                f"{interface.drive.type} needs. Fuse it with odometry and a compass, for example "
                "with robot_localization, and use the result as the sensor"
            )

    @abstractmethod
    def twist(self, velocity: Floats) -> Floats:
        """Return the twists that give the steered points these velocities, in each base's frame."""

    def excess(self, twist: Floats) -> Floats:
        """Return the factor by which each twist must be divided to be within the limits."""
        speeds = _speeds(twist) / self.max_speed
        found: Floats = np.maximum(np.maximum(speeds, abs(twist[:, 2]) / self.max_turn_rate), 1)
        return found

    def obeyed(self, twist: Floats) -> Floats:
        """Return these twists without the motions that this kind of base cannot make."""
        if twist.shape[1] > 3 and not self.flies:
            twist = twist.copy()
            twist[:, 3] = 0
        return twist

    def ramped(self, twist: Floats, before: Floats, seconds: float) -> Floats:
        """Return the twists nearest to `twist` that are reachable from `before` in `seconds`."""
        if not self.ramps:
            return twist
        change, most = twist - before, seconds * self.max_turn_acceleration
        turn = np.minimum(np.maximum(change[:, 2], -most), most)
        change /= np.maximum(_speeds(change) / (seconds * self.max_acceleration), 1)[:, None]
        change[:, 2] = turn
        return before + change

    def manoeuvre(self, wanted: Floats, course: Course) -> Floats:
        """Return velocities that take these bases to their places, near those `wanted`."""
        return wanted

    def feasible(self, wanted: Floats, headings: Floats) -> Floats:
        """Slow these velocities down to what the bases can do. Their directions must stay."""
        return wanted

    def seconds_to_swerve(self) -> Floats:
        """Return how long each takes to turn aside from a robot that comes at it."""
        return np.zeros(len(self.lookahead))


def _speeds(twist: Floats) -> Floats:
    level: Floats = np.hypot(twist[:, 0], twist[:, 1])
    return np.hypot(level, twist[:, 3]) if twist.shape[1] > 3 else level
