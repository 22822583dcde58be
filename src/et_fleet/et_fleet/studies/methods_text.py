"""The methods for `goal.max_error`, in words, a table and a page."""

from tabulate import tabulate

from et_fleet.studies.compare import Duel
from et_fleet.studies.methods import SEEDS, Methods, Outcome
from et_scenario.files import PathLike

HEADER = ("Method", "Messages", "Worst error", "Setting")
METHOD = (
    "Each method gets the same search for its gain, its estimator and its threshold, and feeds the "
    "leader's input forward. Dead reckoning is relay with no look-ahead, and 10 Hz is a periodic "
    f"relay at 0.1 s. Messages are medians over {SEEDS} seeds that no search saw, and the error is "
    "the worst of them. A count in brackets misses the goal."
)


def rows(methods: Methods) -> list[list[str]]:
    given = [] if methods.reference in methods.outcomes else [methods.reference]
    return [_row(outcome) for outcome in (*given, *methods.outcomes)]


def table(methods: Methods) -> str:
    sides = ("left", "right", "right", "left")
    return str(tabulate(rows(methods), HEADER, disable_numparse=True, colalign=sides))


def verdicts(methods: Methods) -> list[str]:
    unfit = [f"{law} does not apply: {why}." for law, why in methods.not_applicable.items()]
    return [*map(_verdict, methods.duels), *unfit]


def write_methods(methods: Methods, path: PathLike) -> None:
    from et_report.drawing import panels, styled
    from et_report.html_page import Section, Table, write_page
    from et_report.markers.palette import FAINT, FOLLOWER

    scenario, shown = methods.reference.design.scenario, methods.outcomes[::-1]
    with styled():
        figure, (axes,) = panels(1, 1, 0.4 * len(shown), left=0.15)
        colours = [FOLLOWER if outcome.reached else FAINT for outcome in shown]
        axes.barh([each.name for each in shown], [each.messages for each in shown], color=colours)
        axes.set(xlabel="messages; grey misses the goal")
        axes.ticklabel_format(axis="x", style="plain")
        axes.grid(False, axis="y")
    parts = [figure, Table(HEADER, rows(methods)), *verdicts(methods)]
    title = f"Messages to stay within {scenario.max_error:g}"
    sections = [Section(title, parts), Section("Method", [METHOD])]  # type: ignore[arg-type]
    write_page(path, "The methods side by side", sections, scenario.source)


def _row(outcome: Outcome) -> list[str]:
    setting = ", ".join(f"{name} {value:g}" for name, value in outcome.setting.items())
    if outcome.worst_error is None:
        return [outcome.name, "diverges", "", setting]
    count = f"{outcome.messages:,}" if outcome.reached else f"({outcome.messages:,})"
    return [outcome.name, count, f"{outcome.worst_error:.3g}", setting]


def _verdict(duel: Duel) -> str:
    ours, theirs, baseline = duel.messages, duel.baseline_messages, duel.baseline
    if ours is None or theirs is None:
        missing = [name for name, count in ((duel.law, ours), (baseline, theirs)) if count is None]
        return f"The goal is missed by {' and by '.join(missing)}."
    return f"{duel.law} sends {ours / theirs:.0%} of the messages of {baseline}."
