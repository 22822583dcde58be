"""What a kind of mobile base declares.

A velocity is [vx, vy, wz] of the steered point, in the fleet's frame. A twist is
[forward, left, turn rate] of the base, in its own frame.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import ClassVar, NamedTuple

import numpy as np

from et_core.arrays import Bools, Floats
from et_core.interface import Drive, Interface


class Course(NamedTuple):
    """What some bases know of their way to their places, one a row, in the fleet's frame."""

    #: From each base to its place, and the velocity of that place.
    error: Floats
    pace: Floats
    headings: Floats
    #: Whether the formation's frame says that each should back up after its place. None if the
    #: frame does not turn, and so does not say.
    reverses: Bools | None
    #: The distance from its place that counts as being in it.
    near: Floats
    #: Seconds in which each reaches the velocity that it asks for. 0 if its input is a velocity.
    response: Floats


class Base(ABC):
    """Some robots of one kind, one a row. A subclass gives `twist`, and the rest is optional.

    The nodes, the simulator, Gazebo and the design all go by this class.
    """

    #: Whether it moves in any direction whichever way it faces, as the proofs assume.
    holonomic: ClassVar[bool] = False
    #: The template of its model in Gazebo, in `et_sim/gazebo/templates` or by its full path.
    gazebo_template: ClassVar[str | None] = None

    def __init__(self, drives: Sequence[Drive], max_speed: Floats, max_turn_rate: Floats) -> None:
        #: One a robot each. A limit that is not given is infinite.
        self.max_speed, self.max_turn_rate = max_speed, max_turn_rate
        self.lookahead: Floats = np.array([self.steered_point(drive) for drive in drives])

    @classmethod
    def steered_point(cls, drive: Drive) -> float:
        """Return how far the point that is steered lies ahead of the odometry's, in metres."""
        return 0.0

    @classmethod  # noqa: B027 (an optional hook)
    def check(cls, interface: Interface) -> None:
        """Raise `InputError` if this base cannot be commanded as the settings say."""

    @abstractmethod
    def twist(self, velocity: Floats) -> Floats:
        """Return the twists that give the steered points these velocities, in each base's frame."""

    def excess(self, twist: Floats) -> Floats:
        """Return the factor by which each twist must be divided to be within the limits."""
        speeds = np.hypot(twist[:, 0], twist[:, 1]) / self.max_speed
        found: Floats = np.maximum(np.maximum(speeds, abs(twist[:, 2]) / self.max_turn_rate), 1)
        return found

    def obeyed(self, twist: Floats) -> Floats:
        """For the simulator: return the twists with which bases move when commanded these."""
        return twist

    def manoeuvre(self, wanted: Floats, course: Course) -> Floats:
        """Return velocities that take these bases to their places, near those `wanted`."""
        return wanted

    def feasible(self, wanted: Floats, headings: Floats) -> Floats:
        """Slow these velocities down to what the bases can do. Their directions must stay."""
        return wanted

    def seconds_to_swerve(self) -> Floats:
        """Return how long each takes to turn aside from a robot that comes at it."""
        return np.zeros(len(self.lookahead))
