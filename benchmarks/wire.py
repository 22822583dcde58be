"""A leader and four of the demo's pendulums in a two-way chain run on wall time at 100 Hz, each
node in a process and a network namespace of its own, on Fast DDS. Each law is designed for the
same goal, 0.001, and the last row broadcasts at every tick. Every packet from one robot to
another, or to a multicast group, is captured at the switch and counted once, from the IP header
up. The simulated sensors and actuators are wired and not counted, and no one subscribes to
diagnostics on the radio. Start-up lasts until 6 s after all the robots track, and the steady
state is the 15 s after that. "Quiet" is the shipped discovery profile. Discovery includes the
participants' announcements, ARP and IGMP. A DDS heartbeat that travels with a broadcast counts
as part of it. Each broadcast goes once to each listener, and is acknowledged; this fleet has seven
links.
"""

import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from tabulate import tabulate

from et_core.errors import InputError
from support.namespaces import Network, why_unavailable
from support.processes import Processes, wait_until
from support.scenarios import example
from support.sniffer import CONTROL, DATA, Packet, Sniffer
from support.wall_fleet import WallFleet

_PERIOD, _START_UP, _STEADY = 0.01, 6.0, 15.0
_CASES = [
    ("`theorem1`", {"law": "theorem1"}, False),
    ("`theorem1`", {"law": "theorem1"}, True),
    ("`theorem2`", {"law": "theorem2"}, True),
    ("`periodic`", {"law": "periodic"}, True),
    ("`relay`", {"law": "relay"}, False),
    ("`relay`", {"law": "relay"}, True),
    ("100 Hz", {"law": "periodic", "interval": _PERIOD}, True),
]


def _scenario(controller: dict[str, Any]) -> dict[str, Any]:
    scenario = example(
        "demo",
        controller=None,
        graph={"followers": 4, "directed": False, "pinned": [1]},
        goal={"tracking_error": 1e-3},
        simulation={"duration": 600, "initial_states": None},
    )
    return {**scenario, "controller": {"period": _PERIOD, "sensor_timeout": 1.0, **controller}}


def _traffic(packets: list[Packet], seconds: float) -> str:
    return f"{sum(each.size for each in packets) / seconds:,.0f} ({len(packets) / seconds:.1f})"


def _row(label: str, controller: dict[str, Any], quiet: bool) -> list[str]:
    with (
        tempfile.TemporaryDirectory() as folder,
        Network() as network,
        Processes(Path(folder)) as processes,
    ):
        fleet = WallFleet(_scenario(controller), Path(folder), processes, network)
        sniffer = Sniffer(processes, network)
        wait_until(lambda: sniffer.ready)
        fleet.start_all()
        fleet.wait_for_tracking()
        begin = time.monotonic() + _START_UP
        time.sleep(_START_UP + _STEADY)
        error, packets = fleet.error(fleet.now - _STEADY / 3), sniffer.packets
    early = [each for each in packets if each.time < begin]
    steady = [each for each in packets if begin <= each.time < begin + _STEADY]
    parts = [[each for each in steady if each.kind == kind] for kind in (DATA, CONTROL)]
    parts += [[each for each in steady if each.kind not in (DATA, CONTROL)], steady]
    return [
        label,
        "quiet" if quiet else "default",
        f"{sum(each.size for each in early) / 1000:,.0f} ({len(early):,})",
        *(_traffic(part, _STEADY) for part in parts),
        f"{error:.0e}",
    ]


def measure() -> str:
    if reason := why_unavailable():
        raise InputError(f"it {reason}")
    with ThreadPoolExecutor(2) as pool:
        rows = list(pool.map(lambda case: _row(*case), _CASES))
    headers = ["Law", "Discovery profile", "Start-up, kB (packets)", "Broadcasts"]
    headers += ["Acknowledgements, heartbeats", "Discovery", "Total", "Error in the last 5 s"]
    table = tabulate(rows, headers, "github", disable_numparse=True)
    return f"{table}\n\nThe steady-state columns are the whole fleet's bytes (packets) a second."
