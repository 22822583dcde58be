"""`leader/shape` takes the name of a shape, and `leader/shapes` confirms it."""

from rclpy.node import Node
from std_msgs.msg import String

from et_agent.lockstep import SCRIPTED_SHAPE_TOPIC, Lockstep
from et_agent.qos import LOCKSTEP_BROADCASTS, MODE, ORDERS
from et_core.agent import LeaderAgent
from et_core.config import LEADER
from et_core.errors import InputError
from et_core.interface import shape_topic, shapes_topic


class ShapeSwitch:
    """Obeys changes of shape. It publishes all names with spaces between, the current one first."""

    def __init__(self, node: Node, agent: LeaderAgent, lockstep: Lockstep | None) -> None:
        self._log, self._agent, self._lockstep = node.get_logger(), agent, lockstep
        self._publisher = node.create_publisher(String, shapes_topic(LEADER), MODE)
        node.create_subscription(String, shape_topic(LEADER), self._on_order, ORDERS)
        if lockstep:
            node.create_subscription(
                String, SCRIPTED_SHAPE_TOPIC, self._on_scripted, LOCKSTEP_BROADCASTS
            )
        self._tell()

    def _tell(self) -> None:
        names = dict.fromkeys((self._agent.shape, *self._agent.shared.formation.shape_names))
        self._publisher.publish(String(data=" ".join(names)))

    def _on_order(self, order: String) -> None:
        if order.data == self._agent.shape:  # The sender has missed the confirmation.
            self._tell()
            return
        try:
            self._agent.take_shape(order.data)
        except InputError as error:
            self._log.warning(f"ignoring a change of shape: {error}", throttle_duration_sec=1)
        else:
            self._log.info(f"the fleet is changing to the shape {order.data}")
            self._tell()

    def _on_scripted(self, order: String) -> None:
        assert self._lockstep
        self._on_order(order)
        self._lockstep.heard()
