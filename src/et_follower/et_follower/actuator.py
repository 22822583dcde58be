"""A follower's command topic, in the type that its driver takes."""

import time
from collections.abc import Callable, Iterator
from types import SimpleNamespace
from typing import Any

from rclpy.node import Node

from et_agent.conversion import to_time
from et_agent.message_types import message_class, message_type
from et_agent.qos import command_qos
from et_agent.wiring import command_troubles
from et_core.agent import FollowerAgent
from et_core.arrays import Floats
from et_core.commands import COMMANDS
from et_core.interface import Interface
from et_core.sensors import Reader
from et_follower.commands import WRITERS, MessageWriter

_CHECK_PERIOD = 1.0  # Seconds between checks of the driver's type, once it is known.


class Actuator:
    """Publishes commands. A type with `alternatives` has no publisher until a driver subscribes."""

    def __init__(
        self, node: Node, interface: Interface, agent: FollowerAgent, reader: Reader
    ) -> None:
        self._node, self._agent, self._reader, self._interface = node, agent, reader, interface
        self._topic = node.resolve_topic_name(interface.command_topic(agent.robot.name))
        kind, self._type = interface.command.kind, message_type(interface.command)
        self._choices = (kind.message, *kind.alternatives) if kind.alternatives else ()
        self._chosen, self._looked_at = "", 0.0
        self.publisher: Any = None
        if interface.lockstep or not self._choices:  # A simulator takes the first choice.
            self._choices = ()
            self.publisher = node.create_publisher(self._type, self._topic, command_qos(interface))
        self._make_writer()

    def send(self, u: Floats, interface: Interface, stamp: Callable[[], int]) -> None:
        """Publish `u`. `interface` is the node's current one, with any origin that it has found."""
        if interface is not self._interface:
            self._interface = interface
            self._make_writer()
        if self._choices:
            self._follow_driver()
        if self.publisher is not None:
            command = self._write(u)
            if self._stamps:
                command.header.stamp = to_time(stamp())
            self.publisher.publish(command)

    def troubles(self) -> Iterator[str]:
        if self._choices:
            self._follow_driver()
        planned = SimpleNamespace(
            topic_name=self._topic, msg_type=self._type, qos_profile=command_qos(self._interface)
        )
        yield from command_troubles(self._node, self.publisher or planned, COMMANDS)
        if isinstance(self._write, MessageWriter):
            yield from self._write.command.troubles()

    def _follow_driver(self) -> None:
        now = time.monotonic()
        if self._chosen and now - self._looked_at < _CHECK_PERIOD:
            return
        self._looked_at = now
        taken = {end.topic_type for end in self._node.get_subscriptions_info_by_topic(self._topic)}
        choice = next((each for each in (self._chosen, *self._choices) if each in taken), None)
        if choice is None or choice == self._chosen:
            return
        if self.publisher is not None:
            self._node.destroy_publisher(self.publisher)
        self._chosen, self._type = choice, message_class(choice)
        qos = command_qos(self._interface)
        self.publisher = self._node.create_publisher(self._type, self._topic, qos)
        self._make_writer()
        self._node.get_logger().info(
            f"sending {choice} on {self._topic}, the type that the driver expects"
        )

    def _make_writer(self) -> None:
        robot = self._interface, self._agent, self._reader
        make = WRITERS[self._interface.command.type]
        self._write = MessageWriter(*robot, self._type) if self._choices else make(*robot)
        self._stamps = hasattr(self._type, "header")
