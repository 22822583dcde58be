"""`et-fleet paper`."""

import argparse

from et_fleet.commands.shared import add_json, add_report, check_outputs

HELP = "run the paper's four simulations, and print its figures beside ours"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_report(parser)
    add_json(parser)


def run(args: argparse.Namespace) -> None:
    from et_fleet import output
    from et_fleet.studies import paper, paper_text, terminal

    check_outputs(None, args.report)
    with terminal.counting_runs() as progress:
        reproductions = paper.reproduce(progress)
    if args.report:
        from et_fleet.studies.paper_page import write_reproductions

        write_reproductions(reproductions, args.report)
    if args.json:
        output.print_json(paper.to_json(reproductions))
        return
    print(paper_text.table(reproductions))
    terminal.say(paper_text.NOTES)
    terminal.point_to(args.report, "The error figures")
