"""The process of fleet.launch.py: it designs, plays the plant, and prints the run's table."""

import argparse
import json
import signal
import sys
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from rclpy.utilities import remove_ros_args

from et_agent.process import stop_requests
from et_bringup import plan
from et_bringup.runner import RunOptions, play
from et_core.broadcasts import Reason
from et_core.errors import InputError, RunError
from et_design.parameter_file import write_parameters
from et_report.design_summary import DesignSummary
from et_report.run_table import print_rows, run_figures, run_rows
from et_report.run_warnings import run_warnings
from et_scenario import load_scenario
from et_scenario.files import atomic_write, check_writable
from et_sim.simulators import find_simulator


def main(args: Sequence[str] | None = None) -> int:
    arguments = list(sys.argv if args is None else args)
    own = remove_ros_args(arguments)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        _run(_parser().parse_args(own[1:]), arguments[len(own) :])
    except (InputError, RunError) as error:
        print(f"et-fleet: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    except KeyboardInterrupt:
        pass
    finally:  # The launch sends signals as it ends, perhaps while this process is exiting.
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, signal.SIG_IGN)
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("--folder", "--scenario", "--params_file", "--result"):
        parser.add_argument(name, type=Path, required=name in ("--folder", "--scenario"))
    parser.add_argument("--simulator", default="builtin")
    for name in ("--processes", "--realtime", "--lockstep", "--gui"):
        parser.add_argument(name, action="store_true")
    return parser


def _run(args: argparse.Namespace, ros_arguments: Sequence[str]) -> None:
    if args.result:
        check_writable(args.result)
    find_simulator(args.simulator, load_scenario(args.scenario), args.gui)  # Before the design.
    if not args.params_file:
        print(f"designing {args.scenario}", flush=True)
    design = plan.design_for(args.simulator, args.scenario, args.lockstep, args.params_file)
    _warn(design.warnings)
    write_parameters(design, params_file := args.folder / "params.yaml")
    programs = plan.robots(design, params_file, args.processes)
    here = None if args.processes else programs.pop()
    plan.hand_over(programs, args.folder)
    print(
        f"running {len(design.fleet.names)} robots", flush=True
    )  # Tells the launch to start them.
    options = RunOptions(simulator=args.simulator, realtime=args.realtime, gui=args.gui)
    with stop_requests() as stops:
        trace, pace = play(design, options, ros_arguments, here, stops, lambda seconds: None)
    _warn(list(run_warnings(design, trace)))
    print_rows([*run_rows(design, trace), ("real-time factor", f"{pace:.2g}")])
    sys.stdout.flush()
    if args.result:
        figures = run_figures(design.scenario, DesignSummary.of(design), trace)
        engaged = np.unique(trace.broadcast_robots[trace.broadcast_reasons == Reason.ENGAGE])
        figures["followers_engaged"] = [design.fleet.names[robot] for robot in engaged]
        with atomic_write(args.result) as file:
            file.write(json.dumps({**figures, "real_time_factor": pace}) + "\n")


def _warn(warnings: Sequence[str]) -> None:
    for warning in warnings:
        print(f"et-fleet: warning: {warning}", file=sys.stderr)


if __name__ == "__main__":
    raise SystemExit(main())
