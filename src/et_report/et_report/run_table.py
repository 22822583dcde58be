"""A run's figures for a terminal: as rows of a table, and as the JSON of `--json`."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from et_design.result import Design
from et_design.rounding import round_up
from et_report.design_summary import DesignSummary
from et_report.goal import misses
from et_scenario.model import Scenario
from et_sim.trace import Trace

Row = tuple[str, str]


def print_rows(rows: Iterable[Row]) -> None:
    for label, value in rows:
        print(f"{label:<18}{value}")


def run_figures(scenario: Scenario, summary: DesignSummary, trace: Trace) -> dict[str, Any]:
    missed = misses(scenario, trace) if scenario.goal else None
    return {
        **summary.figures(trace),
        "goal_met": None if missed is None else not missed,
        "goal_missed": missed or [],
    }


def run_rows(design: Design, trace: Trace) -> list[Row]:
    figures, shared = trace.figures(), design.fleet.shared
    every_tick = len(design.fleet.names) * round(trace.duration / shared.period)
    fleet = f"{len(design.fleet.followers)} followers, {shared.law}, {trace.duration:g} s"
    first, second = figures["events_by_half"]
    return [
        ("fleet", fleet),
        ("messages", f"{trace.messages:,} (at every tick it would be {every_tick:,})"),
        ("packets", f"{trace.packets:,} ({trace.packets / trace.duration:,.1f} a second)"),
        ("bytes", f"{trace.bytes:,} ({trace.bytes / trace.duration:,.0f} a second)"),
        (
            "events",
            f"{figures['events']:,} ({first:,} in the first half, {second:,} in the second)",
        ),
        ("heartbeats", f"{figures['messages_by_reason']['heartbeat']:,}"),
        *error_rows(design.scenario, trace),
        *bound_rows(design),
        *_simulator_rows(figures),
    ]


def error_rows(scenario: Scenario, trace: Trace) -> Iterator[Row]:
    if (scenario.max_error or scenario.driven) and (worst := trace.worst_error_by_robot):
        name = max(worst, key=worst.__getitem__)
        yield "worst error", f"{worst[name]:.3g} ({name})"
    if (closest := trace.closest) and (scenario.graph.offsets.any() or scenario.min_separation):
        pair = " and ".join(closest.robots)
        yield "least separation", f"{closest.distance:.3g} ({pair}, at {closest.at:.3g} s)"
    yield "final error", f"{trace.final_error:.3g}"
    yield "integral error", f"{trace.integral_error:.3g}"
    if scenario.goal:
        missed = misses(scenario, trace)
        yield "goal", f"missed: {'; '.join(missed)}" if missed else "met"


def bound_rows(design: Design) -> list[Row]:
    scenario, distance = design.scenario, design.max_error_certified
    bounds = {"paper's bound": design.delta, "certified bound": design.delta_certified}
    rows = [(label, "none" if bound is None else f"{bound:.3g}") for label, bound in bounds.items()]
    if design.evidence and scenario.goal and not scenario.max_error:
        rows.insert(0, ("tracking_error", f"{scenario.goal.tracking_error:g}, {design.evidence}"))
    elif design.evidence or scenario.proves_max_error:
        basis = design.evidence or "designed to meet the proved distance below"
        rows = [("max_error", f"{scenario.max_error:g}, {basis}")]
    elif scenario.max_error:  # Its robots have observers, which those two bounds leave out.
        rows = []
    if distance is not None:
        but = "; ".join(design.max_error_not_covered)
        scope = f"but it does not cover {but}" if but else "valid in all of this scenario"
        rows.append(("proved distance", f"at most {round_up(distance):g}, {scope}"))
    elif design.max_error_uncertified and (scenario.max_error or scenario.driven):
        rows.append(("proved distance", f"none: {design.max_error_uncertified}"))
    if design.delta_certified is not None or distance is not None:
        rows.append(("not covered", "; ".join(design.not_covered) or "nothing in this scenario"))
        rows.append(("assumed", "; ".join(design.assumes)))
    return rows


def _simulator_rows(figures: Mapping[str, Any]) -> Iterator[Row]:
    if "simulator" in figures:
        yield "simulator", figures["simulator"]
    if contacts := figures.get("contact_list"):
        one, other = contacts[0]["robots"]
        yield "contacts", f"{len(contacts)}; first {one} and {other}, at {contacts[0]['at']:g} s"
    elif contacts is not None:
        yield "contacts", "none"
