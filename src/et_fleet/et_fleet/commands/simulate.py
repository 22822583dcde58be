"""`et-fleet simulate`."""

import argparse

from et_fleet.commands.shared import add_check, add_json, add_report, add_scenario, check_outputs

HELP = "run the fleet without ROS, fast"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_scenario(parser)
    add_report(parser)
    add_check(parser)
    add_json(parser)


def run(args: argparse.Namespace) -> None:
    from et_design.designer import design
    from et_fleet import output
    from et_report.goal import goal_of
    from et_scenario import load_scenario
    from et_sim.simulator import simulate

    check_outputs(args.scenario, args.report)
    scenario = load_scenario(args.scenario)
    if args.check:
        goal_of(scenario)
    result = design(scenario)
    output.warn(result.warnings)
    with output.progress_bar(result.scenario.simulation.duration) as progress:
        trace = simulate(result, progress=progress)
    output.conclude(result, trace, "the simulator, without ROS", args.report, args.json)
    if args.check:
        output.check_goal(scenario, trace)
