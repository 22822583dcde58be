"""`et-fleet new`: a commented scenario to start from."""

import argparse
import difflib
import os
import shlex
import sys
from pathlib import Path

from et_bringup.resources import examples_dir
from et_core.errors import InputError

HELP = "write a commented scenario to start from"

_STARTER = Path(__file__).with_name("starter.yaml")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file",
        nargs="?",
        metavar="FILE",
        help="the file to create, or - to print it (default: scenario.yaml, or the example's name)",
    )
    start = parser.add_mutually_exclusive_group()
    start.add_argument(
        "--robot",
        metavar="MODEL",
        help="start from a built-in robot model, or from your own model file",
    )
    start.add_argument("--example", metavar="NAME", help="copy one of the examples instead")
    parser.add_argument("--list", action="store_true", help="list the examples and write nothing")


def run(args: argparse.Namespace) -> None:
    if args.list:
        _print_examples()
        return
    source = _STARTER if args.example is None else _example(args.example)
    target = args.file or ("scenario.yaml" if args.example is None else source.name)
    if args.robot is None:
        text = source.read_text(encoding="utf-8")
    else:
        from et_fleet.robot_starter import starter_for

        text = starter_for(args.robot, Path(target).parent)
    if args.file == "-":
        sys.stdout.write(text)
        return
    _create(target, text)
    print(f"Wrote {target}. Edit it, then try: et-fleet simulate {shlex.quote(target)}")


def _create(target: str, text: str) -> None:
    from et_scenario.files import atomic_write

    if os.path.lexists(target):
        raise InputError(f"{target} already exists and was left as it is; give another name")
    with atomic_write(target) as file:
        file.write(text)


def _examples() -> dict[str, Path]:
    return {path.stem: path for path in sorted(examples_dir().glob("*.yaml"))}


def _example(name: str) -> Path:
    examples, name = _examples(), name.removesuffix(".yaml")
    if name not in examples:
        close = difflib.get_close_matches(name, examples, n=1)
        hint = f" Did you mean {close[0]}?" if close else ""
        raise InputError(
            f"there is no example {name!r}; the examples are {', '.join(examples)}.{hint}"
        )
    return examples[name]


def _print_examples() -> None:
    examples = _examples()
    width = max(map(len, examples), default=0)
    for name, path in examples.items():
        first = path.read_text(encoding="utf-8").partition("\n")[0]
        print(f"{name:<{width}}  {first.lstrip('# ') if first.startswith('#') else ''}".rstrip())
