"""Tells viewers which simulator runs the fleet, since the robots' topics depend on that."""

from collections.abc import Callable

from rclpy.node import Node
from std_msgs.msg import String

from et_agent.qos import LOCKSTEP

SIMULATOR_TOPIC = "plant/simulator"


def announce(node: Node, simulator: str) -> None:
    """Publish one of `wiring.SIMULATORS`, for as long as the node lives."""
    node.create_publisher(String, SIMULATOR_TOPIC, LOCKSTEP).publish(String(data=simulator))


def on_announcement(node: Node, callback: Callable[[str], None]) -> None:
    node.create_subscription(String, SIMULATOR_TOPIC, lambda heard: callback(heard.data), LOCKSTEP)
