"""Nodes that pass the messages of ours and compute nothing, on the same executor and QoS.

`follower NAME NEIGHBOUR...` is one robot's node, and `actuator NAME` takes its commands.
"""

import sys
from collections.abc import Iterator
from typing import Any

from rclpy.node import Node
from sensor_msgs.msg import JointState
from std_msgs.msg import Float64MultiArray

from et_agent.process import run_nodes
from et_agent.qos import COMMANDS, NEWEST, listener_qos, speaker_qos
from et_agent.quiet import QuietNode
from et_core.interface import Interface, Qos, broadcast_topic

_WIRING = Interface(qos=Qos(profile="best_effort"))  # As for a scenario that names no profile.


def follower(name: str, *neighbours: str) -> Iterator[Node]:
    from et_msgs.msg import Broadcast

    yield (node := QuietNode(name))
    command = Float64MultiArray(data=[0.0])
    commands = node.create_publisher(Float64MultiArray, f"{name}/command", COMMANDS)
    topic = f"{name}/joint_states"
    node.create_subscription(JointState, topic, lambda _: commands.publish(command), NEWEST)
    node.create_publisher(Broadcast, broadcast_topic(name), speaker_qos(_WIRING))
    for neighbour in neighbours:
        for qos in listener_qos(_WIRING):
            node.create_subscription(Broadcast, broadcast_topic(neighbour), lambda _: None, qos)


def actuator(name: str) -> Iterator[Node]:
    yield (node := QuietNode("actuator"))
    node.create_subscription(Float64MultiArray, f"{name}/command", lambda _: None, NEWEST)


if __name__ == "__main__":
    role, *arguments = sys.argv[1 : sys.argv.index("--ros-args")]
    make: Any = {"follower": follower, "actuator": actuator}[role]
    raise SystemExit(run_nodes(lambda: make(*arguments)))
