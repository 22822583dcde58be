"""Nodes that pass the messages of ours and compute nothing, on the same executor and QoS.

`fleet FOLLOWERS TICKS` is a plant and its robots in one process. `follower NAME NEIGHBOUR...` is
one robot's node, and `actuator NAME` takes its commands.
"""

import sys
from collections.abc import Iterator
from typing import Any

from rclpy.node import Node
from sensor_msgs.msg import JointState
from std_msgs.msg import Float64MultiArray

from et_agent.process import run_nodes
from et_agent.qos import COMMANDS, LOCKSTEP, NEWEST, listener_qos, speaker_qos
from et_agent.quiet import QuietNode
from et_core.interface import Interface, Qos, broadcast_topic

_WIRING = Interface(qos=Qos(profile="best_effort"))  # As for a scenario that names no profile.


def _echo(name: str, sensor_qos: Any, command_qos: Any) -> Node:
    node, command = QuietNode(name), Float64MultiArray(data=[0.0])
    actuator = node.create_publisher(Float64MultiArray, f"{name}/command", command_qos)
    topic = f"{name}/joint_states"
    node.create_subscription(JointState, topic, lambda _: actuator.publish(command), sensor_qos)
    return node


class _Plant(QuietNode):
    """Sends the next samples when every follower has answered the last."""

    def __init__(self, followers: list[str], ticks: int) -> None:
        super().__init__("plant")
        self._followers, self._awaited = len(followers), len(followers) * ticks
        self._sample = JointState(name=["hinge"], position=[0.0], velocity=[0.0])
        self._sensors = [
            self.create_publisher(JointState, f"{name}/joint_states", LOCKSTEP)
            for name in ("leader", *followers)
        ]
        for name in followers:
            self.create_subscription(Float64MultiArray, f"{name}/command", self._count, LOCKSTEP)
        self._tick()

    def finished(self) -> bool:
        return not self._awaited

    def _count(self, _: Float64MultiArray) -> None:
        self._awaited -= 1
        if self._awaited and self._awaited % self._followers == 0:
            self._tick()

    def _tick(self) -> None:
        for sensor in self._sensors:
            sensor.publish(self._sample)


def fleet(followers: str, ticks: str) -> Iterator[Node]:
    names = [f"follower_{number + 1}" for number in range(int(followers))]
    yield (leader := QuietNode("leader"))
    leader.create_subscription(JointState, "leader/joint_states", lambda _: None, LOCKSTEP)
    yield from (_echo(name, LOCKSTEP, LOCKSTEP) for name in names)
    yield _Plant(names, int(ticks))


def follower(name: str, *neighbours: str) -> Iterator[Node]:
    from et_msgs.msg import Broadcast

    yield (node := _echo(name, NEWEST, COMMANDS))
    node.create_publisher(Broadcast, broadcast_topic(name), speaker_qos(_WIRING))
    for neighbour in neighbours:
        for qos in listener_qos(_WIRING):
            node.create_subscription(Broadcast, broadcast_topic(neighbour), lambda _: None, qos)


def actuator(name: str) -> Iterator[Node]:
    yield (node := QuietNode("actuator"))
    node.create_subscription(Float64MultiArray, f"{name}/command", lambda _: None, NEWEST)


if __name__ == "__main__":
    role, *arguments = sys.argv[1 : sys.argv.index("--ros-args")]
    make: Any = {"fleet": fleet, "follower": follower, "actuator": actuator}[role]
    raise SystemExit(run_nodes(lambda: make(*arguments)))
