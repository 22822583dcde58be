"""The ways to meet `goal.max_error`, side by side: each designed by the same search."""

from collections.abc import Callable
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
from et_scenario.model import Scenario, Thresholds
from et_sim.simulator import simulate_many

SEEDS = 10
#: The usual methods, as what each fixes of a relay's controller.
_BASELINES: dict[str, dict[str, float]] = {
    "dead reckoning": {"look_ahead": 0.0},
    "periodic relay": {},
    "10 Hz": {"interval": 0.1, "copies": 1},
}
BASELINES = tuple(_BASELINES)
_SETTINGS = ("drift", "look_ahead", "interval", "estimator_rate", "copies")
_DESIGNED = (*_SETTINGS, "Q", "R", "theta", "alpha", "lambda_estimate", "lambda_margin")

#: Is called with the method in hand, and the number of rounds of trials that have just begun.
Progress = Callable[[str, int], object]


def _silent(name: str, rounds: int) -> None:
    pass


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


def compare_methods(scenario: Scenario, progress: Progress = _silent) -> Methods:
    """Design each method for the goal. One that cannot meet it is shown at its best."""
    own, given = scenario.controller.law, vars(scenario.controller)
    values = [*(given[key] for key in _DESIGNED), *vars(given["trigger"]).values()]
    by_hand = any(value is not None for value in values)
    reference = _outcome(f"{own} as given" if by_hand else own, scenario, progress)
    outcomes, left_out = [], {}
    others = [name for name, law in LAWS.items() if law.theorem or law.periodic]
    for name in ("relay", *BASELINES, *others):
        try:
            outcomes.append(
                reference if name == reference.name else method(name, scenario, progress)
            )
        except InputError as error:
            left_out[name] = str(error)
    return Methods(reference, tuple(outcomes), left_out)


def method(name: str, scenario: Scenario, progress: Progress = _silent) -> Outcome:
    """Design a law or one of the `BASELINES` afresh, whatever the scenario has tuned by hand."""
    fixed = _BASELINES.get(name, {})
    settings: dict[str, Any] = {**dict.fromkeys(_DESIGNED), **fixed, "trigger": Thresholds()}
    controller = replace(
        scenario.controller, law="relay" if name in BASELINES else name, **settings
    )
    if law_named(controller.law).needs_undirected and not scenario.graph.undirected:
        raise InputError("it needs an undirected graph")
    return _outcome(name, replace(scenario, controller=controller), progress)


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


def _outcome(name: str, scenario: Scenario, progress: Progress) -> Outcome:
    weighting = weighting_for(scenario)
    try:
        proposal = propose(scenario, lambda: progress(name, 1), name == "periodic relay")
    except OutOfReach as refusal:
        proposal = Proposal(refusal.controller, (str(refusal),))
    return judged(name, built(scenario, weighting, proposal))
