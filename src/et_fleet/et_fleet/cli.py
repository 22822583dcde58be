"""The `et-fleet` command."""

import argparse
import importlib
import os
import signal
import sys
from collections.abc import Sequence

from et_core.errors import InputError, RunError
from et_fleet import __version__

#: Modules of `et_fleet.commands`. Each imports slow modules only when it runs.
COMMANDS = (
    "new",
    "design",
    "simulate",
    "check",
    "run",
    "compare",
    "paper",
    "status",
    "pause",
    "resume",
    "shape",
    "report",
    "world",
    "gazebo",
)


def make_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="et-fleet", description="Event-triggered leader-following control for ROS 2 fleets."
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name in COMMANDS:
        module = importlib.import_module(f"et_fleet.commands.{name}")
        command = commands.add_parser(name, help=module.HELP, description=module.HELP)
        module.add_arguments(command)
        command.set_defaults(run=module.run)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command. Exit codes: 0 done, 1 could not finish, 2 wrong input, 130 interrupted."""
    # The matrices are small, so BLAS threads would only spin. Children inherit this.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        args = make_parser().parse_args(argv)
        args.run(args)
        sys.stdout.flush()
    except (InputError, RunError) as error:
        print(f"et-fleet: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    except ModuleNotFoundError as error:  # As on a robot, which has only what its node needs.
        print(
            f"et-fleet: this command needs the Python module {error.name}, which is not installed",
            file=sys.stderr,
        )
        return 2
    except MemoryError:
        print("et-fleet: out of memory; shorten the run, or use fewer robots", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("et-fleet: interrupted", file=sys.stderr)
        return 130
    except BrokenPipeError:  # The output was closed early, as by `| head`.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 128 + signal.SIGPIPE
    return 0
