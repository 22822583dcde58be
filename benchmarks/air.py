"""`examples/convoy.yaml` runs once on wall time, each node on its own host (a network namespace),
with Fast DDS as shipped. Each method is designed for 0.1 m, with and without loss. Packets between
robots are captured at the switch from 5 s to 55 s, lost ones too, and counted from the IP header
up. The links add no delay. "Simulated" is the simulator's `packets`. Parked is the lossless design
behind a standing leader. Errors are from true positions, over the whole run.
"""

import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path
from typing import Any

from docs.generate.blocks import table
from et_core.errors import InputError
from et_design.designer import design
from et_design.result import Design
from et_fleet.studies.methods import method
from et_scenario import parse_scenario
from et_scenario.model import Scenario
from et_sim.simulator import simulate
from et_sim.wiring import wired_for
from support.namespaces import Network, why_unavailable
from support.processes import Processes
from support.scenarios import example
from support.sniffer import CONTROL, DATA
from support.wall_run import run_over_radio

_FROM, _UNTIL, _LOSS = 5.0, 55.0, 0.1
_BASELINES = {"Best periodic relay": "periodic relay", "10 Hz relay": "10 Hz"}


def _convoy(**changes: Any) -> Scenario:
    return wired_for("builtin", parse_scenario(example("convoy", **changes)), lockstep=False)


def _with_simulation(designed: Design, **changes: Any) -> Design:
    simulation = replace(designed.scenario.simulation, **changes)
    return replace(designed, scenario=replace(designed.scenario, simulation=simulation))


def _cases(baseline: str | None) -> dict[str, Design]:
    clean, lossy = (
        method(baseline, scenario).design if baseline else design(scenario)
        for scenario in (_convoy(), _convoy(world={"loss": _LOSS}))
    )
    standing = _convoy(simulation={"leader_input": [[0, 0, 0], [1, 0, 0]]}).simulation.leader_input
    parked = _with_simulation(clean, leader_input=standing)
    return {"No loss": clean, f"{_LOSS:.0%} loss": lossy, "Parked": parked}


def _figures(designed: Design) -> list[str]:
    with (
        tempfile.TemporaryDirectory() as folder,
        Network() as network,
        Processes(Path(folder)) as processes,
    ):
        loss = designed.scenario.world.loss
        real, _ = run_over_radio(designed, Path(folder), processes, network, loss)
    # From 5 s on, the greetings of the start are over. Discovery includes ARP and IGMP.
    captured = [packet for packet in real["captured"] if _FROM <= packet.time < _UNTIL]
    topics = [packet for packet in captured if packet.kind in (DATA, CONTROL)]
    early, late = (simulate(_with_simulation(designed, duration=end)) for end in (_FROM, _UNTIL))
    seconds = _UNTIL - _FROM
    missed = real["worst_error"] > (designed.scenario.max_error or 0)
    return [
        f"{len(topics) / seconds:.1f}",
        f"{(late.packets - early.packets) / seconds:.1f}",
        f"{sum(packet.size for packet in topics) / seconds:,.0f}",
        f"{len(captured) / seconds:.1f}",
        f"{sum(packet.size for packet in captured) / seconds:,.0f}",
        f"{real['worst_error']:.3f}" + ", missed" * missed,
    ]


def measure() -> str:
    if reason := why_unavailable():
        raise InputError(f"it {reason}")
    rows = []
    for label, baseline in {"et-fleet": None, **_BASELINES}.items():
        cases = _cases(baseline)
        with ThreadPoolExecutor(len(cases)) as pool:
            results = pool.map(_figures, cases.values())
            rows += [[label, case, *figures] for case, figures in zip(cases, results, strict=True)]
    head = ["Method", "Case", "Packets a second", "Simulated", "Bytes a second"]
    head += ["Packets with discovery", "Bytes with discovery", "Worst error (m)"]
    return table(head, rows)
