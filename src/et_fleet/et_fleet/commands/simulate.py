"""`et-fleet simulate`."""

import argparse

from et_core.errors import RunError
from et_fleet.commands.shared import (
    add_check,
    add_json,
    add_params,
    add_report,
    add_scenario,
    add_seed,
    check_outputs,
    check_seed,
)

HELP = "simulate the fleet quickly, without ROS"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_scenario(parser)
    add_params(parser)
    add_seed(parser)
    parser.add_argument(
        "--nodes",
        action="store_true",
        help="simulate the nodes' own code, with its safety checks and with robots that do not "
        "tick together",
    )
    add_report(parser)
    add_check(parser)
    add_json(parser)


def run(args: argparse.Namespace) -> None:
    from et_design.closest import closest_design
    from et_design.designer import design
    from et_design.parameter_file import load_design
    from et_fleet import output
    from et_fleet.checking.trials import replayed
    from et_report.goal import goal_of
    from et_scenario import load_scenario
    from et_sim.agent_simulator import AgentSimulator, unaligned_clocks
    from et_sim.simulator import simulate

    check_seed(args.seed)
    check_outputs(args.scenario, args.report, params=args.params)
    scenario = load_scenario(args.scenario)
    if args.check:
        goal_of(scenario)
    if args.params:
        result, refusal = load_design(scenario, args.params), None
    else:
        result, refusal = closest_design(scenario) if args.check else (design(scenario), None)
    if args.seed is not None:
        result = replayed(result, args.seed)
    output.warn(result.warnings)
    with output.progress_bar(result.scenario.simulation.duration) as progress:
        if args.nodes:
            fleet = AgentSimulator(result, unaligned_clocks(result))
            trace, stops = fleet.run(progress), [*map(str, fleet.refusals.values())]
        else:
            trace, stops = simulate(result, progress=progress), []
    output.warn(stops)
    engine = "the nodes' agents" if args.nodes else "the simulator"
    output.conclude(result, trace, f"{engine}, without ROS", args.report, args.json)
    if refusal:
        raise RunError(f"this run used the closest design, because the goal was refused: {refusal}")
    if args.check:
        output.check_goal(scenario, trace)
        if stops:
            raise RunError(f"a node's safety check stopped a robot: {stops[0]}")
