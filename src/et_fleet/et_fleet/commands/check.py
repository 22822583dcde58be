"""`et-fleet check`."""

import argparse
import shlex
from dataclasses import replace
from pathlib import Path

from et_core.errors import RunError
from et_fleet.commands.shared import add_json, add_params, add_report, add_scenario, check_outputs

HELP = "run many random trials without ROS, and exit with status 1 if any misses the goal"

_BAR = "{percentage:3.0f}%|{bar}| {n:.0f} of {total} trials [{elapsed}<{remaining}]"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_scenario(parser)
    add_params(parser)
    parser.add_argument(
        "--trials",
        type=int,
        default=300,
        metavar="N",
        help="the number of trials (default: %(default)s)",
    )
    parser.add_argument(
        "--seed",
        type=int,
        default=0,
        metavar="S",
        help="the seed from which the trials are drawn (default: %(default)s)",
    )
    parser.add_argument("--junit", type=Path, metavar="FILE", help="write JUnit XML to this file")
    add_report(parser)
    add_json(parser)


def run(args: argparse.Namespace) -> None:
    from et_design.closest import closest_design
    from et_design.parameter_file import load_design
    from et_fleet import output
    from et_fleet.checking import text
    from et_fleet.checking.junit import write_junit
    from et_fleet.checking.trials import check, check_counts
    from et_report.goal import goal_of
    from et_scenario import load_scenario

    def replay(seed: int) -> str:
        files = [args.scenario, *(["--params", args.params] if args.params else [])]
        nodes = " --nodes" * (seed in through_nodes)
        return f"et-fleet simulate {shlex.join(map(str, files))} --seed {seed}{nodes} --check"

    check_counts(args.trials, args.seed)
    check_outputs(args.scenario, args.report, args.junit, params=args.params)
    scenario = load_scenario(args.scenario)
    goal_of(scenario)
    if args.params:
        design, refusal = load_design(scenario, args.params), None
    else:
        design, refusal = closest_design(scenario)
    output.warn(design.warnings)
    with output.progress_bar(args.trials, _BAR) as progress:
        verdict = replace(check(design, args.trials, args.seed, progress), refusal=refusal)
    through_nodes = {run.seed for run in verdict.counted if run.through_nodes}
    if args.junit:
        write_junit(verdict, args.junit, replay)
    if args.report:
        from et_fleet.checking.page import write_verdict

        write_verdict(verdict, args.report, replay)
    worst = replay(verdict.worst_seed)
    if args.json:
        output.print_json({**verdict.to_json(), "replay": worst})
    else:
        files = [(name, str(path)) for name in ("junit", "report") if (path := vars(args)[name])]
        output.print_rows([*text.rows(verdict, worst), *files])
    if not verdict.passed:
        raise RunError(f"the check failed: {refusal or text.headline(verdict)}")
