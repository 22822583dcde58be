"""What the commands show on a terminal. Standard output carries only the result."""

import json
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from inspect import signature
from pathlib import Path
from typing import Any

from tqdm import tqdm

from et_design.result import Design
from et_report.design_summary import DesignSummary
from et_report.run_warnings import run_warnings
from et_sim.trace import Trace

_BAR = "{percentage:3.0f}%|{bar}| {n:.1f} of {total:.1f} s simulated [{elapsed}<{remaining}]"


def print_json(result: Mapping[str, Any]) -> None:
    print(json.dumps(result, allow_nan=False))


def print_rows(rows: Iterable[tuple[str, str]]) -> None:
    for label, value in rows:
        print(f"{label:<18}{value}")


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        print(f"et-fleet: warning: {warning}", file=sys.stderr)


@contextmanager
def progress_bar(duration: float) -> Iterator[Callable[[float], None]]:
    """Yield a function that takes the simulated time. In a log it prints only now and then."""
    every = 0.1 if sys.stderr.isatty() else 10.0
    # tqdm can wait by itself only from 4.60 on, and Humble has 4.57.
    delay = {"delay": every} if "delay" in signature(tqdm.__init__).parameters else {}
    with tqdm(total=duration, bar_format=_BAR, leave=False, mininterval=every, **delay) as bar:
        yield lambda seconds: bar.update(min(seconds, duration) - bar.n)


def bound_rows(design: Design) -> list[tuple[str, str]]:
    bounds = {"paper's bound": design.delta, "certified bound": design.delta_certified}
    rows = [(label, "none" if bound is None else f"{bound:.3g}") for label, bound in bounds.items()]
    if design.delta_certified is not None:
        rows.append(("not covered", "; ".join(design.not_covered)))
    return rows


def conclude(
    design: Design,
    trace: Trace,
    engine: str,
    report: Path | None,
    as_json: bool,
    real_time_factor: float | None = None,
) -> None:
    """Write the report of a run, if one is wanted, and print its figures."""
    figures, rows = DesignSummary.of(design).figures(trace), run_rows(design, trace)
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


def run_rows(design: Design, trace: Trace) -> list[tuple[str, str]]:
    figures, shared = trace.figures(), design.fleet.shared
    every_tick = len(design.fleet.names) * round(trace.duration / shared.period)
    fleet = f"{len(design.fleet.followers)} followers, {shared.law}, {trace.duration:g} s"
    first, second = figures["events_by_half"]
    return [
        ("fleet", fleet),
        ("messages", f"{trace.messages:,} (at every tick it would be {every_tick:,})"),
        (
            "events",
            f"{figures['events']:,} ({first:,} in the first half, {second:,} in the second)",
        ),
        ("heartbeats", f"{figures['messages_by_reason']['heartbeat']:,}"),
        ("final error", f"{trace.final_error:.3g}"),
        ("integral error", f"{trace.integral_error:.3g}"),
        *bound_rows(design),
    ]
