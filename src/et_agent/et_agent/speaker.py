"""Publishes a robot's broadcasts, and repeats the few that must not be lost."""

import time

from et_msgs.msg import Broadcast
from rclpy.node import Node

from et_agent.conversion import to_ros
from et_agent.qos import speaker_qos
from et_agent.repair import quicken_repair
from et_core.agent import Agent
from et_core.broadcasts import Reason
from et_core.interface import Interface, broadcast_topic
from et_core.message import Message

#: How often a farewell is repeated, and the shortest gap in seconds. At 20% loss, all are lost
#: about once in 80,000 times. Together they last longer than a short burst of loss.
_FAREWELL_REPEATS, _FAREWELL_GAP = 6, 0.1
_COUNT_PERIOD = 0.04  # Seconds between two counts of the listeners.


class Speaker:
    """Publishes on a robot's z topic. DDS resends nothing to a best-effort listener.

    So the agent "greets": it sends several new broadcasts when a listener appears, and when it
    pauses, resumes, loses the leader or finds it again. A halted agent sends nothing new, so its
    "farewell", the broadcast that says it has stopped, is repeated instead.
    """

    def __init__(self, node: Node, agent: Agent, interface: Interface) -> None:
        self._agent, self._lossless = agent, interface.lockstep
        topic = broadcast_topic(agent.robot.name)
        if interface.qos.acknowledges and not interface.lockstep:
            quicken_repair(node, topic)
        self.publisher = node.create_publisher(Broadcast, topic, speaker_qos(interface))
        self._listeners, self._counted_at = 0, 0.0
        self._status: tuple[bool, bool] | None = None
        self._last, self._said_at, self._repeats = Broadcast(), 0.0, 0

    @property
    def leaving(self) -> bool:
        """Whether a farewell is still to be repeated."""
        return bool(self._repeats and self.publisher.get_subscription_count())

    def say(self, message: Message) -> None:
        broadcast = to_ros(message)
        self.publisher.publish(broadcast)
        if self._lossless:
            return
        is_farewell = message.cut_off and message.reason == Reason.STATUS
        self._last, self._said_at = broadcast, time.monotonic()
        self._repeats = _FAREWELL_REPEATS if is_farewell else 0
        if (status := (message.paused, message.cut_off)) != self._status:
            self._status = status
            self._agent.greet()

    def attend(self) -> None:
        """Greet new listeners and repeat a farewell. It is cheap enough for each sample."""
        now = time.monotonic()
        if self._lossless or now - self._counted_at < _COUNT_PERIOD:
            return
        before, self._counted_at = self._listeners, now
        self._listeners = self.publisher.get_subscription_count()
        if self._listeners > before:
            self._agent.greet()
        if self._repeats and now - self._said_at >= _FAREWELL_GAP:
            self._repeats, self._said_at = self._repeats - 1, now
            self.publisher.publish(self._last)
