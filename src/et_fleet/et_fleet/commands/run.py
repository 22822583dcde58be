"""`et-fleet run`."""

import argparse
from contextlib import ExitStack
from pathlib import Path

from et_fleet.commands.shared import (
    add_check,
    add_json,
    add_params,
    add_report,
    add_scenario,
    add_seed,
    check_domain,
    check_outputs,
    check_seed,
)

HELP = "run the fleet's ROS 2 nodes against a simulated plant"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_scenario(parser)
    add_params(parser)
    parser.add_argument(
        "--simulator",
        choices=("builtin", "gazebo", "gazebo-classic"),
        help="the simulator of the robots (default: builtin, or gazebo with --gui). gazebo means "
        "modern Gazebo if it is installed, and otherwise Gazebo Classic",
    )
    parser.add_argument("--gui", action="store_true", help="open Gazebo's window, in real time")
    parser.add_argument("--processes", action="store_true", help="give each robot its own process")
    parser.add_argument("--realtime", action="store_true", help="go no faster than the wall clock")
    parser.add_argument("--namespace", default="", help="put the fleet under this ROS namespace")
    parser.add_argument(
        "--domain",
        type=int,
        metavar="ID",
        help="use this DDS domain, so that other ROS tools can watch the run",
    )
    parser.add_argument(
        "--record", type=Path, metavar="FILE.mcap", help="record the run in this file"
    )
    add_seed(parser)
    add_report(parser)
    add_check(parser)
    add_json(parser)


def run(args: argparse.Namespace) -> None:
    from et_bringup.ros_setup import ensure_ros
    from et_core.checks import absolute_namespace
    from et_scenario import load_scenario

    check_domain(args.domain)
    check_seed(args.seed)
    absolute_namespace(args.namespace)
    check_outputs(args.scenario, args.report, args.record, params=args.params)
    scenario = load_scenario(args.scenario)
    ensure_ros()  # Fail now, before the slow imports and the design.

    from et_bringup import plan
    from et_fleet import output
    from et_fleet.checking.trials import replayed
    from et_report.goal import goal_of
    from et_sim.simulators import find_simulator

    choice = args.simulator or ("gazebo" if args.gui else "builtin")
    if args.check:
        goal_of(scenario)
    simulator = find_simulator(choice, scenario, args.gui)
    design = plan.design_for(choice, args.scenario, params_file=args.params)
    if args.seed is not None:
        design = replayed(design, args.seed)
    output.warn(design.warnings)

    from et_bringup.runner import RunOptions, run_fleet

    options = RunOptions(
        simulator=choice,
        processes=args.processes,
        realtime=args.realtime,
        namespace=args.namespace,
        domain=args.domain,
        gui=args.gui,
    )
    engine = f"ROS 2 with {'the built-in plant' if choice == 'builtin' else simulator.name}"
    with ExitStack() as stack:
        recording = None
        if args.record:
            from et_report.recording.writer import Recording

            recording = stack.enter_context(Recording(args.record, design, engine))
        progress = stack.enter_context(output.progress_bar(design.scenario.simulation.duration))
        trace, pace = run_fleet(design, options, progress, recording.tap if recording else None)
        if recording:
            recording.conclude(trace)
    output.conclude(design, trace, engine, args.report, args.json, pace)
    if args.check:
        output.check_goal(design.scenario, trace)
