"""Tells what kind of DDS packet each one on a test network's radio is. It runs on the switch."""

import json
import socket
import sys
import time
from typing import NamedTuple

DATA, CONTROL, ANNOUNCEMENT, DISCOVERY, OTHER = KINDS = (
    "data",
    "acknowledgement",  # Or a heartbeat, which asks for one.
    "announcement",
    "discovery",
    "other",  # ARP and IGMP.
)

_EVERY_PROTOCOL, _ETHERNET, _UDP_PAYLOAD = 3, 14, 42
_IP, _FRAGMENT_OFFSET, _MULTICAST = 0x800, 0x1FFF, 224
# Numbers from the RTPS specification: for each kind of submessage, where its writer's id is.
_RTPS_HEADER, _DATA = 20, 0x15
_WRITER_AT = {0x06: 8, 0x07: 8, 0x08: 8, _DATA: 12}
_ANNOUNCER, _BUILT_IN = bytes([0, 1, 0, 0xC2]), 0xC0


class Packet(NamedTuple):
    time: float
    kind: str
    #: From the IP header up.
    size: int
    #: Whether it holds the text that was looked for.
    found: bool
    #: Where it went.
    multicast: bool
    port: int


class Sniffer:
    """Sees each packet from a radio host to another, or to a multicast group, once."""

    def __init__(self, processes, network, text="et_fleet: "):
        wired = [host.address for host in network.hosts.values() if host.port.startswith("wire")]
        command = network.switch.command(sys.executable, __file__, text, *wired)
        self._process = processes.start(command)

    @property
    def ready(self):
        return bool(self._process.output)

    @property
    def packets(self):
        return [Packet(*json.loads(line)) for line in self._process.output.split("\n")[1:-1]]


def _kind(payload):
    if not payload.startswith(b"RTPS"):
        return OTHER
    kinds, at = [], _RTPS_HEADER
    while at + 4 <= len(payload):
        submessage, order = payload[at], "little" if payload[at + 1] & 1 else "big"
        writer = payload[at + _WRITER_AT.get(submessage, len(payload)) :][:4]
        if writer and writer[-1] >= _BUILT_IN:
            kinds.append(ANNOUNCEMENT if writer == _ANNOUNCER else DISCOVERY)
        elif writer:
            kinds.append(DATA if submessage == _DATA else CONTROL)
        at += 4 + (int.from_bytes(payload[at + 2 : at + 4], order) or len(payload))
    return min(kinds, key=KINDS.index, default=OTHER)


def _main(text, *wired):
    unwanted, datagrams = set(map(socket.inet_aton, wired)), {}
    tap = socket.socket(socket.AF_PACKET, socket.SOCK_RAW, socket.htons(_EVERY_PROTOCOL))
    tap.setsockopt(socket.SOL_SOCKET, 33, 2**26)  # SO_RCVBUFFORCE: miss nothing under load.
    print("ready", flush=True)
    while True:
        frame, (cable, protocol, direction, *_) = tap.recvfrom(2**17)
        target = frame[30:34] if protocol == _IP else frame[38:42]  # Of IP, or else of ARP.
        sent_by_radio = cable.startswith("radio") and direction != socket.PACKET_OUTGOING
        if sent_by_radio and target not in unwanted:
            if not (protocol == _IP and _number(frame[20:22]) & _FRAGMENT_OFFSET):
                # Only the first fragment of a datagram has its headers.
                datagrams[cable] = _kind(frame[_UDP_PAYLOAD:]), _number(frame[36:38])
            (kind, port), size = datagrams[cable], len(frame) - _ETHERNET
            found, multicast = text.encode() in frame, target[0] >= _MULTICAST
            packet = Packet(time.monotonic(), kind, size, found, multicast, port)
            print(json.dumps(packet), flush=True)


def _number(field):
    return int.from_bytes(field, "big")


if __name__ == "__main__":
    _main(*sys.argv[1:])
