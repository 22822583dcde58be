"""The report of `et-fleet check`."""

from collections.abc import Callable, Sequence

import numpy as np
from matplotlib.figure import Figure

from et_fleet.checking import text
from et_fleet.checking.verdict import Spread, Trial, Verdict
from et_report.drawing import legend_above, panels, styled
from et_report.html_page import Section, Table, readable, write_page
from et_report.markers.palette import FOLLOWER, INK, LEADER, PLUM
from et_scenario.files import PathLike

_AXES = {
    "max_error": "largest distance of a follower from its place",
    "tracking_error": "Σ‖ε‖², once settled",
}
_BINS, _LISTED = 120, 10
_LOG_AXIS_SPAN = 20.0  # Values that span more than this factor get a logarithmic axis.
_SMALLEST_SHOWN = 1e-12  # Smaller errors are drawn at this fraction of the goal.


def write_verdict(verdict: Verdict, path: PathLike, replay: Callable[[int], str]) -> None:
    """Write the report. `replay` gives the command that runs a seed's trial again."""
    summary = Table(("", "Result"), list(text.rows(verdict, replay(verdict.worst_seed))))
    refusal = [f"{verdict.refusal}.", "The trials used the design that came closest to the goal."]
    sections = [Section("Verdict", [summary, *(refusal if verdict.refusal else ())])]
    for key, spread in verdict.spreads.items():
        with styled():
            figure = _figure(key, spread)
        lost = int(np.isinf(spread.errors).sum())
        note = f" The plot leaves out {lost:,} that diverged." if lost else ""
        sections.append(
            Section(f"The spread of {key}", [figure, f"Each trial gives one value.{note}"])
        )
    sections.append(Section("The worst trials", [_table(verdict, verdict.ranked[:_LISTED])]))
    if verdict.node_runs:
        note = (
            "The worst trials ran again through the nodes' own code, with its safety checks and "
            "with robots that do not tick together."
        )
        sections.append(Section("Through the nodes", [note, _table(verdict, verdict.node_runs)]))
    if warnings := verdict.design.warnings:
        sections.append(Section("Warnings", warnings))
    title = f"Check {'passed' if verdict.passed else 'failed'}"
    write_page(path, title, sections, verdict.design.scenario.source)


def _table(verdict: Verdict, runs: Sequence[Trial]) -> Table:
    keys = verdict.spreads
    rows = [[str(run.seed), *(getattr(run, key) for key in keys), run.missed] for run in runs]
    return Table(["Seed", *keys, "Miss"], rows)


def _figure(key: str, spread: Spread) -> Figure:
    figure, (axes,) = panels(1, 1, 2.6)
    least = _SMALLEST_SHOWN * spread.goal
    errors = np.maximum([each for each in spread.errors if np.isfinite(each)], least)
    bound = None if spread.bound is None else max(spread.bound, least)
    shown = [*errors, spread.goal, bound or spread.goal]
    low, high = min(shown) / 1.1, max(shown) * 1.1
    edges = np.linspace(0, high, _BINS)
    if high > _LOG_AXIS_SPAN * low:
        edges = np.geomspace(low, high, _BINS)
        axes.set_xscale("log")
    met = errors <= spread.goal
    labels = [f"within the goal ({met.sum():,})", f"beyond it ({(~met).sum():,})"]
    colours = [FOLLOWER, LEADER]
    axes.hist([errors[met], errors[~met]], edges, stacked=True, color=colours, label=labels)
    axes.axvline(spread.goal, color=INK, ls="--", lw=1.2, label=f"goal, {readable(spread.goal)}")
    if bound is not None:
        scope = " (covers only part of this scenario)" if spread.not_covered else ""
        axes.axvline(bound, color=PLUM, lw=1.6, label=f"bound, {readable(spread.bound)}{scope}")
    axes.set(xlabel=_AXES[key], ylabel="trials", ylim=(0, None))
    legend_above(axes, 4)
    return figure
