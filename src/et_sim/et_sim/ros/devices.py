"""Simulated sensors and actuators: the other end of each robot's `Interface`."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from et_agent.conversion import to_time
from et_agent.message_types import message_type
from et_core.arrays import Floats
from et_core.checks import JOINT_QUANTITIES
from et_core.interface import Interface
from et_sim.plants.base import Plant
from et_sim.plants.mobile import MobilePlant


class Sensors:
    """One message a robot, refilled at each tick. All the robots' sensors are of one type."""

    def __init__(self, interfaces: Sequence[Interface], plant: Plant) -> None:
        kind = interfaces[0].sensor.type
        self._plant = plant
        self._fields = [interface.sensor.fields for interface in interfaces]
        self._offsets = np.zeros_like(plant.state)
        for row, interface in enumerate(interfaces):
            if interface.sensor.offset is not None:
                self._offsets[row] = interface.sensor.offset
        self.type = message_type(kind)
        self.messages = [self.type() for _ in interfaces]
        self._stamped = self.messages if kind == "state" else [m.header for m in self.messages]
        self._slots: list[list[tuple[Any, int]]] = []
        fillers = {"state": self._state, "joint_state": self._joints, "odometry": self._odometry}
        self._fill = fillers[kind]

    def fill(self, stamp: int, measured: Floats, running: Sequence[bool]) -> None:
        """A stopped robot's message keeps its old stamp, like a frozen sensor's."""
        time = to_time(stamp)
        for stamped, fresh in zip(self._stamped, running, strict=True):
            if fresh:
                stamped.stamp = time
            elif stamp == 0:  # There is no old stamp yet.
                stamped.stamp = to_time(-1)
        self._fill(measured - self._offsets)

    def _state(self, values: Floats) -> None:
        for message, row in zip(self.messages, values.tolist(), strict=True):
            message.x = row

    def _joints(self, values: Floats) -> None:
        if not self._slots:
            self._slots = list(map(_joint_slots, self.messages, self._fields))
        for slots, row in zip(self._slots, values.tolist(), strict=True):
            for (entries, index), value in zip(slots, row, strict=True):
                entries[index] = value

    def _odometry(self, values: Floats) -> None:
        assert isinstance(self._plant, MobilePlant)
        poses, twists = self._plant.odometry(values)
        half_yaw = poses[:, 2:] / 2
        rows = np.hstack([poses[:, :2], np.sin(half_yaw), np.cos(half_yaw), twists]).tolist()
        for message, row in zip(self.messages, rows, strict=True):
            pose, twist = message.pose.pose, message.twist.twist
            pose.position.x, pose.position.y, pose.orientation.z, pose.orientation.w = row[:4]
            twist.linear.x, twist.linear.y, twist.angular.z = row[4:]


def _joint_slots(message: Any, fields: Sequence[str]) -> list[tuple[Any, int]]:
    """Size a JointState's arrays, and return where each state goes in them."""
    wanted = [name.rsplit("/", 1) for name in fields]
    message.name = list(dict.fromkeys(joint for joint, _ in wanted))
    for quantity in JOINT_QUANTITIES:
        if any(quantity == each for _, each in wanted):
            setattr(message, quantity, [0.0] * len(message.name))
    return [(getattr(message, quantity), message.name.index(joint)) for joint, quantity in wanted]


def actuation_reader(interface: Interface) -> Callable[[Any], Sequence[float]]:
    """Return a function from a command message to the robot's actuation."""
    scale = interface.command.scale

    def twist(message: Any) -> Sequence[float]:
        return message.linear.x, message.linear.y, message.angular.z

    readers: dict[str, Callable[[Any], Sequence[float]]] = {
        "float64": lambda message: (message.data / scale,),
        "float64_multi_array": lambda message: [value / scale for value in message.data],
        "twist": twist,
        "twist_stamped": lambda message: twist(message.twist),
    }
    return readers[interface.command.type]
