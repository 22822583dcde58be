"""Makes Fast DDS repair a lost message of one topic quickly.

A reliable writer resends only after its next heartbeat, by default 3 s later. ROS has no
setting for that, but gives a publisher the XML profile that is named after its topic. Adding
one in memory, beside those of the user, needs no file and no environment variable.
"""

import ctypes
from collections.abc import Iterator
from contextlib import suppress
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from rclpy.node import Node

from et_agent.profiles import loaded_library, users_profiles
from et_core.broadcasts import REPAIR_PERIOD
from et_core.stamps import SECOND, nanoseconds

# Two functions of its public C++ interface, whose symbols are the same in versions 2 and 3.
_FACTORY = "_ZN8eprosima7fastdds3dds24DomainParticipantFactory"
_GET_INSTANCE, _LOAD_STRING = "12get_instanceEv", "24load_XML_profiles_stringEPKcm"
#: By the library's name, which changed in version 3.
_HEARTBEAT = {"FASTRTPS": "heartbeatPeriod", "FASTDDS": "heartbeat_period"}

_quickened: set[str] = set()


def quicken_repair(node: Node, topic: str) -> None:
    """Shorten Fast DDS's heartbeat for a topic. Call this before creating its publisher."""
    topic = node.resolve_topic_name(topic)
    if topic in _quickened or not (library := loaded_library()):
        return
    _quickened.add(topic)
    try:
        if profile := writer_profile(topic, library.name):
            _load(library.path, profile)
    except (OSError, AttributeError) as error:
        node.get_logger().warning(
            f"a lost broadcast on {topic} will take up to 3 s to be resent ({error}); give "
            f"that topic's writer a heartbeat period of {REPAIR_PERIOD:g} s in a Fast DDS profile"
        )


def writer_profile(topic: str, library: str) -> bytes | None:
    """Return the user's default writer profile, if any, with a quick heartbeat for this topic.

    None means that the user has chosen this topic's profile, or every writer's heartbeat.
    """
    writer = Element("data_writer")
    for theirs in _users_writers(library):
        if theirs.get("profile_name") == topic:
            return None
        if theirs.get("is_default_profile") == "true":
            writer = theirs
    if (times := writer.find("times")) is None:
        times = SubElement(writer, "times")
    if times.find(_HEARTBEAT[library]) is not None:
        return None
    writer.attrib = {"profile_name": topic}
    period = SubElement(times, _HEARTBEAT[library])
    seconds, rest = divmod(nanoseconds(REPAIR_PERIOD), SECOND)
    SubElement(period, "sec").text, SubElement(period, "nanosec").text = str(seconds), str(rest)
    profiles = Element("profiles")
    profiles.append(writer)
    return ElementTree.tostring(profiles)


def _users_writers(library: str) -> Iterator[Element]:
    """Yield the writer profiles of the files that Fast DDS has loaded."""
    for file in users_profiles(library):
        with suppress(OSError, ElementTree.ParseError):  # Fast DDS has said so already.
            root = ElementTree.parse(file).getroot()
            for element in root.iter():
                element.tag = element.tag.rpartition("}")[2]
            for profiles in root.iter("profiles"):
                yield from (each for each in profiles if each.tag in ("data_writer", "publisher"))


def _load(path: str, profile: bytes) -> None:
    library = ctypes.CDLL(path)
    get_instance, load = library[_FACTORY + _GET_INSTANCE], library[_FACTORY + _LOAD_STRING]
    get_instance.restype = ctypes.c_void_p
    load.argtypes = ctypes.c_void_p, ctypes.c_char_p, ctypes.c_size_t
    if load(get_instance(), profile, len(profile)):
        raise OSError("Fast DDS refused the profile")
