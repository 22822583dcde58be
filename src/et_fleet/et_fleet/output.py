"""What the commands show on a terminal. Standard output carries only the result."""

import json
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from inspect import signature
from pathlib import Path
from typing import Any

from tqdm import tqdm

from et_core.errors import RunError
from et_design.result import Design
from et_report.design_summary import DesignSummary
from et_report.goal import misses
from et_report.run_table import bound_rows as bound_rows
from et_report.run_table import print_rows as print_rows
from et_report.run_table import run_figures, run_rows
from et_report.run_warnings import run_warnings
from et_scenario.model import Scenario
from et_sim.trace import Trace

_BAR = "{percentage:3.0f}%|{bar}| {n:.1f} of {total:.1f} s simulated [{elapsed}<{remaining}]"


def print_json(result: Mapping[str, Any]) -> None:
    print(json.dumps(result, allow_nan=False))


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        print(f"et-fleet: warning: {warning}", file=sys.stderr)


def delayed_bar(**options: Any) -> Any:
    """Return a progress bar that, in a log, prints only now and then."""
    every = 0.1 if sys.stderr.isatty() else 10.0
    # tqdm can wait by itself only from 4.60 on, and Humble has 4.57.
    delay = {"delay": every} if "delay" in signature(tqdm.__init__).parameters else {}
    return tqdm(leave=False, mininterval=every, **delay, **options)


@contextmanager
def progress_bar(duration: float, line: str = _BAR) -> Iterator[Callable[[float], None]]:
    """Yield a function that takes the simulated time, or whatever else `line` counts."""
    with delayed_bar(total=duration, bar_format=line) as bar:
        yield lambda done: bar.update(min(done, duration) - bar.n)


def conclude(
    design: Design,
    trace: Trace,
    engine: str,
    report: Path | None,
    as_json: bool,
    real_time_factor: float | None = None,
) -> None:
    """Write the report of a run, if one is wanted, and print its figures."""
    figures = run_figures(design.scenario, DesignSummary.of(design), trace)
    rows = run_rows(design, trace)
    if real_time_factor is not None:
        figures["real_time_factor"] = real_time_factor
        rows.append(("real-time factor", f"{real_time_factor:.2g}"))
    warn(run_warnings(design, trace))
    if report:
        from et_report.run_page import write_report

        write_report(design, trace, report, engine)
        rows.append(("report", str(report)))
    if as_json:
        print_json(figures)
    else:
        print_rows(rows)


def check_goal(scenario: Scenario, trace: Trace) -> None:
    if missed := misses(scenario, trace):
        raise RunError(f"the run missed its goal: {'; '.join(missed)}")
