"""`et-fleet status`."""

import argparse
import json
import math
import os
from pathlib import Path
from typing import TYPE_CHECKING

from et_core.errors import InputError, RunError
from et_fleet.commands.shared import add_json, check_domain

if TYPE_CHECKING:
    from et_core.parameters import NodeConfig

HELP = "show the state of a running fleet, what is wrong with it, and what to do"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_fleet_arguments(parser, 5.0, "the fleet to be healthy")


def add_fleet_arguments(parser: argparse.ArgumentParser, timeout: float, awaited: str) -> None:
    parser.add_argument(
        "--params",
        type=Path,
        metavar="PARAMS.yaml",
        help="the fleet's parameter file, so that missing robots are noticed",
    )
    parser.add_argument("--namespace", default="", metavar="NS", help="the fleet's ROS namespace")
    parser.add_argument(
        "--domain", type=int, metavar="ID", help="the DDS domain (default: that of ROS_DOMAIN_ID)"
    )
    parser.add_argument(
        "--timeout",
        type=float,
        default=timeout,
        metavar="S",
        help=f"seconds to wait for {awaited} (default: %(default)g)",
    )
    add_json(parser)


def find_fleet(args: argparse.Namespace) -> "tuple[str, dict[str, NodeConfig] | None]":
    """Get ROS ready for the fleet's domain, and return its namespace and its robots."""
    from et_bringup.ros_setup import ensure_ros
    from et_core.checks import absolute_namespace
    from et_scenario.parameter_file import read_parameters

    check_domain(args.domain)
    if not 0 < args.timeout < math.inf:
        raise InputError("--timeout must be a number of seconds above 0")
    namespace = absolute_namespace(args.namespace)
    expected = read_parameters(args.params) if args.params else None
    ensure_ros()
    if args.domain is not None:
        os.environ["ROS_DOMAIN_ID"] = str(args.domain)
    return namespace, expected


def run(args: argparse.Namespace) -> None:
    namespace, expected = find_fleet(args)

    from et_bringup.status.watcher import watch

    status = watch(namespace, expected, args.timeout)
    print(json.dumps(status.as_json(), allow_nan=False) if args.json else status.as_text())
    if status.problems:
        raise RunError(f"the fleet is not healthy after {args.timeout:g} s")
