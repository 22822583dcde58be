"""Runs a designed fleet as ROS 2 nodes, with the plant node in this process."""

import tempfile
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

import numpy as np

from et_agent.process import execute, own, ros, stop_requests
from et_bringup import plan
from et_bringup.children import running
from et_bringup.domain import MOST_PARTICIPANTS, USUAL_PARTICIPANTS, private_domain, widen_discovery
from et_bringup.host import make_nodes
from et_core.checks import absolute_namespace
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
    gui: bool = False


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
        raise InputError(
            f"one DDS domain has room for at most {most} robot processes: leave out --processes"
        )
    namespace = absolute_namespace(options.namespace)
    with ExitStack() as stack:
        stops = stack.enter_context(stop_requests())
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="et-fleet-")))
        stack.enter_context(private_domain(options.domain))
        if participants > USUAL_PARTICIPANTS:
            widen_discovery(folder)
        write_parameters(design, params_file := folder / "params.yaml")
        programs = plan.robots(design, params_file, options.processes)
        usual = ["-r", f"__ns:={namespace}", *_QUIET]
        # Without --processes, the robots run in this process with the plant. That halves CPU time.
        here = None if options.processes else programs.pop()
        children = stack.enter_context(running({p.label: p.command(*usual) for p in programs}))

        def watch(seconds: float) -> None:
            children.check()
            progress(seconds)

        return play(design, options, ["--ros-args", *usual], here, stops, watch, tap)


def play(
    design: Design,
    options: RunOptions,
    ros_arguments: Sequence[str],
    here: plan.Program | None,
    stops: Sequence[int],
    watch: Callable[[float], None],
    tap: Tap | None = None,
) -> tuple[Trace, float]:
    """Spin the plant, and the robots that are `here`, to the end of the run or until it `stops`."""
    with ExitStack() as stack:
        stack.enter_context(np.errstate(over="ignore", invalid="ignore"))
        stack.enter_context(
            ros([*ros_arguments, "--ros-args", *(here.ros_arguments if here else ())])
        )
        plant = PlantNode()
        nodes = own(chain([plant], make_nodes(here.nodes) if here else ()), stack, stops)
        if stops:
            raise KeyboardInterrupt
        plant.start(design, options.simulator, options.realtime, tap, options.gui)
        spin_briefly = execute(nodes, stack)
        while not plant.finished():
            if stops:
                raise KeyboardInterrupt
            spin_briefly()
            watch(plant.seconds)
        assert plant.trace is not None
        return plant.trace, plant.real_time_factor
