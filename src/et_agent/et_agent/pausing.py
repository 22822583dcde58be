"""`NAME/pause` holds a robot, and `NAME/mode` confirms it whatever becomes of diagnostics."""

from collections.abc import Callable

from rclpy.node import Node
from std_msgs.msg import Bool, String

from et_agent.qos import MODE, ORDERS
from et_agent.repair import quicken_repair
from et_core.agent import Agent
from et_core.interface import mode_topic, pause_topic

#: On `NAME/mode`, in place of the state: the robot's own `pause` topic holds it.
HELD = "held"


class PauseSwitch:
    """`changed` is called after each order."""

    def __init__(self, node: Node, agent: Agent, held: bool, changed: Callable[[], None]) -> None:
        self._node, self._agent, self._changed = node, agent, changed
        self.held, self._told = held, ""
        if held:
            agent.pause(True)
        name = agent.robot.name
        quicken_repair(node, mode_topic(name))
        self._publisher = node.create_publisher(String, mode_topic(name), MODE)
        self.orders = node.create_subscription(Bool, pause_topic(name), self._on_order, ORDERS)
        self.tell()

    def tell(self) -> None:
        """Publish the mode, if it has changed."""
        mode = HELD if self.held else self._agent.mode.name.lower()
        if mode != self._told:
            self._told = mode
            self._publisher.publish(String(data=mode))

    def _on_order(self, order: Bool) -> None:
        if order.data != self.held:
            word = "paused" if order.data else "resumed"
            self._node.get_logger().info(f"{word} through {self.orders.topic_name}")
        self.held = order.data
        self._agent.pause(order.data)
        self._changed()
