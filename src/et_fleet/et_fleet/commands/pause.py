"""`et-fleet pause`."""

import argparse
import json

from et_core.errors import InputError, RunError
from et_fleet.commands.status import add_fleet_arguments, find_fleet

HELP = "make robots, or the whole fleet, send their safe command; this is not an emergency stop"

_WORDS = {None: "no answer", "held": "paused", "paused": "paused with the fleet"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "names",
        nargs="*",
        metavar="NAME",
        help="the robots' names (default: the leader, which applies to the whole fleet)",
    )
    add_fleet_arguments(parser, 10.0, "the robots to confirm")


def run(args: argparse.Namespace, pause: bool = True) -> None:
    from et_core.checks import is_ros_name
    from et_core.config import LEADER

    names = list(dict.fromkeys(args.names)) or [LEADER]
    for name in names:
        if not is_ros_name(name):
            raise InputError(f"{name!r} is not a robot's name; give a namespace with --namespace")
    namespace, expected = find_fleet(args)
    if expected and (unknown := [name for name in names if name not in expected]):
        raise InputError(f"{args.params} has no robot {unknown[0]}; it has {', '.join(expected)}")

    from et_bringup.status.orders import give_order
    from et_bringup.status.verdict import printable

    modes, awaited = give_order(pause, names, namespace, list(expected or ()), args.timeout)
    if args.json:
        print(json.dumps({"confirmed": not awaited, "unconfirmed": awaited, "robots": modes}))
    else:
        for name, mode in modes.items():
            print(printable(f"{name}: {_WORDS.get(mode, mode)}"))
        if not pause and {"waiting", "safe"} & set(modes.values()):
            print("Not all robots are tracking yet. If that lasts, `et-fleet status` says why.")
    if awaited:
        risk = ", and may still be moving" if pause else ""
        raise RunError(
            f"{', '.join(awaited)} did not confirm within {args.timeout:g} s{risk}. Use `et-fleet "
            "status` to check the names, --namespace and the domain"
        )
