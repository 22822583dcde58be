"""A comparison in words and tables, for the terminal, the report and the benchmarks alike."""

from tabulate import tabulate

from et_fleet.studies.compare import Comparison, Duel, Entry
from et_fleet.studies.families import PERIODIC, PERIODIC_RELAY, RELAY, name_of
from et_fleet.studies.runs import NUDGE, Figures
from et_fleet.studies.search import JUDGING_STARTS, SEARCH_STARTS, TOLERANCE

HEADER = ("Law", "Messages", "Final error", "Integral error", "Setting")

METHOD = (
    "Each law is shown at the fewest messages found with both errors at most "
    f"{TOLERANCE:.0%} above the reference's, which is the first row. All have the same gain, "
    "predictor, heartbeat and world. Figures are medians over "
    f"{JUDGING_STARTS} starts, each with its own seed and the initial errors moved by up to "
    f"{NUDGE:.0%}; the settings were shortlisted on {SEARCH_STARTS} other starts, and are not "
    "certified."
)


def rows(comparison: Comparison) -> list[list[str]]:
    given = [f"{name_of(comparison.design)} as given", *_cells(comparison.reference), ""]
    table = [given, *(_row(entry.law, entry) for entry in comparison.entries)]
    if comparison.periodic_relay:
        table.append(_row(f"{PERIODIC_RELAY} at relay's error", comparison.periodic_relay))
    return table


def table(comparison: Comparison, style: str = "simple") -> str:
    sides = ("left", "right", "right", "right", "left")
    return str(tabulate(rows(comparison), HEADER, style, disable_numparse=True, colalign=sides))


def verdicts(comparison: Comparison) -> list[str]:
    return [_verdict(duel) for duel in comparison.duels]


def notes(comparison: Comparison) -> list[str]:
    """What a reader must know to take the table rightly."""
    design, said = comparison.design, []
    shared, duration = design.fleet.shared, design.scenario.simulation.duration
    if any(e and not e.best.reached for e in (*comparison.entries, comparison.periodic_relay)):
        said.append("A count in brackets is of the setting that came closest to the error.")
    said += [f"{law} does not apply: {reason}." for law, reason in comparison.not_applicable]
    if shared.feedback == "model" and comparison.entry(RELAY):
        said.append(
            "The relays need feedback: sensor and were run with it; the other laws read no "
            "sensor after the handshake, as the scenario asks."
        )
    if periodic := comparison.entry(PERIODIC):
        interval = periodic.best.setting["interval"]
        longest = max(point.setting["interval"] for point in periodic.curve)
        if periodic.best.reached and longest == interval < duration:
            said.append(
                f"periodic is limited by stability, not by error: {interval:g} s is the longest "
                "interval that this gain allows. With a lower gain it might need fewer messages."
            )
    if shared.heartbeat:
        floor = len(design.fleet.robots) * duration / max(shared.heartbeat, shared.period)
        said.append(
            f"With a heartbeat of {shared.heartbeat:g} s, no law can send much less than "
            f"{floor:,.0f} messages while all robots run."
        )
    return said


def _row(label: str, entry: Entry) -> list[str]:
    count, *errors = _cells(entry.best.figures)
    setting = ", ".join(f"{name} {value:g}" for name, value in entry.best.setting.items())
    return [label, count if entry.best.reached else f"({count})", *errors, setting]


def _cells(figures: Figures) -> list[str]:
    return [
        f"{figures.messages:,.0f}",
        f"{figures.final_error:.2e}",
        f"{figures.integral_error:.4g}",
    ]


def _verdict(duel: Duel) -> str:
    law, ours, baseline, theirs = duel.law, duel.messages, duel.baseline, duel.baseline_messages
    error = "relay's error" if baseline == PERIODIC_RELAY else "the reference's error"
    if theirs is None:
        if ours is None:
            return f"Neither {law} nor {baseline} reaches {error}."
        return f"{law} wins: {baseline} does not reach {error} at any interval tried."
    if ours is None:
        return f"The baseline wins: {baseline} reaches {error}, and {law} does not."
    counts = f"{min(ours, theirs):,} against {max(ours, theirs):,}"
    if duel.winner is None:
        return f"A draw at {error}: {law} sends {ours:,} messages, and {baseline} {theirs:,}."
    ratio = f"{max(ours, theirs) / min(ours, theirs):,.1f} times"
    if duel.winner == baseline:
        return f"The baseline wins: {baseline} sends {ratio} fewer messages than {law} ({counts})."
    return f"{law} sends {ratio} fewer messages than {baseline} ({counts})."
