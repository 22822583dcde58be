"""`et-fleet gazebo`: get the simulator that `et-fleet run --simulator gazebo` uses."""

import argparse
import sys

HELP = "install Gazebo Classic for `run --simulator gazebo`, or show which one is used"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "action",
        choices=("install", "which"),
        help="install: unpack Debian's Gazebo into the cache, unless gzserver is on the PATH; "
        "which: print the gzserver that would run",
    )
    parser.add_argument(
        "--mirror",
        metavar="URL",
        help="a Debian mirror that has bullseye (default: $ET_FLEET_DEBIAN_MIRROR, or apt's own)",
    )


def run(args: argparse.Namespace) -> None:
    from et_sim.gazebo.classic.install import install
    from et_sim.gazebo.classic.server import find_gazebo

    if args.action == "install":
        gazebo = install(lambda step: print(step, file=sys.stderr), args.mirror)
        print(f"Gazebo is ready: {gazebo.server}")
    else:
        print(find_gazebo().server)
