"""The base class of the sensors that give a robot's position."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from et_core.arrays import Floats
from et_core.drive import FLIGHT_FIELDS, Bases
from et_core.interface import Interface
from et_core.message import HUGE
from et_core.sensors.base import BadSample, Reader


class LocatedReader(Reader):
    """Gives the steered point's motion in the fleet's frame, and its height."""

    angular = ("yaw",)
    locates = True

    def __init__(self, interface: Interface, states: int, angles: Sequence[int]) -> None:
        super().__init__(interface, states, angles)
        self._interface, self._bases = interface, Bases([interface])
        self._columns = [FLIGHT_FIELDS.index(name) for name in self._fields]
        self._needs_height = "z" in self._fields
        self.motion[:, 2] = self._bases.origin[:, 2]

    def zeroed(self, values: Floats) -> Interface:
        """Return the settings by which the last sample, `values`, would have read as the origin."""
        sensor, drive = self._interface.sensor, self._interface.drive
        if self._needs_height and sensor.offset is not None:
            offset, k = sensor.offset.copy(), self._fields.index("z")
            offset[k] -= values[k] - offset[k]
            sensor = replace(sensor, offset=offset)
        drive = replace(drive, origin=self._bases.origins_from(self.motion)[0])
        return replace(self._interface, sensor=sensor, drive=drive)

    def move_origin(self, interface: Interface) -> None:
        """Read from now on by this `drive.origin` and `sensor.offset`."""
        self._interface, self._offset = interface, interface.sensor.offset
        self._bases = Bases([interface])
        self.reset()

    def _located(self, position: Any, q: Any, twist: Sequence[float] = (0, 0, 0, 0)) -> list[float]:
        """Return the fields of a base at this position and orientation, with this twist.

        The twist ends with the rate of climb, which may be left out.
        """
        sine, cosine = 2 * (q.w * q.z + q.x * q.y), q.w * q.w + q.x * q.x - q.y * q.y - q.z * q.z
        pose = position.x, position.y, math.atan2(sine, cosine)
        height = position.z if self._needs_height else 0.0
        finite = sum(map(abs, (*pose, *twist, height))) < HUGE
        if not 0 < abs(sine) + abs(cosine) < HUGE or not finite:
            raise BadSample("a sample has no orientation, or a value that is not finite")
        motion = self._bases.motion_of_one(pose, twist[:3])
        self.motion = np.array([motion])
        motion += height, *twist[3:]
        return [motion[column] for column in self._columns]

    def _place(self, position: Any, orientation: Any, values: list[float]) -> list[float]:
        """The inverse of `_located`. `motion` gives what `values` lacks. Returns the twist."""
        whole = np.append(self.motion[0, :6], (0.0, 0.0))
        whole[self._columns] = values
        pose, twist = self._bases.odometry(whole[None])
        position.x, position.y, yaw, position.z = pose[0].tolist()
        orientation.z, orientation.w = math.sin(yaw / 2), math.cos(yaw / 2)
        velocities: list[float] = twist[0].tolist()
        return velocities
