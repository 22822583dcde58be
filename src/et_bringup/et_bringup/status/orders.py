"""Pauses and resumes robots, and waits until they say so themselves."""

import posixpath
import time
from collections.abc import Collection, Sequence
from contextlib import ExitStack
from functools import partial
from typing import Any

from rclpy.duration import Duration
from rclpy.executors import SingleThreadedExecutor
from std_msgs.msg import Bool, String

from et_agent.pausing import HELD
from et_agent.process import ros
from et_agent.qos import MODE, ORDERS
from et_agent.quiet import QuietNode
from et_agent.repair import quicken_repair
from et_bringup.status.watcher import ROLL_CALL
from et_core.config import LEADER
from et_core.interface import OPERATOR, mode_topic, pause_topic

_REPEAT_EVERY = 0.05
_MOVING = ("tracking", "degraded")


class Operator(QuietNode):
    """Gives one order to the robots `named`. One to the leader concerns the whole fleet.

    It must be spun, and told to `repeat` until nothing is `awaited`.
    """

    def __init__(
        self, pause: bool, named: Sequence[str], expected: Collection[str] = (), **options: Any
    ) -> None:
        super().__init__(OPERATOR, **options)
        self._pause, self._named = pause, named
        #: What each robot that is concerned last said, or None.
        self.modes: dict[str, str | None] = {}
        self._senders, self._sent = {}, set[str]()
        for name in named:
            quicken_repair(self, pause_topic(name))
            self._senders[name] = self.create_publisher(Bool, pause_topic(name), ORDERS)
        for name in (*named, *(expected if LEADER in named else ())):
            self._listen(name)

    def repeat(self) -> None:
        for name, sender in list(self._senders.items()):
            if name not in self._sent or not sender.wait_for_all_acked(Duration()):
                if name not in self._sent and sender.get_subscription_count():
                    sender.publish(Bool(data=self._pause))
                    self._sent.add(name)
            elif self._obeys(name):
                del self._senders[name]
            else:  # Someone else has acknowledged it, or the answer is on its way.
                sender.publish(Bool(data=self._pause))
        if LEADER in self._named:
            for topic, _ in self.get_topic_names_and_types():
                name = posixpath.basename(posixpath.dirname(topic))
                if topic == posixpath.join(self.get_namespace(), name, "z"):
                    self._listen(name)

    @property
    def awaited(self) -> list[str]:
        return [name for name in self.modes if name in self._senders or not self._obeys(name)]

    def _obeys(self, name: str) -> bool:
        if (mode := self.modes[name]) is None:
            return False
        if name in self._named:
            return (mode == HELD) == self._pause and not self._still_paused(mode)
        return mode not in _MOVING if self._pause else not self._still_paused(mode)

    def _still_paused(self, mode: str) -> bool:
        return LEADER in self._named and not self._pause and mode == "paused"

    def _listen(self, name: str) -> None:
        if name not in self.modes:
            self.modes[name] = None
            self.create_subscription(String, mode_topic(name), partial(self._note, name), MODE)

    def _note(self, name: str, mode: String) -> None:
        self.modes[name] = mode.data


def give_order(
    pause: bool, named: Sequence[str], fleet: str, expected: Collection[str], timeout: float
) -> tuple[dict[str, str | None], list[str]]:
    """Return each robot's mode, and the robots that had not confirmed after `timeout` seconds."""
    with ExitStack() as cleanup:
        cleanup.enter_context(ros([]))
        operator = Operator(pause, named, expected, namespace=fleet)
        executor = SingleThreadedExecutor()
        cleanup.callback(operator.destroy_node)
        cleanup.callback(executor.shutdown)
        executor.add_node(operator)
        started = time.monotonic()
        while True:
            operator.repeat()
            repeat_at = time.monotonic() + _REPEAT_EVERY
            while (now := time.monotonic()) < repeat_at:
                executor.spin_once(timeout_sec=repeat_at - now)
            complete = expected or LEADER not in named or now - started > ROLL_CALL
            if (complete and not operator.awaited) or now - started > timeout:
                return operator.modes, operator.awaited
