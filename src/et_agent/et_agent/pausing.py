"""`NAME/pause` pauses a robot, and `NAME/mode` confirms it even when diagnostics are off."""

import os
from collections.abc import Callable
from pathlib import Path

from rclpy.duration import Duration
from rclpy.node import Node
from std_msgs.msg import Bool, String

from et_agent.qos import MODE, ORDERS
from et_core.agent import Agent
from et_core.config import LEADER
from et_core.interface import STATE_VARIABLE, Interface, mode_topic, pause_topic

#: Sent on `NAME/mode` instead of the state while the robot is paused through its own topic.
HELD = "held"


class PauseSwitch:
    """Obeys orders to pause and resume, and calls `changed` after each one."""

    def __init__(
        self, node: Node, agent: Agent, interface: Interface, changed: Callable[[], None]
    ) -> None:
        self._node, self._agent, self._changed = node, agent, changed
        name, real = agent.robot.name, not interface.lockstep
        self._mark = state_file(node, "paused") if real else None
        held = real and interface.start_paused and name == LEADER
        if self._mark and os.access(self._mark, os.F_OK):
            node.get_logger().info("it was paused when it last ran, and waits for a resume")
            held = True
        self.held, self._told = held, ""
        if held:
            agent.pause(True)
        self._publisher = node.create_publisher(String, mode_topic(name), MODE)
        self.orders = node.create_subscription(Bool, pause_topic(name), self._on_order, ORDERS)
        self.tell()

    def tell(self) -> None:
        """Publish the mode, if it has changed or is not acknowledged: DDS is slow to resend."""
        mode = HELD if self.held else self._agent.mode.name.lower()
        if mode != self._told or not self._publisher.wait_for_all_acked(Duration()):
            self._told = mode
            self._publisher.publish(String(data=mode))

    def _on_order(self, order: Bool) -> None:
        if order.data != self.held:
            action = "paused" if order.data else "resumed"
            self._node.get_logger().info(f"{action} through {self.orders.topic_name}")
            self._remember(order.data)
        self.held = order.data
        self._agent.pause(order.data)
        self._changed()

    def _remember(self, held: bool) -> None:
        if self._mark is None:
            return
        try:
            if held:
                self._mark.parent.mkdir(parents=True, exist_ok=True)
                self._mark.touch()
            else:
                self._mark.unlink(missing_ok=True)
        except OSError as error:
            self._node.get_logger().warning(
                f"cannot save this pause or resume, so a restart will undo it: {error}. "
                f"Set {STATE_VARIABLE} to a folder that this node may write to"
            )


def state_file(node: Node, what: str) -> Path | None:
    """Return the file that keeps `what` across a restart, or None if no state folder is set."""
    folder, name = os.environ.get(STATE_VARIABLE), node.get_fully_qualified_name()
    return Path(folder, f"{name[1:].replace('/', '.')}.{what}") if folder else None
