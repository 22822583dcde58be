"""The ways to meet `goal.max_error`, side by side: each designed by the same search."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from statistics import median
from typing import Any

from et_core.errors import InputError, RunError
from et_core.laws import LAWS, law_named
from et_design.designer import built
from et_design.max_error.search import propose
from et_design.max_error.shortfall import OutOfReach
from et_design.result import Design
from et_design.values import Proposal
from et_design.weighting import weighting_for
from et_fleet.studies.compare import Duel
from et_scenario import scenario_mapping
from et_scenario.model import Controller, Scenario, Thresholds
from et_sim.simulator import simulate_many

SEEDS = 10
DEAD_RECKONING, PERIODIC_RELAY, TEN_HERTZ = "dead reckoning", "periodic relay", "10 Hz"
BASELINES = (DEAD_RECKONING, PERIODIC_RELAY, TEN_HERTZ)

_SETTINGS = ("drift", "look_ahead", "interval", "estimator_rate", "copies")
#: What the search chooses, and so what a scenario's own values would fix for every method.
_DESIGNED = {
    **dict.fromkeys((*_SETTINGS, "Q", "R", "theta", "alpha", "lambda_estimate", "lambda_margin")),
    "trigger": Thresholds(),
}


@dataclass(frozen=True, eq=False)
class Outcome:
    """A method's design, with its median messages and its worst error over the seeds."""

    name: str
    design: Design
    messages: int
    #: None if a run diverged.
    worst_error: float | None

    @property
    def reached(self) -> bool:
        goal = self.design.scenario.max_error or 0
        return self.worst_error is not None and self.worst_error <= goal

    @property
    def setting(self) -> dict[str, float]:
        values = {name: getattr(self.design.controller, name) for name in _SETTINGS}
        return {name: value for name, value in values.items() if value is not None}

    def to_json(self) -> dict[str, Any]:
        assert self.design.controller is not None
        scenario = replace(self.design.scenario, controller=self.design.controller)
        return {
            "law": self.name,
            "reached": self.reached,
            "messages": self.messages,
            "worst_error": self.worst_error,
            "setting": self.setting,
            "controller": scenario_mapping(scenario)["controller"],
        }


@dataclass(frozen=True, eq=False)
class Methods:
    """What `et-fleet compare` finds for `goal.max_error`. The reference is the scenario's own."""

    reference: Outcome
    outcomes: tuple[Outcome, ...]
    not_applicable: dict[str, str]

    @property
    def duels(self) -> list[Duel]:
        """`relay` against each usual method."""
        counts = {each.name: each.messages if each.reached else None for each in self.outcomes}
        return [Duel("relay", counts.get("relay"), k, counts[k]) for k in BASELINES if k in counts]

    def to_json(self) -> dict[str, Any]:
        return {
            "max_error": self.reference.design.scenario.max_error,
            "seeds": SEEDS,
            "reference": self.reference.to_json(),
            "laws": [each.to_json() for each in self.outcomes],
            "not_applicable": self.not_applicable,
            "duels": [{**vars(duel), "winner": duel.winner} for duel in self.duels],
        }


def compare_methods(
    scenario: Scenario,
    progress: Callable[[str, int], object] = lambda name, rounds: None,
    names: Sequence[str] | None = None,
) -> Methods:
    """Design each method, or those named, for the goal. One out of reach gets its best try."""
    own, given = scenario.controller.law, vars(scenario.controller)
    by_hand = any(given[key] is not None for key in _DESIGNED.keys() - {"trigger"})
    by_hand |= any(value is not None for value in vars(given["trigger"]).values())
    reference = _outcome(f"{own} as given" if by_hand else own, scenario, False, progress)
    outcomes, left_out = [], {}
    for name, controller in _methods(replace(scenario.controller, **_DESIGNED)):  # type: ignore[arg-type]
        if name == reference.name:
            outcomes.append(reference)
        elif law_named(controller.law).needs_undirected and not scenario.graph.undirected:
            left_out[name] = "it needs an undirected graph"
        elif names is None or name in names:
            variant = replace(scenario, controller=controller)
            try:
                outcomes.append(_outcome(name, variant, name == PERIODIC_RELAY, progress))
            except InputError as error:
                left_out[name] = str(error)
    return Methods(reference, tuple(outcomes), left_out)


def judged(name: str, design: Design) -> Outcome:
    """Run a design from the scenario's seed and the next few, none of which it was tuned on."""
    scenario, first = design.scenario, design.scenario.simulation.seed
    seeded = (replace(scenario.simulation, seed=first + k) for k in range(SEEDS))
    runs = [replace(design, scenario=replace(scenario, simulation=each)) for each in seeded]
    with suppress(RunError):
        traces = simulate_many(runs, samples=1)
        worst = max(trace.worst_error or 0 for trace in traces)
        return Outcome(name, design, round(median(trace.messages for trace in traces)), worst)
    return Outcome(name, design, 0, None)


def _methods(controller: Controller) -> Iterator[tuple[str, Controller]]:
    relay = replace(controller, law="relay")
    yield "relay", relay
    yield DEAD_RECKONING, replace(relay, look_ahead=0.0)
    yield PERIODIC_RELAY, relay
    yield TEN_HERTZ, replace(relay, interval=0.1, copies=1)
    for name, law in LAWS.items():
        if law.theorem or law.periodic:
            yield name, replace(controller, law=name)


def _outcome(
    name: str, scenario: Scenario, by_clock: bool, progress: Callable[[str, int], object]
) -> Outcome:
    weighting = weighting_for(scenario)
    try:
        proposal = propose(scenario, lambda: progress(name, 1), by_clock)
    except OutOfReach as refusal:
        proposal = Proposal(refusal.controller, (str(refusal),))
    return judged(name, built(scenario, weighting, proposal))
