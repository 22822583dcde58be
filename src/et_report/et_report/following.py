"""The figures of following a leader: distances from the places, heights, and its input."""

import numpy as np
from matplotlib.figure import Figure

from et_core.arrays import Floats
from et_core.broadcasts import Reason
from et_report.drawing import legend_above, plain
from et_report.markers.palette import FAINT, FOLLOWER, INK, LEADER, MUTED
from et_report.markers.scene import distance_unit, is_mobile, offsets_in, short_name
from et_report.signals import drawable, input_titles, stack, twist_titles
from et_scenario.model import Scenario
from et_sim.trace import Trace

MOST_PANELS = 12


def furthest_out(distances: Floats) -> list[int]:
    """Return the followers that get a panel, in the fleet's order."""
    worst = np.nan_to_num(np.fmax.reduce(distances), nan=-1.0)
    return sorted(np.argsort(-worst, kind="stable")[:MOST_PANELS].tolist())


def distance_figure(scenario: Scenario, trace: Trace, distances: Floats) -> Figure:
    """A panel for each follower, all on one scale, with the goal across them."""
    shown, goal, unit = furthest_out(distances), scenario.max_error, distance_unit(scenario)
    names = [scenario.graph.followers[follower] for follower in shown]
    worst = trace.worst_error_by_robot
    titles = [f"{name}: {worst[name]:.3g}{unit}" if name in worst else name for name in names]
    values = drawable(distances[:, shown])
    settling = min((scenario.goal and scenario.goal.settling_time) or 0.0, trace.times[-1])
    judged = np.nan_to_num(values[trace.times >= settling]).max()
    top = 1.15 * max(judged, goal or 0.0) or 1.0
    figure, axes = stack(trace, titles, height=1.3)
    for panel, distance in zip(axes, values.T, strict=True):
        panel.set_ylim(0, top)
        panel.plot(trace.times, distance, color=FOLLOWER, lw=0.9, label="distance", rasterized=True)
        if goal:
            panel.axhline(goal, color=INK, linestyle="--", linewidth=1.2, label="goal")
        if settling:
            panel.axvspan(0, settling, color=FAINT, alpha=0.4, linewidth=0, label="settling")
    legend_above(axes[0], 3)
    return figure


def height_figure(scenario: Scenario, trace: Trace, up: int) -> Figure:
    """The state `up` of the leader, and of the followers that are furthest off in it."""
    heights = drawable(trace.states[:, :, up])
    places = heights[:, :1] + offsets_in(scenario, trace)[:, :, up]
    shown = np.add(furthest_out(abs(heights - places)[:, 1:]), 1).tolist()
    unit = distance_unit(scenario).strip()
    figure, (panel,) = stack(trace, [f"height ({unit})" if unit else "height"], height=2.6)
    for robot in (0, *shown):
        colour, label = (FOLLOWER, "followers") if robot else (LEADER, "leader")
        label = label if robot in (0, shown[0]) else ""
        panel.plot(trace.times, heights[:, robot], color=colour, label=label, rasterized=True)
        name = plain(short_name(scenario.names[robot]))
        start = (trace.times[0], heights[0, robot])
        panel.annotate(name, start, xytext=(4, 4), textcoords="offset points", color=colour)
    dashes = {"color": INK, "linestyle": "--", "linewidth": 0.8, "rasterized": True}
    panel.plot(trace.times, places[:, shown], **dashes)[0].set_label("their places")
    panel.margins(y=0.12)
    legend_above(panel, 3)
    return figure


def leader_figure(scenario: Scenario, trace: Trace, inputs: Floats) -> Figure:
    """Each of the leader's inputs, with a dot wherever the leader broadcast."""
    twists = is_mobile(scenario) and inputs.shape[1] == scenario.actuation_size
    titles = twist_titles(scenario) if twists else input_titles(scenario)
    figure, axes = stack(trace, titles, height=1.9)
    own = (trace.broadcast_robots == 0) & (trace.broadcast_reasons != Reason.COPY)
    times, beats = trace.broadcast_times[own], trace.broadcast_reasons[own] == Reason.HEARTBEAT
    size = 4.0 if len(times) < 300 else 2.2
    for panel, values in zip(axes, drawable(inputs).T, strict=False):
        panel.plot(trace.times, values, color=LEADER, lw=1.1, label="input", rasterized=True)
        for chosen, colour, label in (
            (beats, MUTED, "heartbeat"),
            (~beats, INK, "other broadcast"),
        ):
            if chosen.any():
                heights = np.interp(times[chosen], trace.times, values)
                dots = {"ms": size, "mew": 0, "rasterized": True}
                panel.plot(times[chosen], heights, "o", color=colour, label=label, **dots)
    legend_above(axes[0], 3)
    return figure
