"""Tells a simulator how far this process's nodes have got, so that it can wait for them."""

from typing import Any

from et_msgs.msg import Progress
from rclpy.node import Node

from et_agent.qos import LOCKSTEP

PROGRESS_TOPIC = "plant/progress"
#: Carries a scenario's changes of shape. The leader counts each one as a message heard.
SCRIPTED_SHAPE_TOPIC = "plant/shape"


class Lockstep:
    """Counts the messages of all nodes in a process, and reports once each has had its sample.

    The simulator gives every node exactly one sample a tick.
    """

    def __init__(self) -> None:
        self._progress = Progress()
        self._publisher: Any = None
        self._robots = self._samples = self._commands = self._sent = self._heard = 0

    def join(self, node: Node) -> None:
        self._robots += 1
        self._progress.robots = self._robots
        if self._publisher is None:
            self._progress.group = node.get_name()
            self._publisher = node.create_publisher(Progress, PROGRESS_TOPIC, LOCKSTEP)

    def sampled(self, commanded: bool, sent: bool) -> None:
        self._samples += 1
        self._commands += commanded
        self._sent += sent
        self._report()

    def heard(self) -> None:
        self._heard += 1
        self._report()

    def _report(self) -> None:
        if self._samples % self._robots == 0:
            progress = self._progress
            progress.samples, progress.commands = self._samples, self._commands
            progress.sent, progress.heard = self._sent, self._heard
            self._publisher.publish(progress)
