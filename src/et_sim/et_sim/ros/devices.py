"""Simulated sensors and actuators: the other end of each robot's `Interface`."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from et_agent.conversion import to_time
from et_agent.message_types import message_type
from et_core.arrays import Floats
from et_core.drive import Bases
from et_core.interface import Interface
from et_core.sensors import make_reader
from et_sim.plants.base import Plant
from et_sim.plants.mobile import MobilePlant


class Sensors:
    """Holds one sensor message for each robot, and refills it at each tick."""

    def __init__(self, interfaces: Sequence[Interface], plant: Plant) -> None:
        self._plant, self._bases = plant, Bases(interfaces)
        self._readers = [make_reader(each, len(each.sensor.fields)) for each in interfaces]
        offsets = (each.sensor.offset for each in interfaces)
        self._offsets = np.array(
            np.broadcast_arrays(*(np.zeros(1) if each is None else each for each in offsets))
        )
        self.messages = [message_type(each.sensor)() for each in interfaces]

    def fill(self, stamp: int, measured: Floats, running: Sequence[bool]) -> None:
        """Fill the messages. A stopped robot's keeps its old stamp, as a frozen sensor's would."""
        if isinstance(self._plant, MobilePlant):
            motions = self._bases.motion(*self._plant.odometry(measured))
            for reader, motion in zip(self._readers, motions, strict=True):
                reader.motion = motion[None]
        time, rows = to_time(stamp), (measured - self._offsets).tolist()
        for reader, message, values, fresh in zip(
            self._readers, self.messages, rows, running, strict=True
        ):
            reader.fill(message, values)
            if fresh:
                reader.stamped(message).stamp = time
            elif stamp == 0:  # There is no old stamp yet.
                reader.stamped(message).stamp = to_time(-1)


def actuation_reader(interface: Interface) -> Callable[[Any], Sequence[float]]:
    """Return a function from a command message to the robot's actuation."""
    return partial(interface.command.kind.read, interface=interface)
