"""The report of `et-fleet compare`."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator

from et_core.arrays import Floats
from et_fleet.studies import compare_text
from et_fleet.studies.comparison import DIVERGED, TOLERANCE, Comparison, Entry
from et_fleet.studies.families import NAMES
from et_report.drawing import legend_above, panels, styled
from et_report.html_page import Section, Table, readable, write_page
from et_report.markers.palette import FAINT, FLASH, FOLLOWER, GOOD, INK, LEADER, PLUM
from et_scenario.files import PathLike

_LOOKS = dict(
    zip(NAMES, zip((FOLLOWER, PLUM, LEADER, GOOD, FLASH), "oDs^v", strict=True), strict=True)
)
#: Each error, and how many times the reference's it may be before it leaves the plot.
_ERRORS = {"final_error": 1e3, "integral_error": 5.0}
_CAPTION = (
    "Lower and further left is better. Each dot is a setting that was tried. Each line joins a "
    "law's best settings for that plot's error. The large marks are the rows of the table. A mark "
    "is hollow unless it is left of the dashed line in both plots. Settings with a far larger "
    "error are not shown."
)


def write_comparison(comparison: Comparison, path: PathLike) -> None:
    explored = [entry for entry in comparison.entries if entry.curve]
    table = Table(compare_text.header(comparison), compare_text.rows(comparison))
    goal = comparison.max_error
    title = f"Packets to stay within {goal:g}" if goal else "Messages at equal error"
    with styled():
        sections = [Section(title, [_bars(comparison), table, *compare_text.verdicts(comparison)])]
        if explored:
            sections.append(Section("Messages against error", [_figure(comparison), _CAPTION]))
    method = [compare_text.method(comparison), *compare_text.notes(comparison)]
    sections.append(Section("Method", [*method, *map(_tried, explored)]))
    heading = f"The {'methods' if goal else 'laws'} side by side"
    write_page(path, heading, sections, comparison.design.scenario.source)


def _bars(comparison: Comparison) -> Figure:
    rows = compare_text.labelled(comparison).items()
    shown = {label: entry for label, entry in reversed(rows) if entry.figures != DIVERGED}
    figure, (axes,) = panels(1, 1, 0.4 * max(len(shown), 1), left=0.22)
    colours = [FOLLOWER if entry.reached else FAINT for entry in shown.values()]
    unit = "packets" if comparison.max_error else "messages"
    axes.barh([*shown], [getattr(entry.figures, unit) for entry in shown.values()], color=colours)
    axes.set(xlabel=f"{unit} (grey: the error is too large)")
    axes.ticklabel_format(axis="x", style="plain")
    axes.grid(False, axis="y")
    return figure


def _tried(entry: Entry) -> Table:
    rows: list[list[object]] = []
    for point in sorted(entry.curve, key=lambda point: point.figures.messages):
        figures = point.figures
        cells: list[object] = ["diverged", None, None]
        if figures != DIVERGED:
            cells = [round(figures.messages), figures.final_error, figures.integral_error]
        rows.append([*point.setting.values(), *cells])
    header = [*entry.setting, "Messages", "Final error", "Integral error"]
    return Table(header, rows, f"The {len(rows)} settings tried for {entry.law}")


def _figure(comparison: Comparison) -> Figure:
    figure, both = panels(1, 2, 3.8)
    reference = comparison.reference.figures
    least = max(reference.resolution, 1e-150)
    for axes, (name, reach) in zip(both, _ERRORS.items(), strict=True):
        level = max(getattr(reference, name), least)
        axes.set(xscale="log", yscale="log", xlabel=name.replace("_", " "))
        for entry in comparison.entries:
            _draw(axes, entry, name, least, reach * max(level, getattr(entry.figures, name)))
        axes.axvline(level * (1 + TOLERANCE), color=INK, ls="--", lw=1, label="allowed error")
        axes.plot(level, reference.messages, "x", color=INK, ms=8, mew=2, label="as given")
        _label(axes.xaxis, *axes.get_xlim())
        _label(axes.yaxis, *axes.get_ylim())
    both[0].set_ylabel("messages")
    legend_above(both[0], len(comparison.entries) + 2)
    return figure


def _draw(axes: Any, entry: Entry, name: str, least: float, most: float) -> None:
    colour, marker = _LOOKS[entry.law]
    points = np.array([(getattr(p.figures, name), p.figures.messages) for p in entry.curve])
    points = np.maximum(points[points[:, 0] <= most], least)
    axes.plot(*points.T, marker, color=colour, ms=3, alpha=0.45, mew=0)
    axes.plot(*_front(points).T, color=colour, lw=1.4)
    best = entry.figures
    face = colour if entry.reached else "white"
    where = max(getattr(best, name), least), best.messages
    axes.plot(*where, marker, color=colour, mfc=face, ms=8, label=entry.law, zorder=3)


def _front(points: Floats) -> Floats:
    """Return the Pareto front of the (error, messages) rows."""
    points = points[np.lexsort((points[:, 1], points[:, 0]))]
    front: Floats = points[points[:, 1] <= np.minimum.accumulate(points[:, 1])]
    return front


def _label(axis: Any, low: float, high: float) -> None:
    """Label a logarithmic axis with plain numbers, and with more of them if its range is small."""
    if high < 100 * low:
        steps = (1, 2, 5) if high > 5 * low else (1, 1.5, 2, 3, 5, 7)
        axis.set_major_locator(LogLocator(subs=steps))
    axis.set_minor_locator(NullLocator())
    axis.set_major_formatter(
        FuncFormatter(lambda x, _: readable(round(x) if 100 <= x < 1e7 else float(x)))
    )
