"""Gives a run a DDS domain of its own, whose traffic stays on this machine."""

import os
import random
import socket
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from et_core.errors import RunError

#: Fast DDS looks for this many participants on localhost, unless a profile says otherwise.
USUAL_PARTICIPANTS = 32
#: One domain's UDP ports have room for this many.
MOST_PARTICIPANTS = 119

_DOMAINS = range(1, 101)  # Higher ones reach into Linux's ephemeral ports.
_NETWORK_VARIABLES = (
    "ROS_STATIC_PEERS",
    "ROS_DISCOVERY_SERVER",
    "ROS_SECURITY_ENABLE",
    "FASTRTPS_DEFAULT_PROFILES_FILE",
    "FASTDDS_DEFAULT_PROFILES_FILE",
    "CYCLONEDDS_URI",
)
_WIDE_PROFILE = f"""<?xml version="1.0"?>
<profiles xmlns="http://www.eprosima.com">
  <transport_descriptors><transport_descriptor>
    <transport_id>loopback</transport_id><type>UDPv4</type>
    <maxInitialPeersRange>{MOST_PARTICIPANTS}</maxInitialPeersRange>
    <interfaceWhiteList><address>127.0.0.1</address></interfaceWhiteList>
  </transport_descriptor></transport_descriptors>
  <participant profile_name="loopback" is_default_profile="true"><rtps>
    <userTransports><transport_id>loopback</transport_id></userTransports>
    <useBuiltinTransports>false</useBuiltinTransports>
    <builtin>
      <metatrafficUnicastLocatorList><locator><udpv4/></locator></metatrafficUnicastLocatorList>
      <initialPeersList><locator><udpv4><address>127.0.0.1</address></udpv4></locator></initialPeersList>
    </builtin>
  </rtps></participant>
</profiles>
"""


@contextmanager
def private_domain(wanted: int | None = None) -> Iterator[int]:
    """Point `os.environ` at a localhost-only domain: a free one, unless one is `wanted`."""
    before = dict(os.environ)
    with ExitStack() as held:
        domain = _claim(held) if wanted is None else wanted
        for name in _NETWORK_VARIABLES:
            os.environ.pop(name, None)
        os.environ.update(ROS_DOMAIN_ID=str(domain), ROS_AUTOMATIC_DISCOVERY_RANGE="LOCALHOST")
        if os.environ.get("ROS_DISTRO") == "humble":
            os.environ["ROS_LOCALHOST_ONLY"] = "1"
        try:
            yield domain
        finally:
            os.environ.clear()
            os.environ.update(before)


def widen_discovery(folder: Path) -> None:
    """Inside `private_domain`, let Fast DDS find more than `USUAL_PARTICIPANTS`, on loopback."""
    from rclpy.utilities import get_rmw_implementation_identifier

    if "fastrtps" in get_rmw_implementation_identifier():
        profile = folder / "loopback.xml"
        profile.write_text(_WIDE_PROFILE)
        os.environ.pop("ROS_LOCALHOST_ONLY", None)
        os.environ.update(
            ROS_AUTOMATIC_DISCOVERY_RANGE="SYSTEM_DEFAULT",
            FASTRTPS_DEFAULT_PROFILES_FILE=str(profile),
            FASTDDS_DEFAULT_PROFILES_FILE=str(profile),
        )


def _claim(held: ExitStack) -> int:
    """Take a domain that no other run holds and no DDS participant is on.

    The claim is an abstract socket, so it ends with this process however that ends.
    """
    for domain in random.SystemRandom().sample(_DOMAINS, len(_DOMAINS)):
        if str(domain) == os.environ.get("ROS_DOMAIN_ID"):
            continue
        claim = held.enter_context(socket.socket(socket.AF_UNIX))
        try:
            claim.bind(f"\0et-fleet-domain-{domain}")
            with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
                probe.bind(("127.0.0.1", 7410 + 250 * domain))  # The first participant's port.
        except OSError:
            claim.close()
        else:
            return domain
    raise RunError("found no free DDS domain on localhost; choose one with --domain")
