"""Whether a neighbour's broadcasts come from its own node, or are replayed."""

from rclpy.node import Node

from et_core.interface import broadcast_topic


class Source:
    """Tells a live neighbour from a replayed bag, which looks like a robot whose clock is behind.

    The ROS graph lists a topic's publishers, but not which one sent a message. So a boot id counts
    as the neighbour's own once it is heard while the neighbour's node is the only publisher.
    """

    def __init__(self, node: Node, neighbour: str) -> None:
        self._node, self._neighbour = node, neighbour
        self._topic = node.resolve_topic_name(broadcast_topic(neighbour))
        self._own_boot: int | None = None

    def is_own_node(self, boot_id: int) -> bool:
        """Whether the neighbour's node sent this boot id. A known id needs no look at the graph."""
        if boot_id != self._own_boot:
            publishers = self._node.get_publishers_info_by_topic(self._topic)
            if {each.node_name for each in publishers} == {self._neighbour}:
                self._own_boot = boot_id
        return boot_id == self._own_boot
