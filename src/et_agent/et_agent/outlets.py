"""Where a node's diagnostics go: to the fleet over DDS, or only to its own machine."""

import hashlib
import socket
from collections.abc import Callable
from contextlib import suppress

from diagnostic_msgs.msg import DiagnosticArray
from rclpy.node import Node
from rclpy.serialization import serialize_message

from et_agent.qos import DIAGNOSTICS

DIAGNOSTICS_TOPIC = "/diagnostics"

_WAITING_READERS = 16


def local_address(domain: int, node: str) -> str:
    """Return the abstract Unix socket at which the node of this full name reports locally."""
    return "\0et-fleet-" + hashlib.sha256(f"{domain}{node}".encode()).hexdigest()


class FleetOutlet:
    """Publishes on /diagnostics, while anyone subscribes."""

    def __init__(self, node: Node) -> None:
        self._publisher = node.create_publisher(DiagnosticArray, DIAGNOSTICS_TOPIC, DIAGNOSTICS)

    def offer(self, report: Callable[[], DiagnosticArray]) -> None:
        if self._publisher.get_subscription_count():
            self._publisher.publish(report())

    def close(self) -> None:
        """The publisher ends with its node."""


class LocalOutlet:
    """Gives one report to each reader that has connected to a Unix socket.

    DDS cannot confine one topic to a machine. Even a second participant that discovers only
    localhost answers a machine that names this one as a static peer.
    """

    def __init__(self, node: Node) -> None:
        name = node.get_fully_qualified_name()
        self._socket = socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET)
        self._socket.setblocking(False)
        try:
            self._socket.bind(local_address(node.context.get_domain_id(), name))
            self._socket.listen(_WAITING_READERS)
        except OSError as error:
            node.get_logger().warning(
                f"cannot offer local diagnostics ({error}); check that {name} is not running twice"
            )

    def offer(self, report: Callable[[], DiagnosticArray]) -> None:
        data = b""
        for _ in range(_WAITING_READERS):
            try:
                reader, _ = self._socket.accept()
            except OSError:  # No one is waiting.
                return
            data = data or serialize_message(report())
            with reader, suppress(OSError):
                reader.send(data, socket.MSG_DONTWAIT | socket.MSG_NOSIGNAL)

    def close(self) -> None:
        self._socket.close()
