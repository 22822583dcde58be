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


def make_writer(interface: Interface, agent: FollowerAgent, reader: Reader) -> Writer:
    kind, message = interface.command.kind, message_type(interface.command)()
    fill = kind(interface, agent, reader).write
    last, encoded = b"", b""

    def write(u: Floats) -> Any:
        fill(message, u)
        return message

    def write_or_repeat(u: Floats) -> Any:
        """Most laws hold u between events, and encoded bytes are the cheapest to publish."""
        nonlocal last, encoded
        if (key := u.tobytes()) != last:
            last, encoded = key, b""
            return write(u)
        encoded = encoded or serialize_message(write(u))
        return encoded

    if hasattr(message, "header"):
        message.header.frame_id = interface.command.frame
        return write
    return write_or_repeat if kind.repeats else write


class _Writers(UserDict[str, MakeWriter]):
    def __missing__(self, name: str) -> MakeWriter:
        return make_writer

    def __setitem__(self, name: str, value: MakeWriter) -> None:
        COMMANDS.setdefault(name, CommandType)
        super().__setitem__(name, value)


#: A function that is set here writes that type's commands, in place of its `CommandType`.
WRITERS = _Writers(dict.fromkeys(COMMANDS, make_writer))
