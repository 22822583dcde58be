"""Writers that turn the input u into a command message."""

from collections.abc import Callable
from typing import Any

import numpy as np

from et_agent.conversion import to_time
from et_agent.message_types import message_type
from et_core.agent import FollowerAgent
from et_core.arrays import Floats
from et_core.drive import Steering
from et_core.interface import Interface
from et_core.sensors import OdometryReader, Reader

#: Fills and returns the same message at each call.
Writer = Callable[[Floats], Any]


def _float64(interface: Interface, agent: FollowerAgent, reader: Reader) -> Writer:
    message, scale = message_type("float64")(), interface.command.scale

    def write(u: Floats) -> Any:
        message.data = scale * u.item()
        return message

    return write


def _float64_multi_array(interface: Interface, agent: FollowerAgent, reader: Reader) -> Writer:
    message, scale = message_type("float64_multi_array")(), interface.command.scale

    def write(u: Floats) -> Any:
        message.data = (u if scale == 1 else scale * u).tolist()
        return message

    return write


def _twist(interface: Interface, agent: FollowerAgent, reader: Reader) -> Writer:
    assert isinstance(reader, OdometryReader)
    message = message_type("twist")()
    steering = Steering([interface], agent.shared.period)

    def write(u: Floats) -> Any:
        twist = steering.twists(u[None], reader.motion, np.array([agent.engaged]))
        message.linear.x, message.linear.y, message.angular.z = twist[0].tolist()
        return message

    return write


def _twist_stamped(interface: Interface, agent: FollowerAgent, reader: Reader) -> Writer:
    message, twist = message_type("twist_stamped")(), _twist(interface, agent, reader)
    message.header.frame_id = interface.command.frame

    def write(u: Floats) -> Any:
        # A controller drops a stamped twist that looks old, and a stop must not be dropped.
        # ros2_control reads a zero stamp as "now".
        message.header.stamp = to_time(agent.now if agent.engaged else 0)
        message.twist = twist(u)
        return message

    return write


WRITERS = {
    "float64": _float64,
    "float64_multi_array": _float64_multi_array,
    "twist": _twist,
    "twist_stamped": _twist_stamped,
}
