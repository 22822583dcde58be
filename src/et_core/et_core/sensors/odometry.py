"""Reads a mobile base's pose and twist from its odometry."""

import math
from collections.abc import Sequence
from typing import Any

from et_core.drive import FLIGHT_FIELDS
from et_core.frames import Pose, Quaternion, Vector
from et_core.interface import Interface
from et_core.sensors.located import LocatedReader


class OdometryReader(LocatedReader):
    message = "nav_msgs/msg/Odometry"
    topic = "odom"
    fields = FLIGHT_FIELDS
    relative = True

    def __init__(self, interface: Interface, states: int, angles: Sequence[int]) -> None:
        super().__init__(interface, states, angles)
        accelerated = {"ax", "ay", "az"} & {*interface.command.fields}
        self._needs_twist = bool(accelerated or {*self._fields} - {"x", "y", "z", "yaw"})

    @classmethod
    def playable(cls, mobile: bool) -> bool:
        return mobile

    def fill(self, message: Any, values: list[float]) -> None:
        pose, twist = message.pose.pose, message.twist.twist
        velocities = self._place(pose.position, pose.orientation, values)
        twist.linear.x, twist.linear.y, twist.angular.z, twist.linear.z = velocities

    def _values(self, message: Any) -> list[float]:
        pose, twist = message.pose.pose, message.twist.twist
        if not self._needs_twist:
            return self._located(pose.position, pose.orientation)
        velocities = twist.linear.x, twist.linear.y, twist.angular.z
        climb = 0.0
        if "vz" in self._fields:  # The twist is in the body's frame, which tilts in flight.
            *level, climb = _levelled(twist.linear, pose.orientation)
            velocities = level[0], level[1], twist.angular.z
        return self._located(pose.position, pose.orientation, (*velocities, climb))


def _levelled(v: Any, q: Any) -> tuple[float, float, float]:
    """Return a velocity in a tilted body's frame as forward, left and up."""
    x, y, z = (
        Pose(orientation=Quaternion(q.x, q.y, q.z, q.w)).then(Pose(Vector(v.x, v.y, v.z))).position
    )
    yaw = math.atan2(2 * (q.w * q.z + q.x * q.y), q.w * q.w + q.x * q.x - q.y * q.y - q.z * q.z)
    return math.cos(yaw) * x + math.sin(yaw) * y, math.cos(yaw) * y - math.sin(yaw) * x, z
