"""Whether a neighbour's broadcasts come from its own node, or are replayed."""

from rclpy.node import Node

from et_core.interface import broadcast_topic


class Source:
    """A bag that is played at its true speed looks just like a robot whose clock is behind.

    Only the ROS graph tells them apart. It does not say which publisher sent a message, so a boot
    id counts as the neighbour's own once it has been heard while no other node had the topic.
    """

    def __init__(self, node: Node, neighbour: str) -> None:
        self._node, self._neighbour = node, neighbour
        self._topic = node.resolve_topic_name(broadcast_topic(neighbour))
        self._own_boot: int | None = None

    def is_own_node(self, boot_id: int) -> bool:
        """This asks the graph only for a boot id that is not known to be the neighbour's."""
        if boot_id != self._own_boot:
            publishers = self._node.get_publishers_info_by_topic(self._topic)
            if {each.node_name for each in publishers} == {self._neighbour}:
                self._own_boot = boot_id
        return boot_id == self._own_boot
