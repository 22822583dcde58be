"""A car, which steers with its front wheels.

A point ahead of its rear axle is steered, as on a differential drive. But a car turns only while
it rolls, so that point can move only within a cone about its heading, forwards or backwards.
"""

import math
from collections.abc import Sequence

import numpy as np

from et_core.arrays import Floats
from et_core.bases.base import Course
from et_core.bases.differential import Differential
from et_core.errors import InputError
from et_core.interface import Drive, Interface

_OUTSIDE_CONE = 0.2  # Radians outside the cone, over which a car's speed falls to zero.
_OUTLINE = np.array([[1.3, 0.2], [1, 0.42], [-0.25, 0.42], [-0.25, -0.42], [1, -0.42], [1.3, -0.2]])


class Ackermann(Differential):
    keys = ("wheelbase", "max_steering_angle", *Differential.keys)
    gazebo_template = "ackermann.sdf.jinja"

    def __init__(self, drives: Sequence[Drive], max_speed: Floats, max_turn_rate: Floats) -> None:
        super().__init__(drives, max_speed, max_turn_rate)
        self._radius = np.array([self.turning_radius(drive) for drive in drives])
        self._backing_span = np.maximum(self._backing_span, self._radius)

    @classmethod
    def turning_radius(cls, drive: Drive) -> float:
        assert drive.wheelbase and drive.max_steering_angle
        return drive.wheelbase / math.tan(drive.max_steering_angle)

    @classmethod
    def footprint(cls, drive: Drive) -> Floats:
        assert drive.wheelbase
        outline: Floats = drive.wheelbase * _OUTLINE
        return outline

    @classmethod
    def check(cls, interface: Interface) -> None:
        drive = interface.drive
        for key in ("wheelbase", "max_steering_angle"):
            if getattr(drive, key) is None:
                raise InputError(f"drive.{key} is missing; drive.type {drive.type} needs it")
        if (drive.max_steering_angle or 0) >= math.pi / 2:
            raise InputError(
                "drive.max_steering_angle must be less than 1.57 rad (a right angle), not "
                f"{drive.max_steering_angle:g}: give it in radians"
            )
        super().check(interface)

    def twist(self, velocity: Floats) -> Floats:
        return self.obeyed(super().twist(velocity))

    def obeyed(self, twist: Floats) -> Floats:
        twist = super().obeyed(twist)
        most = abs(twist[:, 0]) / self._radius
        twist[:, 2] = np.minimum(np.maximum(twist[:, 2], -most), most)
        return twist

    def manoeuvre(self, wanted: Floats, course: Course) -> Floats:
        """Limit the velocities to the cone.

        A car turns round for a place that is beyond its turning circle. For a nearer one it rolls
        forwards or straight back, and closes a gap to its side once the place moves on.
        """
        wanted = self._steer_reversing(self._limit_turning(wanted, course), course).copy()
        facing = np.exp(1j * course.headings)
        own = (wanted[:, 0] + 1j * wanted[:, 1]) / facing
        far = np.hypot(course.error[:, 0], course.error[:, 1]) > 2 * self._radius + self.lookahead
        turns_round = far & ~self._backing
        forward = np.where(turns_round, abs(own), own.real)
        left = np.where(turns_round & (own.real < 0), np.copysign(np.inf, own.imag), own.imag)
        most = abs(forward) * self.lookahead / self._radius * (self._backing | (forward > 0))
        steered = (forward + 1j * np.minimum(np.maximum(left, -most), most)) * facing
        wanted[:, 0], wanted[:, 1] = steered.real, steered.imag
        return wanted

    def feasible(self, wanted: Floats, headings: Floats) -> Floats:
        own = (wanted[:, 0] + 1j * wanted[:, 1]) * np.exp(-1j * headings)
        misalignment = np.arctan2(abs(own.imag), abs(own.real))
        outside = (misalignment - np.arctan2(self.lookahead, self._radius)) / _OUTSIDE_CONE
        slowed: Floats = super().feasible(wanted, headings) * (1 - outside.clip(0, 1))[:, None]
        return slowed

    def _max_sideways_speed(self, gap: Floats, speed: Floats) -> Floats:
        # At an angle a to its line, a car needs a gap of R·a²/2 to straighten out. R is taken as
        # twice the turning radius, which leaves about half of the steering in reserve.
        rolling: Floats = speed * np.sqrt(gap / self._radius)
        return np.minimum(super()._max_sideways_speed(gap, speed), rolling)
