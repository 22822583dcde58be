"""`et-fleet resume`."""

import argparse

from et_fleet.commands import pause

HELP = "let paused robots, or the whole fleet, follow again"

add_arguments = pause.add_arguments


def run(args: argparse.Namespace) -> None:
    pause.run(args, pause=False)
