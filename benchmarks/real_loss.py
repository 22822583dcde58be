"""The reference scenario `turtlebots.yaml` is designed with `world.loss: 0.1`, and run once.
Each node is a process on wall time in a network namespace of its own, fed only through its
documented topics by a plant that waits for no one. Once the nodes have found each
other, nftables drops a tenth of the packets between robots, DDS's own included. The links have no
delay but their own, and the plant applies each command from the start of the period in which it
comes. The simulated row is the same design, with the scenario's `world.delay`. A tick is missed
when the machine is too busy to run the plant, and the robots then get no sample. The processes have
real-time priority where that is allowed: on an overloaded machine without it, the goal is missed.
"""

import tempfile
from dataclasses import replace
from pathlib import Path

from docs.generate.blocks import table
from et_core.errors import InputError
from et_design.designer import design
from et_scenario import load_scenario
from et_sim.simulator import simulate
from et_sim.wiring import wired_for
from support.namespaces import Network, why_unavailable
from support.processes import Processes
from support.wall_run import run_over_radio

_LOSS = 0.1


def measure(scenarios: Path) -> str:
    if reason := why_unavailable():
        raise InputError(f"it {reason}")
    scenario = load_scenario(scenarios / "turtlebots.yaml")
    lossy = replace(scenario, world=replace(scenario.world, loss=_LOSS))
    designed = design(wired_for("builtin", lossy, lockstep=False))
    with (
        tempfile.TemporaryDirectory() as folder,
        Network() as network,
        Processes(Path(folder)) as processes,
    ):
        real, _ = run_over_radio(designed, Path(folder), processes, network, _LOSS)
    trace, goal = simulate(designed), f"{scenario.max_error:g}"
    faults = f"{real['lost']:,}", f"{real['stalled']:,}"
    rows = [
        ["Simulated", goal, f"{trace.worst_error:.3f}", f"{trace.messages:,}", "", ""],
        ["Processes", goal, f"{real['worst_error']:.3f}", f"{real['messages']:,}", *faults],
    ]
    head = ["Run", "Goal (m)", "Worst error (m)", "Messages", "Packets dropped", "Ticks missed"]
    return table(head, rows)
