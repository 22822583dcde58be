"""`et-fleet shape`."""

import argparse
import json
from collections.abc import Sequence

from et_core.errors import InputError, RunError
from et_fleet.commands.status import add_fleet_arguments, find_fleet

HELP = "tell a running fleet to change to one of its graph.shapes"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "name",
        nargs="?",
        metavar="NAME",
        help="the shape's name, where `default` means graph.offsets; leave it out to list the "
        "shapes",
    )
    add_fleet_arguments(parser, 10.0, "the leader to confirm")


def run(args: argparse.Namespace) -> None:
    from et_core.config import LEADER

    namespace, expected = find_fleet(args)
    if expected and LEADER in expected:
        _check(args.name, expected[LEADER].shared.formation.shape_names, str(args.params))

    from et_bringup.status.orders import order_shape
    from et_bringup.status.verdict import printable

    shapes = order_shape(args.name, namespace, args.timeout)
    if shapes:
        _check(args.name, shapes, "the fleet")
    confirmed = bool(shapes) and args.name in (None, shapes[0])
    if args.json:
        shape = shapes[0] if shapes else None
        print(json.dumps({"confirmed": confirmed, "shape": shape, "shapes": sorted(shapes)}))
    elif shapes:
        print(printable(f"shape: {shapes[0]} (the others: {', '.join(shapes[1:])})"))
    if not confirmed:
        raise RunError(
            f"the leader did not confirm within {args.timeout:g} s. Check that its scenario has "
            "graph.shapes. Use `et-fleet status` to check --namespace and the domain"
        )


def _check(name: str | None, shapes: Sequence[str], owner: str) -> None:
    if len(shapes) < 2:
        raise InputError(f"{owner} has only one shape; add graph.shapes to the scenario")
    if name is not None and name not in shapes:
        raise InputError(f"{owner} has no shape {name!r}; it has {', '.join(sorted(shapes))}")
