"""A base on two driven wheels.

It cannot move sideways, but a point ahead of its axle can, so that point is the one steered.
"""

from collections.abc import Sequence
from typing import ClassVar

import numpy as np

from et_core.arrays import Bools, Floats
from et_core.bases.base import Base, Course
from et_core.errors import InputError
from et_core.formation.body import stoppable
from et_core.formation.settings import CREEPING
from et_core.interface import Drive, Interface

_IN_LINE = 0.5  # A place moves backwards if this share of its speed is towards the rear.
# A reversing base lines up over this many lookaheads, or this many seconds of travel if longer.
_BACKING_LOOKAHEADS, _BACKING_SECONDS = 1.5, 0.6
_NEAR_LOOKAHEADS = 4.0  # A base that is further to the side of its place turns, and drives there.
# How far out of line a base may be to begin reversing, and to go on, as shares of `Course.near`.
_BEGINS_WITHIN, _GOES_ON_WITHIN = 0.5, 0.75
# To stop a sideways motion, a base plans with this share of its turn acceleration, and this delay.
_TURNING_SHARE, _TURNING_SECONDS = 0.5, 0.3


class Differential(Base):
    gazebo_template = "differential.sdf.jinja"
    keys: ClassVar[tuple[str, ...]] = ("lookahead", *Base.keys)

    def __init__(self, drives: Sequence[Drive], max_speed: Floats, max_turn_rate: Floats) -> None:
        super().__init__(drives, max_speed, max_turn_rate)
        self._backing: Bools = np.zeros(len(drives), bool)
        self._turns_slowly = bool(np.isfinite(self.max_turn_rate).any())
        self._turn_braking = _TURNING_SHARE * self.max_turn_acceleration
        self._backing_span = _BACKING_LOOKAHEADS * self.lookahead

    @classmethod
    def steered_point(cls, drive: Drive) -> float:
        return drive.lookahead

    @classmethod
    def check(cls, interface: Interface) -> None:
        super().check(interface)
        if {"wz", "az"} & {*interface.command.fields}:
            raise InputError(
                f"command.fields: drive.type {interface.drive.type} uses its turn rate to steer, "
                "so wz and az cannot be inputs. Remove them"
            )

    def twist(self, velocity: Floats) -> Floats:
        twist = np.zeros(velocity.shape)
        twist[:, 0], twist[:, 2] = velocity[:, 0], velocity[:, 1] / self.lookahead
        return twist

    def obeyed(self, twist: Floats) -> Floats:
        twist = twist.copy()
        twist[:, 1::2] = 0
        return twist

    def manoeuvre(self, wanted: Floats, course: Course) -> Floats:
        if self.ramps:
            wanted = self._limit_turning(wanted, course)
        return self._steer_reversing(wanted, course)

    def _limit_turning(self, wanted: Floats, course: Course) -> Floats:
        """Limit the sideways speed and the turn rate, so that the base can stop both in time.

        A base whose turn rate changes slowly would otherwise weave.
        """
        back = np.exp(-1j * course.headings)
        own, pace, error = (
            (each[:, 0] + 1j * each[:, 1]) * back for each in (wanted, course.pace, course.error)
        )
        most = self._max_sideways_speed(abs(error.imag), abs(own))
        left = np.minimum(np.maximum(own.imag, pace.imag - most), pace.imag + most)
        misalignment = np.arctan2(abs(left), abs(own.real))
        most = self.lookahead * stoppable(misalignment, _TURNING_SECONDS / 3, self._turn_braking)
        most[np.isinf(self.max_turn_acceleration)] = np.inf
        eased = (own.real + 1j * np.minimum(np.maximum(left, -most), most)) / back
        wanted = wanted.copy()
        wanted[:, 0], wanted[:, 1] = eased.real, eased.imag
        return wanted

    def _max_sideways_speed(self, gap: Floats, speed: Floats) -> Floats:
        """Return the speed at which each may close a gap of this size to its side."""
        braking = self.lookahead * self._turn_braking
        return np.where(np.isfinite(braking), stoppable(gap, _TURNING_SECONDS, braking), np.inf)

    def _steer_reversing(self, wanted: Floats, course: Course) -> Floats:
        """Steer the axle while the place moves backwards.

        To hold a point ahead of the axle on its course is like pushing a trailer: the base swings
        round. So the turn rate is used to bring the axle gradually into line instead.
        """
        ahead, back = self.lookahead, np.exp(-1j * course.headings)
        pace = (course.pace[:, 0] + 1j * course.pace[:, 1]) * back
        speed = abs(pace)
        backing = -pace.real > np.maximum(_IN_LINE * speed, CREEPING)
        furthest = _NEAR_LOOKAHEADS * ahead
        if course.reverses is None:  # Only a base that is already in line begins to reverse.
            in_line = ahead * abs(pace.imag) < _BEGINS_WITHIN * course.near * speed
            backing &= self._backing | in_line
            furthest = np.minimum(furthest, _GOES_ON_WITHIN * course.near)
        else:
            backing &= course.reverses
        self._backing = backing
        if not np.count_nonzero(backing):
            return wanted
        aside = ((course.error[:, 0] + 1j * course.error[:, 1]) * back).imag
        forward = ((wanted[:, 0] + 1j * wanted[:, 1]) * back).real
        backing &= (abs(aside) < furthest) & (forward < 0)
        misalignment = np.angle(-pace)
        span = np.maximum(self._backing_span, _BACKING_SECONDS * speed)
        aim = misalignment - np.arctan((aside - ahead * np.sin(misalignment)) / (2 * span))
        turn = 2 * np.minimum(speed, -forward) * aim / span
        arm = np.maximum(ahead + forward * course.response, ahead / 2)
        steered = ((forward + 1j * arm * turn) / back)[backing]
        wanted = wanted.copy()
        wanted[backing, 0], wanted[backing, 1] = steered.real, steered.imag
        return wanted

    def feasible(self, wanted: Floats, headings: Floats) -> Floats:
        if not self._turns_slowly:
            return wanted
        aside = abs(wanted[:, 1] * np.cos(headings) - wanted[:, 0] * np.sin(headings))
        excess = np.maximum(aside / (self.lookahead * self.max_turn_rate), 1)
        slowed: Floats = wanted / excess[:, None]
        return slowed

    def seconds_to_swerve(self) -> Floats:
        seconds: Floats = np.maximum(
            np.pi / 2 / self.max_turn_rate, np.sqrt(np.pi / self.max_turn_acceleration)
        )
        return seconds
