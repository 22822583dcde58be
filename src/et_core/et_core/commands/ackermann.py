"""A car's speed and steering angle."""

import math
from collections.abc import Sequence
from typing import Any

from et_core.arrays import Floats
from et_core.commands.twist import Twist
from et_core.errors import InputError
from et_core.interface import Interface


class AckermannDriveStamped(Twist):
    message = "ackermann_msgs/msg/AckermannDriveStamped"
    topic = "drive"

    @classmethod
    def check(cls, interface: Interface, inputs: int) -> None:
        if "wheelbase" not in interface.drive.kind.keys:
            raise InputError(
                f"command.type {interface.command.type} steers a car: set drive.type to "
                f"ackermann, not {interface.drive.type}, or command it with a twist"
            )
        super().check(interface, inputs)

    def write(self, message: Any, u: Floats) -> None:
        speed, _, turn_rate = self._twist(u)[:3]
        message.drive.speed = speed
        if speed:  # A car that stops keeps its wheels as they are.
            wheelbase = self.interface.drive.wheelbase or 0
            message.drive.steering_angle = math.atan(wheelbase * turn_rate / speed)

    @staticmethod
    def read(message: Any, interface: Interface) -> Sequence[float]:
        speed, angle = message.drive.speed, message.drive.steering_angle
        slope = math.tan(angle) if math.isfinite(angle) else math.nan
        return speed, 0.0, speed * slope / (interface.drive.wheelbase or math.inf)
