"""`python -m benchmarks [NAME...]` measures, and writes the results into docs/benchmarks.md.

A benchmark is a module: its docstring is the method, and `measure()` returns Markdown.
One that follows recorded leaders has `measure(scenarios)`, and gets the folder of --scenarios.
"""

import argparse
import importlib
import os
import platform
import re
import sys
from collections.abc import Callable
from importlib.metadata import version
from inspect import signature
from pathlib import Path

import psutil

from docs.generate.blocks import DOCS, fill
from et_bringup.domain import private_domain
from et_bringup.ros_setup import ensure_ros
from et_core.errors import InputError

_PAGE = DOCS / "benchmarks.md"


def _machine() -> str:
    from rclpy.utilities import get_rmw_implementation_identifier

    models = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    return (
        f"{len(os.sched_getaffinity(0))} cores of {models[0] if models else platform.machine()}, "
        f"{psutil.virtual_memory().total / 2**30:.0f} GB, Python {platform.python_version()}, "
        f"NumPy {version('numpy')}, SciPy {version('scipy')}, "
        f"`{get_rmw_implementation_identifier()}`."
    )


def _measure(measure: Callable[..., str], scenarios: Path) -> str:
    return measure(scenarios) if signature(measure).parameters else measure()


def main() -> None:
    known = re.findall(r"<!-- begin (\w+) -->", _PAGE.read_text("utf-8"))
    known.remove("machine")
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"of: {', '.join(known)}")
    parser.add_argument(
        "--scenarios",
        type=Path,
        metavar="DIR",
        default=Path(__file__).with_name("scenarios"),
        help="the folder of turtlebots.yaml, drones.yaml, platoon.yaml and their recordings "
        "(default: benchmarks/scenarios)",
    )
    args = parser.parse_args()
    names = args.names or known
    if unknown := set(names) - set(known):
        parser.error(f"no benchmark named {', '.join(unknown)}; there are {', '.join(known)}")
    try:
        ensure_ros()
    except InputError as error:
        parser.error(str(error))
    for name in names:
        print(f"Measuring {name}", file=sys.stderr, flush=True)
        module = importlib.import_module(f"benchmarks.{name}")
        try:
            with private_domain():
                result = _measure(module.measure, args.scenarios)
        except InputError as lacking:
            print(f"Skipped, and its figures are left as they were: {lacking}", file=sys.stderr)
            continue
        print(result, end="\n\n", flush=True)
        fill(_PAGE, {name: f"{result}\n\n{module.__doc__}".rstrip(), "machine": _machine()})


if __name__ == "__main__":
    main()
