"""The report's headline cards, its tables and its summary of the design."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from et_core.arrays import Ints
from et_core.broadcasts import Reason
from et_design.rounding import round_up
from et_report.design_summary import DesignSummary
from et_report.goal import misses
from et_report.html_page import Table, readable, render
from et_report.markers.scene import distance_unit
from et_report.run_warnings import ends_above
from et_scenario.model import Goal, Scenario
from et_sim.separation import Approach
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
    found = [Card("Messages", trace.messages, f"{share} that a broadcast at every tick would make")]
    if by_distance(scenario):
        found = [*_distance_cards(scenario, summary, trace), *found, _rate(scenario, trace)]
    if trace.closest and (scenario.formation_keys or scenario.plant.positions):
        found.append(_separation(scenario, trace.closest))
    if trace.repairs:
        found.append(Card("Repairs", trace.repairs, "lost broadcasts that were sent again"))
    if by_squares(scenario):
        found += _square_cards(scenario, summary, trace)
    return found + _radio_cards(trace)


def by_distance(scenario: Scenario) -> bool:
    """Whether the run is judged by how far robots are from their places."""
    return bool(scenario.max_error or scenario.driven or scenario.formation_keys)


def by_squares(scenario: Scenario) -> bool:
    """Whether the run is judged by Σ‖εᵢ‖². It may be judged both ways."""
    return not by_distance(scenario) or bool(scenario.goal and scenario.goal.tracking_error)


def _distance_cards(scenario: Scenario, summary: DesignSummary, trace: Trace) -> list[Card]:
    worst, goal, unit = trace.worst_error, scenario.max_error, distance_unit(scenario)
    if worst is None:
        return []
    name = max(trace.worst_error_by_robot, key=trace.worst_error_by_robot.__getitem__)
    beyond = bool(goal and not worst <= goal)
    note = f"{name} was the furthest from its place"
    found = [Card("Worst error", f"{worst:.3g}{unit}", note, beyond)]
    if goal:
        settling = scenario.goal.settling_time if scenario.goal else None
        only_this = replace(scenario, goal=Goal(max_error=goal, settling_time=settling))
        missed = bool(misses(only_this, trace))
        note = "missed" if beyond else "not every robot was seen" if missed else "met"
        note += " in this run"
        note += f", from {settling:g} s on" if settling else ""
        found.append(Card("Goal", f"{goal:g}{unit}", note, missed))
    if (bound := summary.max_error_certified) is not None:
        uncovered, above = "; ".join(summary.max_error_not_covered), not worst <= bound
        note = f"does not cover {uncovered}" if uncovered else "for any leader within its limit"
        note += ". This run's worst error is above it" if above else ""
        found.append(Card("Proved distance", f"{round_up(bound):g}{unit}", note, above))
    return found


def _separation(scenario: Scenario, closest: Approach) -> Card:
    unit, wanted = distance_unit(scenario), scenario.min_separation
    note = f"{' and '.join(closest.robots)}, at {closest.at:.3g} s"
    note += f"; the goal is {wanted:g}{unit}" if wanted else ""
    too_close = closest.distance < (wanted or 0)
    return Card("Least separation", f"{closest.distance:.3g}{unit}", note, too_close)


def _radio_cards(trace: Trace) -> list[Card]:
    packets, size = (count / (trace.duration or 1) for count in (trace.packets, trace.bytes))
    return [
        Card("Packets", trace.packets, f"{packets:,.1f} a second on the radio, without discovery"),
        Card("Bytes", trace.bytes, f"{size:,.0f} a second, including the IP headers"),
    ]


def _rate(scenario: Scenario, trace: Trace) -> Card:
    rate = trace.messages / len(scenario.names) / (trace.duration or 1)
    return Card("Rate", f"{rate:.3g} Hz", "how often a robot broadcasts, on average")


def _square_cards(scenario: Scenario, summary: DesignSummary, trace: Trace) -> list[Card]:
    final = trace.final_error
    bounds = [
        _bound("Certified bound", summary.delta_certified, trace, "none for this design"),
        _bound("Paper's bound", summary.delta, trace, "does not apply to this design"),
    ]
    found = [
        Card(
            "Final error",
            final,
            "the largest Σ‖εᵢ‖² in the last tenth of the run",
            not np.isfinite(final),
        ),
        Card("Integral error", trace.integral_error, "∫ Σ‖εᵢ‖² dt over the run"),
        *(card for card in bounds if card.value is not None or not by_distance(scenario)),
    ]
    if scenario.goal and scenario.goal.tracking_error:
        label = "Goal for Σ‖εᵢ‖²" if scenario.max_error else "Goal"
        found.append(_bound(label, scenario.goal.tracking_error, trace, ""))
    return found


def _bound(label: str, bound: float | None, trace: Trace, absent: str) -> Card:
    if bound is None:
        return Card(label, None, absent)
    if ends_above(trace, bound):
        return Card(label, bound, "a long-run limit; the final error is above it", alarming=True)
    return Card(
        label, bound, "the final error is within it" if bound else "the error tends to zero"
    )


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
    faults = ("sensor_noise", "disturbance", "delay", "loss", "loss_burst", "actuator_lag")
    settings |= {f"world.{name}": getattr(scenario.world, name) or None for name in faults}
    settings["world.sensor_noise"] = _span_of(scenario.world.sensor_noise)
    settings["world.leader_max_input"] = _span_of(scenario.world.leader_max_input)
    settings["world.events"] = len(scenario.world.events) or None
    model = {"A": scenario.plant.A, "B": scenario.plant.B, "C": scenario.plant.C}
    matrices = {name: one.tolist() for name, one in model.items() if one is not None}
    matrices |= summary.matrices
    used = {name: value for name, value in settings.items() if value is not None}
    return [
        "The model is dx/dt = Ax + Bu, and K is the feedback gain. Times are in seconds. A range "
        "gives the smallest and the largest value in the fleet.",
        render("design.html", settings=used, matrices=matrices, folded=len(scenario.plant.A) > 4),
    ]


def _span_of(bounds: float | tuple[float, ...] | None) -> str | None:
    return _span(float(np.min(bounds)), float(np.max(bounds))) if bounds else None


def _span(least: float, most: float) -> str:
    low, high = readable(least), readable(most)
    return low if low == high else f"{low} to {high}"
