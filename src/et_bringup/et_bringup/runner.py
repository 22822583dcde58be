"""Runs a designed fleet as ROS 2 nodes, with the plant node in this process."""

import gc
import tempfile
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from et_agent.process import make_executor, ros, spin_briefly, stop_requests
from et_bringup import plan
from et_bringup.children import running
from et_bringup.domain import MOST_PARTICIPANTS, USUAL_PARTICIPANTS, private_domain, widen_discovery
from et_core.errors import InputError
from et_design.parameter_file import write_parameters
from et_design.result import Design
from et_sim.ros.node import PlantNode
from et_sim.ros.stage import Tap
from et_sim.trace import Trace

_QUIET = ("--log-level", "warn", "--disable-external-lib-logs")
_OBSERVERS = 4  # Participants left over for the plant and for tools that watch.


@dataclass(frozen=True, kw_only=True)
class RunOptions:
    simulator: str = "builtin"
    processes: bool = False
    realtime: bool = False
    namespace: str = ""
    domain: int | None = None


def run_fleet(
    design: Design,
    options: RunOptions,
    progress: Callable[[float], None],
    tap: Tap | None = None,
) -> tuple[Trace, float]:
    """Run a design from `plan.design_for`. Returns its trace and the real-time factor."""
    participants = _OBSERVERS + (len(design.fleet.names) if options.processes else 1)
    if participants > MOST_PARTICIPANTS:
        most = MOST_PARTICIPANTS - _OBSERVERS
        raise InputError(f"one DDS domain has room for {most} robots' processes: drop --processes")
    namespace = plan.absolute_namespace(options.namespace)
    with ExitStack() as stack:
        stops = stack.enter_context(stop_requests())
        stack.enter_context(np.errstate(over="ignore", invalid="ignore"))
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="et-fleet-")))
        stack.enter_context(private_domain(options.domain))
        if participants > USUAL_PARTICIPANTS:
            widen_discovery(folder)
        write_parameters(design, params_file := folder / "params.yaml")
        commands = {
            program.name or "the robots": program.command(namespace, _QUIET)
            for program in plan.robots(design, params_file, options.processes)
        }
        children = stack.enter_context(running(commands))
        stack.enter_context(ros(["et-fleet", "--ros-args", *_QUIET]))
        plant = PlantNode(namespace=namespace)
        stack.callback(plant.destroy_node)
        plant.start(design, options.simulator, options.realtime, tap)
        executor = make_executor()
        stack.callback(executor.shutdown)
        executor.add_node(plant)
        gc.freeze()
        while not plant.finished():
            if stops:
                raise KeyboardInterrupt
            children.check()
            spin_briefly(executor)
            progress(plant.seconds)
        assert plant.trace is not None
        return plant.trace, plant.real_time_factor
