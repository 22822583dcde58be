"""Notices that a node's samples have stopped, on wall time or on a simulator's."""

import time
from collections.abc import Callable

from et_agent.quiet import QuietNode
from et_core.stamps import SECOND, nanoseconds
from et_core.troubles import Cause, Trouble

#: A simulator counts as dead after this many wall seconds without a message on /clock. A paused
#: simulator keeps repeating its time.
_DEAD_AFTER = 2.0


def no_good_sample(topic: str) -> str:
    return Trouble(f"no good sample on {topic}", Cause.NO_SAMPLE)


class Watchdog:
    """Times the sensor's silence. With `use_sim_time` it uses /clock, so a pause is no fault."""

    def __init__(self, node: QuietNode, topic: str, timeout: float) -> None:
        self._node, self._topic, self._timeout = node, topic, timeout
        self.simulated = bool(node.get_parameter("use_sim_time").value)
        clock = node.get_clock()
        #: Returns the node's present time, in nanoseconds.
        self.now: Callable[[], int] = (
            (lambda: int(clock.now().nanoseconds)) if self.simulated else time.time_ns
        )
        self._fed_at, self._fed_in_simulation = time.monotonic(), 0

    def feed(self, stamp: int) -> None:
        """Note a good sample."""
        self._fed_at = time.monotonic()
        if self.simulated:
            self._fed_in_simulation = self.now() or stamp  # /clock may not have come yet.

    def alarm(self) -> str | None:
        """Say what has fallen silent, if anything has."""
        wall, heard_at = time.monotonic(), self._node.clock_heard_at
        if heard_at is None or not self.simulated:
            silence = wall - self._fed_at
        elif wall - max(heard_at, self._fed_at) > max(_DEAD_AFTER, self._timeout):
            return (
                "the simulator is silent: nothing arrives on /clock; start the simulator and its "
                "ROS bridge"
            )
        else:
            now = self.now()
            if now < self._fed_in_simulation - nanoseconds(_DEAD_AFTER):  # Time was reset.
                self._fed_in_simulation = now
            silence = (now - self._fed_in_simulation) / SECOND
        return no_good_sample(self._topic) if silence > self._timeout else None
