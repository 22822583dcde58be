"""The figures of signals over time: errors, states and inputs."""

import math
from collections.abc import Sequence
from itertools import zip_longest
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullLocator

from et_core.arrays import Floats
from et_report.design_summary import DesignSummary
from et_report.drawing import legend_above, panels, plain
from et_report.markers.palette import FOLLOWER, GOOD, INK, LEADER, MUTED, PLUM, SKY
from et_report.markers.scene import (
    Pendulums,
    is_mobile,
    offsets_in,
    state_fields,
    tracking_errors,
)
from et_scenario.model import Scenario
from et_sim.trace import Trace

#: Up to this many followers are all drawn as lines. A larger fleet gets a band and a few lines.
MOST_LINES = 24
MOST_PANELS = 24
_TWIST_TITLES = ["forward speed (m/s)", "leftward speed (m/s)", "turn rate (rad/s)", "climb (m/s)"]
_DECADES = 14
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


def error_figure(scenario: Scenario, summary: DesignSummary, trace: Trace) -> Figure:
    """Each ‖ε_i‖. The bounds are on Σ‖ε_i‖², so they and that sum are drawn as square roots."""
    samples = zip(trace.states, offsets_in(scenario, trace), strict=True)
    angles = scenario.plant.angles
    norms = [np.linalg.norm(tracking_errors(*each, angles)[1:], axis=1) for each in samples]
    each = drawable(np.array(norms))
    times, total = _peaks(trace.error_times, drawable(np.sqrt(trace.errors)))
    bounds = [
        (label, math.sqrt(bound), colour, dashes)
        for label, bound, colour, dashes in (
            ("√ certified bound", summary.delta_certified, GOOD, "--"),
            ("√ paper's bound", summary.delta, PLUM, "-."),
            ("√ goal", scenario.goal and scenario.goal.tracking_error, MUTED, ":"),
        )
        if bound and 0 < bound < math.inf
    ]
    low, high = _log_range(each, total, [bound[1] for bound in bounds])
    figure, (axes,) = panels(1, 1, 3.1)
    axes.set(yscale="log", ylim=(low, high), ylabel="tracking error")
    _followers(axes, trace.times, np.maximum(each, low), "each follower's ‖εᵢ‖")
    axes.plot(times, np.maximum(total, low), color=INK, linewidth=1.3, label="√ Σ‖εᵢ‖²")
    for label, level, colour, dashes in bounds:
        axes.axhline(level, color=colour, linestyle=dashes, linewidth=1.5, label=label)
    axes.yaxis.set_major_formatter(FuncFormatter(_power_of_ten))
    axes.yaxis.set_minor_locator(NullLocator())
    if not np.any(total > 0):
        words = "The error is zero throughout." if np.any(total == 0) else "No error is known."
        axes.text(0.5, 0.2, words, ha="center", transform=axes.transAxes)
    _time_axis(axes, trace, labelled=True)
    legend_above(axes, 5)
    return figure


def state_figure(scenario: Scenario, trace: Trace, kind: str) -> Figure:
    usual = ("angle", "angular velocity") if kind == Pendulums.kind else ()
    names = state_fields(scenario) or usual
    figure, axes = stack(trace, _titles("x", trace.states.shape[2], names))
    for index, panel in enumerate(axes):
        values = drawable(trace.states[:, :, index])
        _followers(panel, trace.times, values[:, 1:], "followers")
        panel.plot(trace.times, values[:, 0], color=LEADER, lw=1.5, label="leader", rasterized=True)
    legend_above(axes[0], 2)
    return figure


def input_figure(scenario: Scenario, trace: Trace) -> Figure:
    """The inputs u and their limits or, for mobile bases, the twists that u was turned into."""
    titles, limits = input_titles(scenario), scenario.controller.max_input
    if is_mobile(scenario):
        titles, limits = twist_titles(scenario), None
    figure, axes = stack(trace, titles)
    for index, panel in enumerate(axes):
        values = drawable(trace.inputs[:, :, index])
        _followers(panel, trace.times, values, "followers")
        if limits is not None and np.any(np.abs(values) > limits[index] / 2):
            panel.axhline(-limits[index], color=MUTED, linestyle=":")
            line = panel.axhline(limits[index], color=MUTED, linestyle=":", label="limit")
            legend_above(panel, 1, handles=[line])
    return figure


def twist_titles(scenario: Scenario) -> list[str]:
    titles = _TWIST_TITLES[: scenario.actuation_size]
    if any(scenario.interfaces[name].commands_in_fixed_frame for name in scenario.names[1:]):
        titles[:2] = "speed along x (m/s)", "speed along y (m/s)"
    return titles


def input_titles(scenario: Scenario) -> list[str]:
    fields = scenario.interfaces[scenario.names[1]].command.fields
    return _titles("u", scenario.plant.B.shape[1], fields)


def drawable(values: Floats) -> Floats:
    """Replace the huge values of a diverging run with NaN, which is drawn as a gap."""
    return np.where(np.abs(values) < 1e30, values, np.nan)


def _titles(symbol: str, count: int, names: Sequence[str]) -> list[str]:
    symbols = [symbol + str(index + 1).translate(_SUBSCRIPTS) for index in range(count)]
    named = zip_longest(symbols, names[:count])
    return [f"{symbol}: {name}" if name else symbol for symbol, name in named]


def stack(trace: Trace, titles: Sequence[str], height: float = 0) -> tuple[Figure, list[Any]]:
    """Return a figure with a panel for each title."""
    count = min(len(titles), MOST_PANELS)
    columns = 1 if count <= 3 else 2 if count <= 8 else 3
    figure, axes = panels(
        math.ceil(count / columns), columns, height or (2.0 if count <= 2 else 1.6)
    )
    for spare in axes[count:]:
        spare.remove()
    for index, panel in enumerate(axes[:count]):
        panel.set_title(plain(titles[index]), y=1.0, pad=4)
        _time_axis(panel, trace, labelled=index >= count - columns)
    return figure, axes[:count]


def _time_axis(axes: Any, trace: Trace, labelled: bool) -> None:
    axes.set(xlim=(0, trace.duration or 1), xlabel="time (s)" if labelled else "")


def _followers(axes: Any, times: Floats, values: Floats, label: str) -> None:
    """Draw the columns of `values` as one bitmap, whose size does not grow with the fleet."""
    count = values.shape[1]
    if count > MOST_LINES:
        least, most = np.fmin.reduce(values, axis=1), np.fmax.reduce(values, axis=1)
        axes.fill_between(times, least, most, color=SKY, alpha=0.25, lw=0, rasterized=True)
        values = values[:, np.linspace(0, count - 1, MOST_LINES // 2).round().astype(int)]
    lines = LineCollection(
        [np.column_stack([times, column]) for column in values.T],
        colors=FOLLOWER,
        linewidths=0.7 if count > 6 else 1.1,
        alpha=0.45 if count > 6 else 0.75,
        rasterized=True,
        label=label,
    )
    axes.add_collection(lines)
    axes.autoscale_view()


def _peaks(times: Floats, values: Floats, most: int = 1000) -> tuple[Floats, Floats]:
    """Thin a signal out, keeping the largest value of each stretch."""
    starts = np.arange(0, len(times), math.ceil(len(times) / most))
    return times[starts], np.fmax.reduceat(values, starts)


def _log_range(each: Floats, total: Floats, bounds: list[float]) -> tuple[float, float]:
    """Return whole decades that hold the bounds and the errors, except for brief dips to zero."""
    levels = [*bounds, *total[total > 0].tolist()]
    if np.any(each > 0):
        levels += [float(np.quantile(each[each > 0], 0.02)), float(np.nanmax(each))]
    top = math.ceil(math.log10(max(levels, default=1.0)) + 0.05)
    floor = min([10.0**-_DECADES * min(10.0**top, 1), *bounds])
    bottom = math.floor(math.log10(max(min(levels, default=1.0), floor)) - 0.05)
    return 10.0 ** min(bottom, top - 2), 10.0**top


def _power_of_ten(value: float, _position: int) -> str:
    return "10" + str(round(math.log10(value))).translate(_SUPERSCRIPTS)
