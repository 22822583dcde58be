"""`et-fleet gazebo`: get the simulator that `et-fleet run --simulator gazebo` uses."""

import argparse
import sys

HELP = "install Gazebo for `run --simulator gazebo`, or show which one is used"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "action",
        choices=("install", "which"),
        help="`install` puts Gazebo in the cache, unless you have it already. It takes Jetty from "
        "conda-forge (3.2 GB) if micromamba, mamba or conda is on the PATH, and otherwise "
        "Classic from Debian (1 GB). `which` prints the program that would run Gazebo",
    )
    parser.add_argument(
        "--classic", action="store_true", help="use Gazebo Classic, not modern Gazebo"
    )
    parser.add_argument(
        "--mirror",
        metavar="URL",
        help="get Classic from this Debian mirror, which must have bullseye (default: "
        "$ET_FLEET_DEBIAN_MIRROR, or the mirror that apt uses)",
    )


def run(args: argparse.Namespace) -> None:
    from et_sim.gazebo.choice import find_gazebo, install

    if args.action == "install":
        gazebo = install(lambda step: print(step, file=sys.stderr), args.classic, args.mirror)
        print(f"Gazebo is ready: {gazebo.program} ({gazebo.name})")
    else:
        print(find_gazebo(classic=args.classic).program)
