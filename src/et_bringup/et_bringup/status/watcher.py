"""Gathers what the ROS graph, /diagnostics and this machine's local reports say of a fleet."""

import posixpath
import socket
import time
from collections import Counter
from collections.abc import Mapping
from contextlib import ExitStack, suppress
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import NodeNameNonExistentError
from rclpy.qos import QoSProfile, ReliabilityPolicy
from rclpy.serialization import deserialize_message

from et_agent.health import Health, from_status
from et_agent.outlets import DIAGNOSTICS_TOPIC, local_address
from et_agent.process import ros
from et_agent.quiet import QuietNode
from et_bringup.status.verdict import FleetStatus, Sighting, judge
from et_core.interface import broadcast_topic
from et_core.parameters import NodeConfig

_BROADCAST = "et_msgs/msg/Broadcast"
_REPORT = "diagnostic_msgs/msg/DiagnosticArray"
_OPTIONAL = {"rosgraph_msgs/msg/Clock", "std_msgs/msg/Bool"}  # These need no publisher.
# Best effort asks the radio for no acknowledgements.
_LISTENING = QoSProfile(depth=1000, reliability=ReliabilityPolicy.BEST_EFFORT)
_MISSED_REPORTS, _GRACE = 5, 1.0  # A report is forgotten after so many periods and seconds.
_LOOK_EVERY = 0.2
# With no parameter file, the list of robots counts as complete after this many seconds without a
# new one. Fast DDS takes 3 s to repeat a discovery message that was lost.
ROLL_CALL = 3.5
_LARGEST_REPORT = 2**20


class Watcher(QuietNode):
    """Listens to a fleet's diagnostics. Spin it, and call `status` regularly."""

    def __init__(
        self, fleet: str, expected: Mapping[str, NodeConfig] | None = None, **options: Any
    ) -> None:
        super().__init__("et_fleet_status", **options)
        self._fleet, self._expected = fleet, expected
        self._reports: dict[str, tuple[float, Health]] = {}
        self._asked: dict[str, socket.socket] = {}
        self.create_subscription(DiagnosticArray, DIAGNOSTICS_TOPIC, self._note, _LISTENING)

    def status(self) -> FleetStatus:
        seen, elsewhere = {}, set()
        for (name, namespace), count in Counter(self.get_node_names_and_namespaces()).items():
            with suppress(NodeNameNonExistentError):  # It has left since.
                if not (sighting := self._sight(name, namespace, count)):
                    continue
                if namespace == self._fleet:
                    seen[name] = sighting
                else:
                    elsewhere.add(namespace)
        for name in {*seen, *(self._expected or ())}:
            self._ask_locally(posixpath.join(self._fleet, name))
        for node, (arrived, health) in self._reports.items():
            namespace, name = posixpath.split(node)
            fresh = time.monotonic() - arrived <= _MISSED_REPORTS * health.period + _GRACE
            if fresh and namespace == self._fleet:
                sighting = seen.setdefault(name, Sighting())
                sighting.health, sighting.neighbours = health, list(health.neighbours)
        return judge(self._fleet, seen, self._expected, sorted(elsewhere))

    def destroy_node(self) -> None:
        for connection in self._asked.values():
            connection.close()
        super().destroy_node()

    def _note(self, report: DiagnosticArray) -> None:
        for health in filter(None, map(from_status, report.status)):
            self._reports[health.node] = time.monotonic(), health

    def _sight(self, name: str, namespace: str, count: int) -> Sighting | None:
        """Return what the ROS graph shows of a node, or None if it has no robot's z topic."""
        published = dict(self.get_publisher_names_and_types_by_node(name, namespace))
        if _BROADCAST not in published.get(posixpath.join(namespace, broadcast_topic(name)), ()):
            return None
        reports = any(_REPORT in types for types in published.values())
        sighting = Sighting(nodes=count, publishes_diagnostics=reports)
        for topic, types in self.get_subscriber_names_and_types_by_node(name, namespace):
            if _BROADCAST in types:
                sender = posixpath.basename(posixpath.dirname(topic))
                sighting.neighbours.append(sender)
            elif not _OPTIONAL & {*types} and not self.count_publishers(topic):
                sighting.unfed.append(topic)
        return sighting

    def _ask_locally(self, node: str) -> None:
        """Connect to the node's socket if it is on this machine, or take its answer."""
        try:
            if node not in self._asked:
                self._asked[node] = socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET)
                self._asked[node].setblocking(False)
                self._asked[node].connect(local_address(self.context.get_domain_id(), node))
            self._note(
                deserialize_message(self._asked[node].recv(_LARGEST_REPORT), DiagnosticArray)
            )
        except BlockingIOError:
            return
        except (OSError, RuntimeError):  # No such socket, or no report came out of it.
            pass
        if connection := self._asked.pop(node, None):
            connection.close()


def watch(fleet: str, expected: Mapping[str, NodeConfig] | None, timeout: float) -> FleetStatus:
    """Return the fleet's status as soon as it is healthy, or else after `timeout` seconds."""
    with ExitStack() as cleanup:
        cleanup.enter_context(ros([]))
        watcher, executor = Watcher(fleet, expected), SingleThreadedExecutor()
        cleanup.callback(watcher.destroy_node)
        cleanup.callback(executor.shutdown)
        executor.add_node(watcher)
        started = changed = time.monotonic()
        names: set[str] = set()
        while True:
            look_at = time.monotonic() + _LOOK_EVERY
            while (now := time.monotonic()) < look_at:
                executor.spin_once(timeout_sec=look_at - now)
            status = watcher.status()
            if names != status.robots.keys():
                names, changed = set(status.robots), now
            complete = expected is not None or now - changed > ROLL_CALL
            if (complete and not status.problems) or now - started > timeout:
                return status
