"""A mobile base's own reckoning of its pose and twist."""

from collections.abc import Sequence
from typing import Any

from et_core.drive import MOTION_FIELDS
from et_core.interface import Interface
from et_core.sensors.located import LocatedReader


class OdometryReader(LocatedReader):
    message = "nav_msgs/msg/Odometry"
    topic = "odom"
    fields = MOTION_FIELDS
    relative = True

    def __init__(self, interface: Interface, states: int, angles: Sequence[int]) -> None:
        super().__init__(interface, states, angles)
        accelerated = {"ax", "ay", "az"} & {*interface.command.fields}
        self._needs_twist = bool(accelerated or max(self._columns) > 2)

    @classmethod
    def playable(cls, mobile: bool) -> bool:
        return mobile

    def fill(self, message: Any, values: list[float]) -> None:
        pose, twist = message.pose.pose, message.twist.twist
        velocities = self._place(pose.position, pose.orientation, values)
        twist.linear.x, twist.linear.y, twist.angular.z = velocities

    def _values(self, message: Any) -> list[float]:
        pose, twist = message.pose.pose, message.twist.twist
        if not self._needs_twist:
            return self._located(pose.position, pose.orientation)
        velocities = twist.linear.x, twist.linear.y, twist.angular.z
        return self._located(pose.position, pose.orientation, velocities)
