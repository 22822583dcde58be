"""`et-fleet world`: the files that run a scenario in modern Gazebo."""

import argparse
import sys
from pathlib import Path

HELP = "write a Gazebo world, its ros_gz_bridge configuration and the nodes' parameters"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("scenario", type=Path, help="a scenario of pendulums or mobile robots")
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        required=True,
        metavar="DIR",
        help="the folder for world.sdf, bridge.yaml and parameters.yaml",
    )
    parser.add_argument(
        "--real-time-factor",
        type=float,
        default=1.0,
        metavar="X",
        help="simulated seconds for each real second; lower it if the nodes cannot keep up "
        "(default: 1)",
    )


def run(args: argparse.Namespace) -> None:
    from et_bringup.gazebo_files import left_out, write_world_files
    from et_design.designer import design
    from et_scenario import load_scenario
    from et_sim.gazebo.rigs import rig_for
    from et_sim.gazebo.wiring import for_gazebo

    scenario = for_gazebo(load_scenario(args.scenario))
    designed = design(scenario)
    files = write_world_files(designed, args.output, args.real_time_factor)
    for warning in (*designed.warnings, *left_out(scenario)):
        print(f"warning: {warning}", file=sys.stderr)
    print(rig_for(scenario).summary())
    print("Wrote", ", ".join(map(str, files)))
