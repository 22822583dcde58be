"""Arguments and checks that several commands have."""

import argparse
from pathlib import Path

from et_core.errors import InputError

_HIGHEST_DOMAIN = 232


def add_scenario(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("scenario", type=Path, metavar="SCENARIO", help="the scenario file")


def add_params(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--params",
        type=Path,
        metavar="PARAMS.yaml",
        help="use the controller in this parameter file, and do not design one",
    )


def add_json(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print the result as one JSON object")


def add_report(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--report", type=Path, metavar="FILE.html", help="write an HTML report to this file"
    )


def add_check(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--check", action="store_true", help="exit with status 1 if the run missed its goal"
    )


def add_seed(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--seed", type=int, metavar="S", help="repeat the trial of `check` that has this seed"
    )


def check_seed(seed: int | None) -> None:
    if seed is not None and not 0 <= seed < 2**64:
        raise InputError(f"--seed must be from 0 to {2**64 - 1}")


def check_domain(domain: int | None) -> None:
    if domain is not None and not 0 <= domain <= _HIGHEST_DOMAIN:
        raise InputError(f"--domain must be from 0 to {_HIGHEST_DOMAIN}")


def check_outputs(source: Path | None, *outputs: Path | None, params: Path | None = None) -> None:
    """Refuse, before any work is done, files that cannot be written or would replace another."""
    from et_scenario.files import check_writable

    taken = {source.resolve(): "the input"} if source else {}
    if params:
        taken[params.resolve()] = "the parameter file"
    for output in filter(None, outputs):
        if other := taken.get(output.resolve()):
            raise InputError(f"{output}: writing there would replace {other}")
        check_writable(output)
        taken[output.resolve()] = "another output"
