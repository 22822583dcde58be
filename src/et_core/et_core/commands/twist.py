"""Commands that steer a mobile base."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from et_core.agent import FollowerAgent
from et_core.arrays import Floats
from et_core.commands.base import CommandType
from et_core.drive import TWIST_FIELDS, Steering
from et_core.errors import InputError
from et_core.fields import check_fields
from et_core.interface import Interface
from et_core.sensors import Reader


class Twist(CommandType):
    message = "geometry_msgs/msg/Twist"
    topic = "cmd_vel"
    steers = True

    def __init__(self, interface: Interface, agent: FollowerAgent, reader: Reader) -> None:
        super().__init__(interface, agent, reader)
        shared = agent.shared
        self._steering = Steering(
            [interface], shared.period, shared.max_speed, shared.max_turn_rate
        )

    @classmethod
    def check(cls, interface: Interface, inputs: int) -> None:
        fields = interface.command.fields
        if not interface.sensor.kind.locates:
            raise InputError(
                "a twist command needs the robot's heading: set sensor.type to odometry, or to "
                "another that gives a pose"
            )
        check_fields("command.fields", fields, inputs, "input", TWIST_FIELDS)
        axes = [TWIST_FIELDS.index(entry) % 3 for entry in fields]
        if len(set(axes)) < len(axes):
            raise InputError(
                "command.fields gives both a velocity and an acceleration for one axis"
            )
        interface.drive.kind.check(interface)

    def write(self, message: Any, u: Floats) -> None:
        agent, motion = self.agent, self.reader.motion
        twist = self._steering.twists(u[None], motion, np.array([agent.driving]), agent.slow_period)
        message.linear.x, message.linear.y, message.angular.z = twist[0].tolist()

    @staticmethod
    def read(message: Any, interface: Interface) -> Sequence[float]:
        return message.linear.x, message.linear.y, message.angular.z


class TwistStamped(Twist):
    message = "geometry_msgs/msg/TwistStamped"

    def write(self, message: Any, u: Floats) -> None:
        super().write(message.twist, u)

    @staticmethod
    def read(message: Any, interface: Interface) -> Sequence[float]:
        return Twist.read(message.twist, interface)
