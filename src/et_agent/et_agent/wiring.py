"""What the ROS graph shows to be wrong with a node's own topics, each cause with its cure."""

import posixpath
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from rclpy.node import Node
from rclpy.qos import DurabilityPolicy as Durability
from rclpy.qos import ReliabilityPolicy as Reliability

_NEVER = 10**18  # Nanoseconds. Each middleware writes "no deadline" as its own large number.


def sensor_troubles(
    node: Node, subscription: Any, kinds: Mapping[str, Any], alone: bool
) -> Iterator[str]:
    """Check the sensor topic. `kinds` are all sensor types; `alone` forbids a second publisher."""
    topic, ours = subscription.topic_name, _type_name(subscription.msg_type)
    ends = node.get_publishers_info_by_topic(topic)
    if not ends:
        nearest = _nearest(node, topic, ours)
        yield f"no one publishes {topic}; start the driver, or set sensor.topic{nearest}"
    for end in _of_another_type(ends, ours):
        yield (
            f"{_named(end)} publishes {end.topic_type} on {topic}, but this node reads {ours}; "
            f"{_cure('sensor', end.topic_type, kinds)}"
        )
    fitting = [end for end in ends if end.topic_type == ours]
    if alone and len(fitting) > 1:
        yield (
            f"{topic} has {len(fitting)} publishers ({_all_named(fitting)}); give each robot a "
            "sensor.topic or a ROS domain of its own. A publisher that was killed still counts "
            "for 20 s"
        )


def command_troubles(node: Node, publisher: Any, kinds: Mapping[str, Any]) -> Iterator[str]:
    topic, ours = publisher.topic_name, _type_name(publisher.msg_type)
    ends = node.get_subscriptions_info_by_topic(topic)
    if not ends:
        nearest = _nearest(node, topic, ours)
        yield f"no one subscribes to {topic}; start the driver, or set command.topic{nearest}"
    for end in _of_another_type(ends, ours):
        yield (
            f"{_named(end)} expects {end.topic_type} on {topic}, but this node sends {ours}; "
            f"{_cure('command', end.topic_type, kinds)}"
        )
    for end in ends:
        if clash := _clash(publisher.qos_profile, end.qos_profile):
            yield f"{_named(end)} cannot hear {topic}: {clash}; make it subscribe with default QoS"
    own = node.get_fully_qualified_name()
    if rivals := [end for end in node.get_publishers_info_by_topic(topic) if _named(end) != own]:
        yield (
            f"{topic} has a second publisher ({_all_named(rivals)}); stop that publisher, "
            "combine the two with twist_mux, or give each robot a command.topic or a ROS domain "
            "of its own"
        )


def pause_troubles(node: Node, subscription: Any) -> Iterator[str]:
    topic, ours = subscription.topic_name, _type_name(subscription.msg_type)
    for end in node.get_publishers_info_by_topic(topic):
        if end.topic_type != ours or _clash(end.qos_profile, subscription.qos_profile):
            yield (
                f"{_named(end)} cannot be heard on {topic}; make it publish {ours} with "
                "reliable QoS"
            )


def has_another_version(node: Node, own_topic: str, topic: str) -> bool:
    """Whether all publishers of `topic` define its message differently from this node.

    The node must publish the same type on `own_topic`. Humble does not tell versions apart.
    """
    name = node.get_fully_qualified_name()
    ends = node.get_publishers_info_by_topic(own_topic)
    ours = {_version(end) for end in ends if _named(end) == name}
    theirs = {_version(end) for end in node.get_publishers_info_by_topic(topic)}
    return bool(ours and theirs) and None not in ours | theirs and ours.isdisjoint(theirs)


def _version(end: Any) -> bytes | None:
    """Return the hash of an endpoint's message definition, if it has announced one."""
    found = getattr(end, "topic_type_hash", None)
    return bytes(found.value) if found and found.version > 0 else None


def _of_another_type(ends: Sequence[Any], ours: str) -> Iterator[Any]:
    """Return the endpoints of another type, except those whose node also offers our type."""
    served = {_named(end) for end in ends if end.topic_type == ours}
    return (end for end in ends if _named(end) not in served)


def _cure(part: str, theirs: str, kinds: Mapping[str, Any]) -> str:
    for name in kinds:
        if getattr(kinds.get(name), "message", None) == theirs:
            return f"set robot.{part}.type to {name}, and design again"
    return f"convert the messages, or add a {part} type for them"


def _clash(offered: Any, wanted: Any) -> str:
    """Say why two QoS profiles do not match. rclpy's own check mistakes "no deadline" for one."""
    if (offered.reliability, wanted.reliability) == (Reliability.BEST_EFFORT, Reliability.RELIABLE):
        return "it asks for reliable delivery"
    if (offered.durability, wanted.durability) == (Durability.VOLATILE, Durability.TRANSIENT_LOCAL):
        return "it asks for transient local durability"
    return "it asks for a deadline" if 0 < wanted.deadline.nanoseconds < _NEVER else ""


def _nearest(node: Node, topic: str, kind: str) -> str:
    """Suggest a topic of the right type, from under the robot's name or the root namespace."""
    robot = node.get_fully_qualified_name() + "/"
    for other, types in node.get_topic_names_and_types():
        bare = other == "/" + posixpath.basename(topic)
        if other != topic and kind in types and (bare or other.startswith(robot)):
            return f" (did you mean {other}?)"
    return ""


def _type_name(kind: Any) -> str:
    return f"{kind.__module__.partition('.')[0]}/msg/{kind.__name__}"


def _named(end: Any) -> str:
    if end.node_name.startswith("_NODE_NAME_UNKNOWN"):
        return "a program"
    return str(posixpath.join(end.node_namespace, end.node_name))


def _all_named(ends: Sequence[Any]) -> str:
    names = sorted(map(_named, ends))
    return ", ".join(names[:4] + ["…"] * (len(names) > 4))
