"""A comparison in words and tables, for the terminal, the report and the benchmarks alike."""

from tabulate import tabulate

from et_fleet.studies.compare import NUDGE
from et_fleet.studies.comparison import (
    DIVERGED,
    JUDGING_STARTS,
    SEARCH_STARTS,
    SEEDS,
    TOLERANCE,
    Comparison,
    Duel,
    Entry,
)
from et_fleet.studies.families import PERIODIC, PERIODIC_RELAY, RELAY

_AT_EQUAL_ERROR = (
    "The first row is the reference. Each law is tuned for the fewest messages, with both errors "
    f"at most {TOLERANCE:.0%} above the reference's. All laws have the same gain, predictor, "
    f"heartbeat and world. Figures are medians over {JUDGING_STARTS} runs. Each run has its own "
    f"seed, and initial errors that differ by up to {NUDGE:.0%}. The search for the settings used "
    f"{SEARCH_STARTS} other runs. No error bound is proved for these settings."
)
_AT_THE_GOAL = (
    "Each method gets the same search for its gain, its estimator and its threshold, and feeds the "
    "leader's input forward. Dead reckoning is relay with no look-ahead, and 10 Hz is a periodic "
    "relay at 0.1 s, designed with no safety margin. Counts are medians over "
    f"{SEEDS} seeds that the search did not use. The error is the worst of those runs."
)


def method(comparison: Comparison) -> str:
    return _AT_THE_GOAL if comparison.max_error else _AT_EQUAL_ERROR


def header(comparison: Comparison) -> list[str]:
    errors = [name.replace("_", " ").capitalize() for name in _errors(comparison)]
    first = "Method" if comparison.max_error else "Law"
    return [first, "Messages", "Packets", "Bytes", *errors, "Setting"]


def labelled(comparison: Comparison) -> dict[str, Entry]:
    """The rows of the table, by their labels."""
    reference = comparison.reference
    given = reference.law if comparison.max_error else f"{reference.law} as given"
    entries = {} if reference in comparison.entries else {given: reference}
    entries |= {entry.law: entry for entry in comparison.entries}
    if comparison.periodic_relay:
        entries[f"{PERIODIC_RELAY} at relay's error"] = comparison.periodic_relay
    return entries


def rows(comparison: Comparison) -> list[list[str]]:
    return [_row(*each, _errors(comparison)) for each in labelled(comparison).items()]


def table(comparison: Comparison, style: str = "simple") -> str:
    head = header(comparison)
    sides = ("left", *["right"] * (len(head) - 2), "left")
    return str(tabulate(rows(comparison), head, style, disable_numparse=True, colalign=sides))


def verdicts(comparison: Comparison) -> list[str]:
    def error(duel: Duel) -> str:
        if comparison.max_error:
            return "the goal"
        return "relay's error" if duel.baseline == PERIODIC_RELAY else "the reference's error"

    return [_verdict(duel, error(duel)) for duel in comparison.duels]


def notes(comparison: Comparison) -> list[str]:
    """Return the notes that a reader needs to understand the table."""
    design, said = comparison.design, []
    shared, duration = design.fleet.shared, design.scenario.simulation.duration
    if not all(entry.reached for entry in labelled(comparison).values()):
        said.append(
            "A count in brackets means that the error was too large at every setting. The row "
            "shows the setting that came closest."
        )
    said += [f"{law} does not apply: {why}." for law, why in comparison.not_applicable.items()]
    if shared.feedback == "model" and comparison.entry(RELAY):
        said.append(
            "The relays need feedback: sensor, so they were run with it. The other laws read no "
            "sensor after the handshake, as the scenario asks."
        )
    if (periodic := comparison.entry(PERIODIC)) and periodic.curve:
        interval = periodic.setting["interval"]
        longest = max(point.setting["interval"] for point in periodic.curve)
        if periodic.reached and longest <= interval < duration:
            said.append(
                f"periodic is limited by stability, not by error: {interval:g} s is the longest "
                "interval that this gain allows. With a lower gain it might need fewer messages."
            )
    if shared.heartbeat:
        floor = len(design.fleet.robots) * duration / max(shared.heartbeat, shared.period)
        said.append(
            f"With a heartbeat of {shared.heartbeat:g} s, no law can send much less than "
            f"{floor:,.0f} messages while all robots move."
        )
    return said


def _errors(comparison: Comparison) -> dict[str, str]:
    """The errors that the comparison uses, and the format of each."""
    if comparison.max_error:
        return {"worst_error": ".3g"}
    return {"final_error": ".2e", "integral_error": ".4g"}


def _row(label: str, entry: Entry, errors: dict[str, str]) -> list[str]:
    figures = entry.figures
    setting = ", ".join(f"{name} {value:g}" for name, value in entry.setting.items())
    if figures == DIVERGED:
        return [label, "diverges", "", "", *[""] * len(errors), setting]
    if entry.design.scenario.repair_period and entry.design.scenario.world.loss:
        setting = f"{setting}, DDS resends".lstrip(", ")
    form = "{:,.0f}" if entry.reached else "({:,.0f})"
    counts = map(form.format, (figures.messages, figures.packets, figures.bytes))
    return [label, *counts, *(format(getattr(figures, k), errors[k]) for k in errors), setting]


def _verdict(duel: Duel, error: str) -> str:
    law, baseline, (ours, theirs, unit) = duel.law, duel.baseline, duel.counts
    if theirs is None:
        if ours is None:
            return f"Neither {law} nor {baseline} reaches {error}."
        return f"{law} wins: {baseline} does not reach {error} at any interval tried."
    if ours is None:
        return f"The baseline wins: {baseline} reaches {error}, and {law} does not."
    counts = f"{min(ours, theirs):,} against {max(ours, theirs):,}"
    if duel.winner is None:
        return f"A draw at {error}: {law} sends {ours:,} {unit}, and {baseline} {theirs:,}."
    ratio = f"{max(ours, theirs) / min(ours, theirs):,.1f} times"
    if duel.winner == baseline:
        return f"The baseline wins: {baseline} sends {ratio} fewer {unit} than {law} ({counts})."
    return f"{law} sends {ratio} fewer {unit} than {baseline} ({counts})."
