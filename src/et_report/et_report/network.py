"""The figures of the radio: who hears whom, and who spoke when."""

import math
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from et_core.arrays import Floats, Ints
from et_core.broadcasts import Reason
from et_report.drawing import WIDTH, legend_above, panels, plain
from et_report.markers import layout
from et_report.markers.palette import FAINT, FLASH, FOLLOWER, GOOD, INK, LEADER, MUTED, PLUM, SKY
from et_report.markers.scene import short_name
from et_scenario.model import Scenario
from et_sim.trace import Trace

MOST_LINKS = 6000
_MOST_NAMED = 48
_COLOURS = {
    Reason.HANDSHAKE: MUTED,
    Reason.ENGAGE: INK,
    Reason.TRIGGER: FOLLOWER,
    Reason.DRIFT: FLASH,
    Reason.HEARTBEAT: GOOD,
    Reason.RELAY: SKY,
    Reason.STATUS: PLUM,
    Reason.COPY: FAINT,
}


def graph_figure(scenario: Scenario) -> Figure:
    links, count = layout.numbered_links(scenario), len(scenario.names)
    places = layout.places(links, count)
    pins = links[links[:, 0] == 0, 1]
    links = links[:: math.ceil(len(links) / MOST_LINKS)]
    paths = layout.curves(places[links], layout.bends(places, links), 13)
    low, high = paths.min(axis=(0, 1)), paths.max(axis=(0, 1))
    low, high = np.minimum(low, places.min(0)) - 0.6, np.maximum(high, places.max(0)) + 0.6
    cell = min(1.1, WIDTH / (high - low)[0]), min(0.62, WIDTH / (high - low)[0])
    figure = Figure(figsize=(WIDTH, cell[1] * (high - low)[1]))
    axes = figure.add_axes((0, 0, 1, 1))
    axes.set_axis_off()
    middle, half = (low[0] + high[0]) / 2, WIDTH / 2
    # The axes count in inches, which keeps the arrowheads in shape.
    axes.set(xlim=(-half, half), ylim=(low[1] * cell[1], high[1] * cell[1]))
    places, paths = (places - [middle, 0]) * cell, (paths - [middle, 0]) * cell
    _links(axes, paths, links[:, 0] == 0, head=min(0.09, cell[1] / 4))
    size = min(13, 26 * cell[1])
    axes.plot(*places[1:].T, "o", color=FOLLOWER, ms=size, mew=0, rasterized=count > 200)
    pinned = places[pins]
    axes.plot(*pinned.T, "o", mfc="none", mec=LEADER, ms=size, mew=size / 7, rasterized=count > 200)
    axes.plot(*places[0], "o", color=LEADER, ms=max(size, 8) * 1.25, mew=0)
    if count <= _MOST_NAMED:
        for name, (x, y) in zip(scenario.names, places, strict=True):
            label = axes.text(x, y - 0.14, plain(short_name(name)), ha="center", va="top", size=8.5)
            label.set_bbox({"color": "white", "alpha": 0.8, "pad": 0})
    return figure


def _links(axes: Any, paths: Floats, pins: Any, head: float) -> None:
    many = len(paths) > 150
    colours = np.where(pins, LEADER, MUTED).tolist()
    lengths = np.linalg.norm(paths[:, 0] - paths[:, -1], axis=1)
    far = lengths > 1.5 * lengths.min()
    # Long links cross each other, so the more there are, the fainter each is drawn.
    opacity = np.where(far, min(0.8, 20 / (lengths[far].sum() + 1) ** 0.85), 0.8).clip(min=0.02)
    options: dict[str, Any] = {"alpha": opacity, "rasterized": many, "zorder": 1}
    axes.add_collection(
        LineCollection(list(paths), colors=colours, linewidths=0.7 if many else 1.2, **options)
    )
    along = paths[:, 9] - paths[:, 7]
    along *= head / np.hypot(*along.T)[:, None]
    across, tip = along[:, ::-1] * [-0.42, 0.42], paths[:, 8] + along / 2
    heads = np.stack([tip, tip - along + across, tip - along - across], axis=1)
    axes.add_collection(PolyCollection(list(heads), facecolors=colours, linewidths=0, **options))


def counts_by_reason(trace: Trace, robots: int) -> Ints:
    """Return how many broadcasts each robot sent for each reason: (robots, reasons)."""
    cells = trace.broadcast_robots.astype(int) * len(Reason) + trace.broadcast_reasons
    return np.bincount(cells, minlength=robots * len(Reason)).reshape(robots, len(Reason))


def event_figure(scenario: Scenario, trace: Trace) -> Figure:
    """Draw a row for each robot, with a mark at each broadcast and a bar of its totals."""
    robots = len(scenario.names)
    height = float(np.clip(0.17 * robots, 0.8, 6.0))
    named = robots <= _MOST_NAMED
    names = [plain(short_name(name)) for name in scenario.names]
    left = max(0.075, 0.0085 * max(map(len, names)) * named)
    figure, (when, totals) = panels(1, 2, height, width_ratios=(6, 1), wspace=0.075, left=left)
    counts = counts_by_reason(trace, robots)
    reasons = [reason for reason in Reason if counts[:, reason].any()]
    stroke = float(np.clip(0.72 * 72 * height / robots, 0.5, 12))
    # The rarest reasons go on top, so that the common ones do not hide them.
    for reason in sorted(reasons, key=lambda reason: -counts[:, reason].sum()):
        chosen = trace.broadcast_reasons == reason
        when.plot(
            trace.broadcast_times[chosen],
            trace.broadcast_robots[chosen],
            "|",
            color=_COLOURS[reason],
            ms=stroke,
            mew=0.6 if chosen.sum() > 40 * robots or not named else 1.3,
            rasterized=True,
            clip_on=False,
        )
    _bars(totals, counts, reasons, thickness=0.72 if named else 1.0)
    when.set(xlim=(0, trace.duration or 1), xlabel="time (s)")
    for axes in (when, totals):
        axes.set_ylim(robots - 0.4, -0.6)
        axes.grid(False, axis="y")
    if named:
        when.set_yticks(range(robots))
        when.set_yticklabels(names, size=8.5)
    else:
        when.set_ylabel("robot, in the scenario's order")
    keys = [Patch(color=_COLOURS[reason], label=reason.name.lower()) for reason in reasons]
    if keys:
        legend_above(when, len(keys), handles=keys, handlelength=0.9)
    return figure


def _bars(axes: Any, counts: Ints, reasons: list[Reason], thickness: float) -> None:
    ends = np.cumsum(counts, axis=1)
    rows = np.arange(len(counts))[:, None] + np.array([-1, -1, 1, 1]) * thickness / 2
    for reason in reasons:
        start, end = ends[:, reason] - counts[:, reason], ends[:, reason]
        corners = np.stack([np.column_stack([start, end, end, start]), rows], axis=-1)
        bars = PolyCollection(list(corners), facecolors=_COLOURS[reason], linewidths=0)
        bars.set(rasterized=True, antialiased=False)
        axes.add_collection(bars)
    axes.set(xlim=(0, 1.05 * max(ends.max(), 1)), yticks=[], xlabel="messages")
    axes.xaxis.set_major_locator(MaxNLocator(3, integer=True))
