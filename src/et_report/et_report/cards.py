"""The report's numbers and words."""

from typing import NamedTuple

import numpy as np

from et_core.arrays import Ints
from et_core.broadcasts import Reason
from et_report.design_summary import DesignSummary
from et_report.html_page import Table, readable, render
from et_report.run_warnings import ends_above
from et_scenario.model import Scenario
from et_sim.trace import Trace

_MOST_ROWS = 250


class Card(NamedTuple):
    label: str
    value: object
    note: str
    alarming: bool = False


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def cards(scenario: Scenario, summary: DesignSummary, trace: Trace) -> list[Card]:
    """Return the headline figures."""
    every_tick = len(scenario.names) * max(1, round(trace.duration / summary.period))
    share = f"{100 * trace.messages / every_tick:.3g}% of the {every_tick:,}"
    final = trace.final_error
    found = [
        Card("Messages", trace.messages, f"{share} of broadcasting at every tick"),
        Card("Final error", final, "the largest Σ‖εᵢ‖² in the last tenth", not np.isfinite(final)),
        Card("Integral error", trace.integral_error, "∫ Σ‖εᵢ‖² dt over the run"),
        _bound("Certified bound", summary.delta_certified, trace, "none for this design"),
        _bound("Paper's bound", summary.delta, trace, "does not apply to this design"),
    ]
    if scenario.goal:
        found.append(_bound("Goal", scenario.goal.tracking_error, trace, ""))
    return found


def _bound(label: str, bound: float | None, trace: Trace, absent: str) -> Card:
    if bound is None:
        return Card(label, None, absent)
    if ends_above(trace, bound):
        return Card(label, bound, "for the long run; the final error is above it", alarming=True)
    return Card(label, bound, "the final error is within it" if bound else "the error dies out")


def event_table(trace: Trace) -> Table:
    figures = trace.figures()
    gaps = figures["min_gap_by_half"]
    least = min((gap for gap in gaps if gap is not None), default=None)
    return Table(
        ("", "First half", "Second half", "Whole run"),
        [
            ("Events", *figures["events_by_half"], figures["events"]),
            ("Shortest time between a follower's events (s)", *gaps, least),
        ],
    )


def robot_table(scenario: Scenario, counts: Ints) -> Table:
    reasons = [reason for reason in Reason if counts[:, reason].any()]
    totals = counts.sum(axis=1)
    busiest = np.sort(np.argsort(-totals, kind="stable")[:_MOST_ROWS])
    names = scenario.names
    rows = [(names[i], *counts[i, reasons].tolist(), int(totals[i])) for i in busiest]
    rows.append(("whole fleet", *counts[:, reasons].sum(axis=0).tolist(), int(totals.sum())))
    who = "each robot" if len(busiest) == len(counts) else f"the {len(busiest)} busiest robots"
    header = ("Robot", *(reason.name.capitalize() for reason in reasons), "All")
    return Table(header, rows, folded=f"Messages of {who}, by reason")


def design_parts(scenario: Scenario, summary: DesignSummary) -> list[str]:
    """Return the law and its settings, the scenario's faults, and the matrices."""
    settings = {
        "law": summary.law,
        "period": summary.period,
        "feedback": summary.feedback,
        "predictor": summary.predictor,
        "heartbeat": summary.heartbeat or "off",
        "rho": summary.rho,
        **{name: _span(*values) for name, values in summary.thresholds.items()},
    }
    faults = ("sensor_noise", "disturbance", "delay", "loss")
    settings |= {f"world.{name}": getattr(scenario.world, name) or None for name in faults}
    settings["world.events"] = len(scenario.world.events) or None
    matrices = {"A": scenario.plant.A.tolist(), "B": scenario.plant.B.tolist(), **summary.matrices}
    used = {name: value for name, value in settings.items() if value is not None}
    return [
        "The model is dx/dt = Ax + Bu, and K is the feedback gain. Times are in seconds; a range "
        "runs over the followers.",
        render("design.html", settings=used, matrices=matrices, folded=len(scenario.plant.A) > 4),
    ]


def _span(least: float, most: float) -> str:
    low, high = readable(least), readable(most)
    return low if low == high else f"{low} to {high}"
