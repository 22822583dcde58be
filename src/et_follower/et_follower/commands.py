"""Writers that turn the input u into a command message."""

from collections.abc import Callable
from typing import Any

import numpy as np
from rclpy.serialization import serialize_message

from et_agent.conversion import to_time
from et_agent.message_types import message_type
from et_core.agent import FollowerAgent
from et_core.arrays import Floats
from et_core.drive import Steering
from et_core.interface import Interface
from et_core.sensors import OdometryReader, Reader

#: Returns what to publish: the same message, filled anew at each call, or its bytes.
Writer = Callable[[Floats], Any]


def _encoded_while_held(write: Writer) -> Writer:
    """Most laws hold u between events, and encoded bytes are the cheapest thing to publish."""
    last, encoded = b"", b""

    def write_or_repeat(u: Floats) -> Any:
        nonlocal last, encoded
        if (key := u.tobytes()) != last:
            last, encoded = key, b""
            return write(u)
        encoded = encoded or serialize_message(write(u))
        return encoded

    return write_or_repeat


def _float64(interface: Interface, agent: FollowerAgent, reader: Reader) -> Writer:
    message, scale = message_type("float64")(), interface.command.scale

    def write(u: Floats) -> Any:
        message.data = scale * u.item()
        return message

    return _encoded_while_held(write)


def _float64_multi_array(interface: Interface, agent: FollowerAgent, reader: Reader) -> Writer:
    message, scale = message_type("float64_multi_array")(), interface.command.scale

    def write(u: Floats) -> Any:
        message.data = (u if scale == 1 else scale * u).tolist()
        return message

    return _encoded_while_held(write)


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
