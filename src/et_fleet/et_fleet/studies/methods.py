"""The ways to meet `goal.max_error`, side by side: each designed as `et-fleet design` would."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from et_core.errors import InputError
from et_core.laws import LAWS, law_named
from et_design.designer import attempt
from et_design.result import Design
from et_fleet.studies.comparison import SEEDS, Comparison, Duel, Entry, measure
from et_scenario.mistake import Mistake
from et_scenario.model import Scenario, Thresholds
from et_scenario.robot import check_alike

#: The usual methods. Each is a relay with these controller values fixed.
_BASELINES: dict[str, dict[str, float]] = {
    "dead reckoning": {"look_ahead": 0.0},
    "periodic relay": {},
    "10 Hz": {"interval": 0.1, "copies": 1},
}
BASELINES = tuple(_BASELINES)
_SETTINGS = ("drift", "look_ahead", "interval", "estimator_rate", "copies")
_DESIGNED = (*_SETTINGS, "Q", "R", "theta", "alpha", "lambda_estimate", "lambda_margin")

#: Called with the name of the current law or method, and how many more rounds of trials have begun.
Progress = Callable[[str, int], object]


def silent(name: str, rounds: int) -> None:
    pass


def compare_methods(scenario: Scenario, progress: Progress = silent) -> Comparison:
    """Design each method for the goal. One that cannot meet it is shown at its best."""
    own, given = scenario.controller.law, vars(scenario.controller)
    values = [*(given[key] for key in _DESIGNED), *vars(given["trigger"]).values()]
    by_hand = scenario.proves_max_error or any(value is not None for value in values)
    reference = _designed(f"{own} as given" if by_hand else own, scenario, progress)
    entries, left_out = {}, {}
    others = [name for name, law in LAWS.items() if law.theorem or law.periodic]
    for name in ("relay", *BASELINES, *others):
        try:
            entries[name] = reference if name == reference.law else method(name, scenario, progress)
        except InputError as error:
            left_out[name] = str(error).removeprefix(f"{scenario.source}: ")
    ours = entries.get("relay")
    messages, packets = (ours.messages, ours.packets) if ours else (None, None)
    rivals = [entries[name] for name in BASELINES if name in entries]
    duels = [Duel("relay", messages, e.law, e.messages, packets, e.packets) for e in rivals]
    return Comparison(
        reference=reference, entries=(*entries.values(),), duels=(*duels,), not_applicable=left_out
    )


def method(name: str, scenario: Scenario, progress: Progress = silent) -> Entry:
    """Design a law or one of the `BASELINES` by trials, ignoring values tuned by hand."""
    assert scenario.goal is not None
    fixed = _BASELINES.get(name, {})
    settings: dict[str, Any] = {**dict.fromkeys(_DESIGNED), **fixed, "trigger": Thresholds()}
    controller = replace(
        scenario.controller, law="relay" if name in BASELINES else name, **settings
    )
    afresh = replace(scenario, controller=controller, goal=replace(scenario.goal, proof=None))
    _check_applies(afresh)
    return _designed(name, afresh, progress)


def _check_applies(scenario: Scenario) -> None:
    """Refuse a law that a scenario file could not name for this fleet."""
    law = law_named(scenario.controller.law)
    if law.needs_undirected and not scenario.graph.undirected:
        raise InputError("it needs an undirected graph")
    if scenario.lags and not law.relays:
        raise InputError("it allows no graph.time_gap")
    try:
        check_alike(scenario)
    except Mistake:
        raise InputError("it needs robots that are all alike, with no drive.extra_lag") from None


def judged(name: str, design: Design) -> Entry:
    """Run a design from the scenario's seed and the next few, none of which it was tuned on."""
    scenario, first = design.scenario, design.scenario.simulation.seed
    seeded = (replace(scenario.simulation, seed=first + k) for k in range(SEEDS))
    (figures,) = measure([design.fleet], [replace(scenario, simulation=each) for each in seeded])
    values = {key: getattr(design.controller, key, None) for key in _SETTINGS}
    setting = {key: value for key, value in values.items() if value is not None}
    return Entry(name, design, figures, figures.worst_error <= (scenario.max_error or 0), setting)


def _designed(name: str, scenario: Scenario, progress: Progress) -> Entry:
    by_clock = name == "periodic relay"
    design, refusal = attempt(scenario, by_clock=by_clock, progress=lambda: progress(name, 1))
    if refusal is not None:
        design = replace(design, warnings=(*design.warnings, refusal))
    return judged(name, design)
