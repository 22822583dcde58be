"""What `et-fleet compare` finds, whether at a goal in metres or at the scenario's own error."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any, NamedTuple

import numpy as np

from et_core.config import LEADER, FleetConfig
from et_design.result import Design
from et_design.tuner import Setting
from et_scenario import scenario_mapping
from et_scenario.model import Scenario
from et_sim.trials import Run, run_trials

#: An error counts as equal to the reference's if it is at most this fraction above it.
TOLERANCE = 0.1
#: How many starts the search for settings uses, and how many other starts then judge them.
SEARCH_STARTS, JUDGING_STARTS = 3, 9
#: A design for a goal in metres is judged on this many seeds.
SEEDS = 10
#: Counts closer than this fraction of the larger one are a draw.
DRAW = 0.05


@dataclass(frozen=True)
class Figures:
    """Medians over several runs, and their worst distance. All are infinite if one diverged."""

    messages: float = math.inf
    final_error: float = math.inf
    integral_error: float = math.inf
    #: The error that rounding alone may leave.
    resolution: float = math.inf
    packets: float = math.inf
    bytes: float = math.inf
    worst_error: float = math.inf

    def to_json(self) -> dict[str, float | None]:
        counts = {"messages": self.messages, "packets": self.packets, "bytes": self.bytes}
        errors = {k: getattr(self, k) for k in ("final_error", "integral_error", "worst_error")}
        if self == DIVERGED:
            return dict.fromkeys([*counts, *errors])
        return {name: round(count) for name, count in counts.items()} | errors


DIVERGED = Figures()


def measure(fleets: Sequence[FleetConfig], worlds: Sequence[Scenario]) -> list[Figures]:
    """Run each fleet in all of these variants of a scenario."""
    traces = iter(run_trials([Run(world, fleet) for fleet in fleets for world in worlds]))
    found = []
    for _ in fleets:
        own = [trace for trace in [next(traces) for _ in worlds] if trace is not None]
        if len(own) < len(worlds):
            found.append(DIVERGED)
            continue
        rows = [[getattr(trace, each.name) for each in fields(Figures)[:-1]] for trace in own]
        worst = max(trace.worst_error or 0 for trace in own)
        found.append(Figures(*np.append(np.median(rows, axis=0), worst).tolist()))
    return found


class Point(NamedTuple):
    setting: Setting
    figures: Figures


@dataclass(frozen=True, eq=False)
class Entry:
    """A law or a method at its best. If `reached` is false, this setting came closest."""

    law: str
    design: Design
    figures: Figures
    reached: bool
    setting: Setting
    #: Every setting that the search tried. Empty if those runs are not comparable with this one.
    curve: tuple[Point, ...] = ()

    @property
    def messages(self) -> int | None:
        """None if it does not reach the error."""
        return round(self.figures.messages) if self.reached else None

    @property
    def packets(self) -> int | None:
        return round(self.figures.packets) if self.reached else None

    def to_json(self) -> dict[str, Any]:
        assert self.design.controller is not None
        scenario = replace(self.design.scenario, controller=self.design.controller)
        return {
            "law": self.law,
            "reached": self.reached,
            **self.figures.to_json(),
            "setting": dict(self.setting),
            "qos_profile": scenario.interfaces[LEADER].qos.profile,
            "controller": scenario_mapping(scenario)["controller"],
            "curve": [{"setting": dict(p.setting), **p.figures.to_json()} for p in self.curve],
        }


@dataclass(frozen=True)
class Duel:
    """A law against its baseline at one error. A count is None where that error is not reached."""

    law: str
    messages: int | None
    baseline: str
    baseline_messages: int | None
    #: Set if both were designed for the fewest packets. The packets then decide the winner.
    packets: int | None = None
    baseline_packets: int | None = None

    @property
    def counts(self) -> tuple[int | None, int | None, str]:
        """The two counts that decide, and what they count."""
        if self.packets or self.baseline_packets:
            return self.packets, self.baseline_packets, "packets"
        return self.messages, self.baseline_messages, "messages"

    @property
    def winner(self) -> str | None:
        """The name of the one that sends less, or None for a draw."""
        ours, theirs, _ = self.counts
        if ours is None or theirs is None:
            return self.law if ours else self.baseline if theirs else None
        if abs(ours - theirs) <= DRAW * max(ours, theirs):
            return None
        return self.law if ours < theirs else self.baseline


@dataclass(frozen=True, eq=False, kw_only=True)
class Comparison:
    #: The scenario's own design, as `et-fleet design` writes it.
    reference: Entry
    #: Each law or method that applies, at the goal or else at the reference's error.
    entries: tuple[Entry, ...]
    duels: tuple[Duel, ...]
    #: The laws that do not apply, each with the reason.
    not_applicable: Mapping[str, str] = field(default_factory=dict)
    #: With no goal in metres: the periodic relay at the error that `relay` has among the entries.
    periodic_relay: Entry | None = None

    @property
    def design(self) -> Design:
        return self.reference.design

    @property
    def max_error(self) -> float | None:
        return self.design.scenario.max_error

    def entry(self, law: str) -> Entry | None:
        return next((entry for entry in self.entries if entry.law == law), None)

    def to_json(self) -> dict[str, Any]:
        """Return what `et-fleet compare --json` prints."""
        method: dict[str, Any] = {"max_error": self.max_error, "seeds": SEEDS}
        if not self.max_error:
            timed = self.periodic_relay
            method = {
                "tolerance": TOLERANCE,
                "starts": {"search": SEARCH_STARTS, "judging": JUDGING_STARTS},
                "periodic_relay_at_relay_error": timed and timed.to_json(),
            }
        return {
            **method,
            "reference": self.reference.to_json(),
            "laws": [entry.to_json() for entry in self.entries],
            "not_applicable": dict(self.not_applicable),
            "duels": [{**vars(duel), "winner": duel.winner} for duel in self.duels],
        }
