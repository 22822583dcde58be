"""`et-fleet report`: the figures and the report of a recorded run."""

import argparse
from pathlib import Path

from et_core.errors import InputError
from et_fleet.commands.shared import add_check, add_json, check_outputs

HELP = "make the report from an MCAP recording of a run or of a real fleet"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "recording", type=Path, help="an MCAP file, or a rosbag2 folder of MCAP files"
    )
    parser.add_argument(
        "--scenario",
        type=Path,
        metavar="FILE",
        help="the fleet's scenario; needed unless `et-fleet run --record` made the recording",
    )
    parser.add_argument(
        "--params-file",
        "--params",
        type=Path,
        metavar="FILE",
        help="the parameter file that the nodes used; if you give it, no controller is designed",
    )
    parser.add_argument(
        "--namespace", help="the fleet's namespace, if several fleets were recorded"
    )
    parser.add_argument(
        "-o",
        "--report",
        type=Path,
        metavar="FILE.html",
        help="where to write the report (default: the recording's name with .html, in this folder; "
        "with --json, no report is written)",
    )
    add_check(parser)
    add_json(parser)


def run(args: argparse.Namespace) -> None:
    from et_fleet import output
    from et_fleet.recordings import read_recording
    from et_report.goal import goal_of
    from et_report.run_table import error_rows
    from et_scenario import load_scenario

    if args.params_file and not args.scenario:
        raise InputError("--params-file needs --scenario too")
    page = _page(args)
    scenario = load_scenario(args.scenario) if args.scenario else None
    recorded = read_recording(args.recording, scenario, args.namespace, args.params_file)
    header, trace = recorded.header, recorded.trace
    if args.check:
        goal_of(header.scenario)
    output.warn([*header.summary.warnings, *recorded.warnings])
    if page:
        from et_report.run_page import write_run

        write_run(header.scenario, header.summary, trace, page, header.engine, recorded.warnings)
    if args.json:
        output.print_json(recorded.to_json())
    else:
        sent = f"{trace.messages:,} in {trace.duration:.4g} s"
        errors = error_rows(header.scenario, trace)
        output.print_rows([("messages", sent), *errors, ("report", str(page))])
    if args.check:
        output.check_goal(header.scenario, trace)


def _page(args: argparse.Namespace) -> Path | None:
    if args.json and not args.report:
        return None
    page: Path = args.report or Path(f"{args.recording.resolve().stem}.html")
    if page.suffix == ".mcap":
        raise InputError(f"{page}: the report is an .html file, and must not replace a recording")
    for source in (args.recording, args.scenario, args.params_file):
        check_outputs(source, page)
    return page
