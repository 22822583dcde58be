"""Turns the input u into what a follower publishes."""

from collections import UserDict
from collections.abc import Callable
from typing import Any

from rclpy.serialization import serialize_message

from et_agent.message_types import message_type
from et_core.agent import FollowerAgent
from et_core.arrays import Floats
from et_core.commands import COMMANDS, CommandType
from et_core.interface import Interface
from et_core.sensors import Reader

#: Returns what to publish: the same message, filled anew at each call, or its bytes.
Writer = Callable[[Floats], Any]
MakeWriter = Callable[[Interface, FollowerAgent, Reader], Writer]


class MessageWriter:
    """The `Writer` of a `CommandType`."""

    def __init__(
        self, interface: Interface, agent: FollowerAgent, reader: Reader, kind: Any = None
    ) -> None:
        """`kind` is the ROS message's class, if it is one of the type's `alternatives`."""
        self.command: CommandType = interface.command.kind(interface, agent, reader)
        self._message = (kind or message_type(interface.command))()
        stamped = hasattr(self._message, "header")
        if stamped:
            self._message.header.frame_id = interface.command.frame
        self._repeats = self.command.repeats and not stamped
        self._last = self._encoded = b""

    def __call__(self, u: Floats) -> Any:
        # Most laws hold u between events, and encoded bytes are the cheapest to publish.
        if self._repeats and u.tobytes() == self._last:
            self._encoded = self._encoded or serialize_message(self._message)
            return self._encoded
        self._last, self._encoded = u.tobytes(), b""
        self.command.write(self._message, u)
        return self._message


make_writer = MessageWriter


class _Writers(UserDict[str, MakeWriter]):
    def __missing__(self, name: str) -> MakeWriter:
        return make_writer

    def __setitem__(self, name: str, value: MakeWriter) -> None:
        COMMANDS.setdefault(name, CommandType)
        super().__setitem__(name, value)


#: A function that is set here writes that type's commands, in place of its `CommandType`.
WRITERS = _Writers(dict.fromkeys(COMMANDS, make_writer))
