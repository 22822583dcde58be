"""Every law on one scenario, by the messages it needs for the same error."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from et_core.errors import InputError
from et_design.designer import design
from et_design.result import Design
from et_fleet.studies.families import (
    NAMES,
    PERIODIC,
    PERIODIC_RELAY,
    RELAY,
    Family,
    Inapplicable,
    family,
    name_of,
)
from et_fleet.studies.runs import DIVERGED, Figures
from et_fleet.studies.search import (
    JUDGING_STARTS,
    SEARCH_STARTS,
    TOLERANCE,
    Course,
    Finding,
    Point,
    Search,
)
from et_report.run_warnings import SWAMPED
from et_scenario import scenario_mapping
from et_scenario.model import Controller, Scenario
from et_sim.simulator import simulate

#: Message counts closer than this part of the larger one are a draw.
DRAW = 0.05


@dataclass(frozen=True, eq=False)
class Entry:
    """A law at its best for some error, the controller that runs it so, and all that was tried."""

    law: str
    best: Finding
    controller: Controller
    curve: tuple[Point, ...]

    @property
    def messages(self) -> int | None:
        """None if the law does not reach the error."""
        return round(self.best.figures.messages) if self.best.reached else None


@dataclass(frozen=True)
class Duel:
    """A law against its baseline at one error. A count is None where that error is not reached."""

    law: str
    messages: int | None
    baseline: str
    baseline_messages: int | None

    @property
    def winner(self) -> str | None:
        """None for a draw."""
        ours, theirs = self.messages, self.baseline_messages
        if ours is None or theirs is None:
            return self.law if ours else self.baseline if theirs else None
        if abs(ours - theirs) <= DRAW * max(ours, theirs):
            return None
        return self.law if ours < theirs else self.baseline


@dataclass(frozen=True, eq=False, kw_only=True)
class Comparison:
    """What `et-fleet compare` finds. The reference is the scenario's own law, as given."""

    design: Design
    reference: Figures
    #: Each law that applies, at the reference's error.
    entries: tuple[Entry, ...]
    #: The periodic relay at the error that `relay` has among the entries.
    periodic_relay: Entry | None
    #: The other laws, each with the reason.
    not_applicable: tuple[tuple[str, str], ...]

    def entry(self, law: str) -> Entry | None:
        return next((entry for entry in self.entries if entry.law == law), None)

    @property
    def duels(self) -> list[Duel]:
        """Each event-triggered law against `periodic`, and then `relay` against its own kind."""
        duels, own = [], name_of(self.design)
        if periodic := self.entry(PERIODIC):
            baselines = (PERIODIC, PERIODIC_RELAY)
            counts = {e.law: e.messages for e in self.entries if e.law not in baselines}
            if own in counts:
                counts = {f"{own} as given": round(self.reference.messages), **counts}
            duels = [Duel(*count, PERIODIC, periodic.messages) for count in counts.items()]
        if (relay := self.entry(RELAY)) and self.periodic_relay:
            sent = round(relay.best.figures.messages)
            duels.append(Duel(RELAY, sent, PERIODIC_RELAY, self.periodic_relay.messages))
        return duels

    def to_json(self) -> dict[str, Any]:
        """Return what `et-fleet compare --json` prints."""
        timed = self.periodic_relay
        return {
            "tolerance": TOLERANCE,
            "starts": {"search": SEARCH_STARTS, "judging": JUDGING_STARTS},
            "reference": {"law": name_of(self.design), **_figures_json(self.reference)},
            "laws": [self._entry_json(entry) for entry in self.entries],
            "periodic_relay_at_relay_error": timed and self._entry_json(timed),
            "not_applicable": dict(self.not_applicable),
            "duels": [{**vars(duel), "winner": duel.winner} for duel in self.duels],
        }

    def _entry_json(self, entry: Entry) -> dict[str, Any]:
        scenario = replace(self.design.scenario, controller=entry.controller)
        return {
            "law": entry.law,
            "reached": entry.best.reached,
            **_figures_json(entry.best.figures),
            "setting": dict(entry.best.setting),
            "controller": scenario_mapping(scenario)["controller"],
            "curve": [
                {"setting": dict(point.setting), **_figures_json(point.figures)}
                for point in entry.curve
            ],
        }


def compare(scenario: Scenario, progress: Callable[[str, int], object] | None = None) -> Comparison:
    """Find each law's fewest messages at an error no worse than the scenario's own.

    All laws get the same gain, world and starts. `progress` is called with the law in hand and
    the number of simulations that have just ended.
    """
    given = design(scenario)
    if simulate(given, samples=1).swamped:
        raise InputError(f"{scenario.source}: {SWAMPED}")
    name = name_of(given)
    course = Course(given, progress and (lambda runs: progress(name, runs)))
    entries: dict[str, Entry] = {}
    left_out: dict[str, str] = {}
    periodic_relay = None
    for name in NAMES:
        try:
            law = family(name, given, course.reference.figures.final_error)
            search = Search(law, course)
            entries[name] = _entry(law, search, course.reference)
            if name == PERIODIC_RELAY and RELAY in entries:
                periodic_relay = _entry(law, search, entries[RELAY].best)
        except Inapplicable as reason:
            left_out[name] = str(reason)
    return Comparison(
        design=given,
        reference=course.reference.figures,
        entries=tuple(entries.values()),
        periodic_relay=periodic_relay,
        not_applicable=tuple(left_out.items()),
    )


def _entry(law: Family, search: Search, target: Finding) -> Entry:
    best = search.fewest(target)
    if best is None:
        raise Inapplicable("with this gain it diverges in this world at every setting tried")
    return Entry(law.name, best, law.draft(best.setting).controller, tuple(search.points))


def _figures_json(figures: Figures) -> dict[str, float | None]:
    if figures == DIVERGED:
        return dict.fromkeys(("messages", "final_error", "integral_error"))
    return {
        "messages": round(figures.messages),
        "final_error": figures.final_error,
        "integral_error": figures.integral_error,
    }
