"""Commands that steer a mobile base."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from et_core.agent import FollowerAgent
from et_core.arrays import Floats
from et_core.commands.base import CommandType
from et_core.drive import TWIST_FIELDS, Steering, twist_size
from et_core.errors import InputError
from et_core.fields import check_fields
from et_core.interface import Interface
from et_core.sensors import Reader
from et_core.shaking import Shaking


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
        self._shaking = Shaking(shared.actuator_lag)

    @classmethod
    def check(cls, interface: Interface, inputs: int) -> None:
        fields = interface.command.fields
        if not interface.sensor.kind.locates:
            raise InputError(
                "a twist command needs the robot's heading: set sensor.type to odometry, or to "
                "another type that gives a pose"
            )
        check_fields("command.fields", fields, inputs, "input", TWIST_FIELDS)
        for pair in zip(TWIST_FIELDS[:3], TWIST_FIELDS[3:6], strict=True):
            if {*pair} <= {*fields}:
                raise InputError(
                    "command.fields gives both a velocity and an acceleration for an axis; keep one"
                )
        interface.drive.kind.check(interface)
        cls._check_frame(interface)

    @staticmethod
    def _check_frame(interface: Interface) -> None:
        sensor, frame = interface.sensor, interface.command.frame.strip("/")
        if not interface.commands_in_fixed_frame:
            if not sensor.kind.gives_heading:
                raise InputError(
                    f"sensor.type {sensor.type} gives no heading, so a twist cannot be in the "
                    f"robot's own frame, {frame}: set command.frame to map"
                )
        elif sensor.type == "tf" and frame.endswith("odom") and frame != sensor.fixed_frame:
            raise InputError(
                f"command.frame: the robot is steered in {sensor.fixed_frame}, and the localiser "
                f"can rotate {frame} relative to it. Use {sensor.fixed_frame} or {sensor.frame}"
            )

    def write(self, message: Any, u: Floats) -> None:
        message.linear.x, message.linear.y, message.angular.z, *climb = self._twist(u)
        if climb:
            (message.linear.z,) = climb

    @staticmethod
    def read(message: Any, interface: Interface) -> Sequence[float]:
        twist = message.linear.x, message.linear.y, message.angular.z, message.linear.z
        return twist[: twist_size(interface)]

    def troubles(self) -> Iterable[str]:
        return self._shaking.troubles()

    def _twist(self, u: Floats) -> list[float]:
        agent, motion = self.agent, self.reader.motion
        twist = self._steering.twists(u[None], motion, np.array([agent.driving]), agent.slow_period)
        values: list[float] = twist[0].tolist()
        velocity = *self._steering.wanted[0, :2].tolist(), values[2]
        self._shaking.note(agent.now, motion[0, :3].tolist(), velocity)
        return values


class TwistStamped(Twist):
    message = "geometry_msgs/msg/TwistStamped"

    def write(self, message: Any, u: Floats) -> None:
        super().write(message.twist, u)

    @staticmethod
    def read(message: Any, interface: Interface) -> Sequence[float]:
        return Twist.read(message.twist, interface)


class TwistAuto(TwistStamped):
    """`Twist` or `TwistStamped`, whichever the driver subscribes to."""

    alternatives = (Twist.message,)

    def write(self, message: Any, u: Floats) -> None:
        Twist.write(self, getattr(message, "twist", message), u)

    @staticmethod
    def read(message: Any, interface: Interface) -> Sequence[float]:
        return Twist.read(getattr(message, "twist", message), interface)
