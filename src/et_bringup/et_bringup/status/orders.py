"""Pauses and resumes robots or changes their shape, and waits until they confirm it."""

import posixpath
import time
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import Any, TypeVar

from rclpy.duration import Duration
from rclpy.executors import SingleThreadedExecutor
from std_msgs.msg import Bool, String

from et_agent.pausing import HELD
from et_agent.process import ros
from et_agent.qos import MODE, ORDERS
from et_agent.quiet import QuietNode
from et_bringup.status.watcher import ROLL_CALL
from et_core.config import LEADER
from et_core.interface import OPERATOR, mode_topic, pause_topic, shape_topic, shapes_topic

_REPEAT_EVERY = 0.05
_MOVING = ("tracking", "degraded")


class Operator(QuietNode):
    """Pauses or resumes the robots `named`. An order to the leader applies to the whole fleet.

    Spin it, and call `repeat` until `awaited` is empty.
    """

    def __init__(
        self, pause: bool, named: Sequence[str], expected: Collection[str] = (), **options: Any
    ) -> None:
        super().__init__(OPERATOR, **options)
        self._pause, self._named = pause, named
        #: The last mode heard from each robot that the order affects, or None.
        self.modes: dict[str, str | None] = {}
        self._senders, self._sent = {}, set[str]()
        for name in named:
            self._senders[name] = self.create_publisher(Bool, pause_topic(name), ORDERS)
        for name in (*named, *(expected if LEADER in named else ())):
            self._listen(name)

    def repeat(self) -> None:
        for name, sender in list(self._senders.items()):
            if name in self._sent and sender.wait_for_all_acked(Duration()) and self._obeys(name):
                del self._senders[name]
            elif sender.get_subscription_count():  # DDS itself would resend it only after 3 s.
                sender.publish(Bool(data=self._pause))
                self._sent.add(name)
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


class ShapeOperator(QuietNode):
    """Asks the leader to take a `shape`, once the leader has listed that shape."""

    def __init__(self, shape: str | None, **options: Any) -> None:
        super().__init__(OPERATOR, **options)
        self._shape = shape
        #: The leader's last list of shapes, the current one first.
        self.shapes: list[str] = []
        self._sender = self.create_publisher(String, shape_topic(LEADER), ORDERS)
        self.create_subscription(String, shapes_topic(LEADER), self._note, MODE)

    def repeat(self) -> None:
        if self._shape in self.shapes[1:]:
            self._sender.publish(String(data=self._shape))

    def _note(self, shapes: String) -> None:
        self.shapes = shapes.data.split()


OperatorT = TypeVar("OperatorT", Operator, ShapeOperator)


def give_order(
    pause: bool, named: Sequence[str], fleet: str, expected: Collection[str], timeout: float
) -> tuple[dict[str, str | None], list[str]]:
    """Return each robot's mode, and the robots that had not confirmed after `timeout` seconds."""
    with _spun(lambda: Operator(pause, named, expected, namespace=fleet)) as (operator, rounds):
        for waited in rounds:
            complete = expected or LEADER not in named or waited > ROLL_CALL
            if (complete and not operator.awaited) or waited > timeout:
                break
        return operator.modes, operator.awaited


def order_shape(shape: str | None, fleet: str, timeout: float) -> list[str]:
    """Return the leader's shapes, the current one first. The list is empty with no answer."""
    with _spun(lambda: ShapeOperator(shape, namespace=fleet)) as (operator, rounds):
        for waited in rounds:
            if (operator.shapes and shape not in operator.shapes[1:]) or waited > timeout:
                break
        return operator.shapes


@contextmanager
def _spun(make: Callable[[], OperatorT]) -> Iterator[tuple[OperatorT, Iterator[float]]]:
    """Yield an operator, and an iterator that repeats, listens and yields the elapsed seconds."""

    def rounds(operator: OperatorT, executor: SingleThreadedExecutor) -> Iterator[float]:
        started = time.monotonic()
        while True:
            operator.repeat()
            repeat_at = time.monotonic() + _REPEAT_EVERY
            while (now := time.monotonic()) < repeat_at:
                executor.spin_once(timeout_sec=repeat_at - now)
            yield now - started

    with ExitStack() as cleanup:
        cleanup.enter_context(ros([]))
        operator, executor = make(), SingleThreadedExecutor()
        cleanup.callback(operator.destroy_node)
        cleanup.callback(executor.shutdown)
        executor.add_node(operator)
        yield operator, rounds(operator, executor)
