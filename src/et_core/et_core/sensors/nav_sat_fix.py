"""A GNSS fix, as metres east, north and up from the fleet's datum."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from et_core.errors import InputError
from et_core.frames import Quaternion, Vector
from et_core.geodesy import east_north_up, fix_at
from et_core.interface import Interface
from et_core.sensors.base import BadSample
from et_core.sensors.pose import PoseReader


class NavSatFixReader(PoseReader):
    message = "sensor_msgs/msg/NavSatFix"
    topic = "fix"
    fields = ("x", "y", "z")
    gives_heading = False

    def __init__(self, interface: Interface, states: int, angles: Sequence[int]) -> None:
        super().__init__(interface, states, angles)
        assert interface.datum is not None
        self._datum = interface.datum

    @classmethod
    def check(cls, interface: Interface, values: int) -> None:
        super().check(interface, values)
        if interface.datum is None:
            raise InputError(
                "datum is missing; sensor.type nav_sat_fix needs the latitude, longitude and "
                "altitude of a point near the fleet, such as [47.39, 8.54, 450]"
            )
        if not _on_earth(*interface.datum[:2]):
            raise InputError(
                "datum must be a latitude within ±90 degrees, a longitude within ±180 degrees and "
                f"an altitude in metres, not {interface.datum.tolist()}"
            )
        if interface.drive.origin is not None and interface.drive.origin.any():
            raise InputError(
                "a GNSS fix is already in the fleet's frame: remove this robot's origin"
            )

    def fill(self, message: Any, values: list[float]) -> None:
        place = dict(zip(self._fields, values, strict=True))
        fix = fix_at(np.array([place.get(axis, 0.0) for axis in self.fields]), self._datum)
        message.latitude, message.longitude, message.altitude = fix.tolist()
        message.status.status = 0

    def _pose(self, message: Any) -> tuple[Any, Any]:
        if message.status.status < 0:
            raise BadSample("the receiver has no fix")
        # A receiver with no altitude gives NaN, which a fleet on the ground can do without.
        altitude = message.altitude if self._needs_height else self._datum[2]
        if not (_on_earth(message.latitude, message.longitude) and abs(altitude) < 1e7):
            raise BadSample("a fix has a latitude, longitude or altitude that is out of range")
        fix = np.array([message.latitude, message.longitude, altitude])
        return Vector(*east_north_up(fix, self._datum).tolist()), Quaternion()


def _on_earth(latitude: float, longitude: float) -> bool:
    return bool(abs(latitude) <= 90 and abs(longitude) <= 180)
