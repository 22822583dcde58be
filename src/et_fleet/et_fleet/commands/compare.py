"""`et-fleet compare`."""

import argparse

from et_fleet.commands.shared import add_json, add_report, add_scenario, check_outputs

HELP = "compare how much each law sends, when all are tuned for the same error"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_scenario(parser)
    add_report(parser)
    add_json(parser)


def run(args: argparse.Namespace) -> None:
    from et_fleet import output
    from et_fleet.studies import compare_text, terminal
    from et_fleet.studies.compare import compare
    from et_scenario import load_scenario

    check_outputs(args.scenario, args.report)
    scenario = load_scenario(args.scenario)
    with terminal.counting_runs("rounds of trials") as progress:
        comparison = compare(scenario, progress)
    output.warn(comparison.design.warnings)
    if args.report:
        from et_fleet.studies.compare_page import write_comparison

        write_comparison(comparison, args.report)
    if args.json:
        output.print_json(comparison.to_json())
        return
    print(compare_text.table(comparison))
    terminal.say(compare_text.verdicts(comparison))
    terminal.say([compare_text.method(comparison), *compare_text.notes(comparison)])
    terminal.point_to(args.report, "The plot")
