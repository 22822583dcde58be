"""Compares the laws on one scenario, by the messages that each needs for the same error."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from et_core.errors import InputError, RunError
from et_design import tuning
from et_design.designer import design
from et_design.result import Design
from et_design.tuner import Score, Setting, tune
from et_design.values import initial_errors
from et_fleet.studies.comparison import (
    DIVERGED,
    JUDGING_STARTS,
    SEARCH_STARTS,
    TOLERANCE,
    Comparison,
    Duel,
    Entry,
    Figures,
    Point,
    measure,
)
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
from et_fleet.studies.methods import Progress, compare_methods, silent
from et_report.run_warnings import SWAMPED
from et_scenario.model import Scenario
from et_sim.simulator import simulate

#: How far a follower's start is moved, as a part of the largest initial error in that state.
NUDGE = 0.01


def compare(scenario: Scenario, progress: Progress = silent) -> Comparison:
    """Tune each law to send little at `goal.max_error`, or else at the scenario's own error.

    In the second case all laws get the same gain, world and starts.
    """
    if scenario.max_error:
        return compare_methods(scenario, progress)
    given = design(scenario)
    if simulate(given, samples=1).swamped:
        raise InputError(f"{scenario.source}: {SWAMPED}")
    reference = as_given(given)
    entries: dict[str, Entry] = {}
    left_out, timed = {}, None
    for name in NAMES:
        try:
            law = family(name, given, reference.figures.final_error)
            entries[name] = fewest(law, reference, progress)
            if name == PERIODIC_RELAY and RELAY in entries:
                timed = fewest(law, entries[RELAY], progress)
        except Inapplicable as reason:
            left_out[name] = str(reason)
    duels = []
    if periodic := entries.get(PERIODIC):
        counts = {k: e.messages for k, e in entries.items() if k not in (PERIODIC, PERIODIC_RELAY)}
        if reference.law in counts:
            counts = {f"{reference.law} as given": reference.messages, **counts}
        duels = [Duel(*count, PERIODIC, periodic.messages) for count in counts.items()]
    if timed:
        sent = round(entries[RELAY].figures.messages)
        duels.append(Duel(RELAY, sent, PERIODIC_RELAY, timed.messages))
    return Comparison(
        reference=reference,
        entries=tuple(entries.values()),
        duels=tuple(duels),
        not_applicable=left_out,
        periodic_relay=timed,
    )


def starts(scenario: Scenario, numbers: range = range(JUDGING_STARTS)) -> list[Scenario]:
    """Return the scenario with later seeds, and with its followers moved a little."""
    simulation, errors, found = scenario.simulation, initial_errors(scenario), []
    for number in numbers:
        seed, states = simulation.seed + number, simulation.initial_states.copy()
        chance = np.random.default_rng(seed).uniform(-1, 1, errors.shape)
        states[1:] += NUDGE * np.abs(errors).max(axis=0) * chance
        moved = replace(simulation, seed=seed, initial_states=states)
        found.append(replace(scenario, simulation=moved))
    return found


def as_given(given: Design) -> Entry:
    (figures,) = measure([given.fleet], starts(given.scenario))
    if figures == DIVERGED:
        raise RunError(
            "the states grew without bound, so the laws cannot be compared at this design's error"
        )
    return Entry(name_of(given), given, figures, True, {})


def fewest(
    law: Family, target: Entry, progress: Progress = silent, effort: tuning.Effort = tuning.THOROUGH
) -> Entry:
    """Tune a law to its fewest messages at errors no worse than the target's.

    Event times are chaotic, so the best of many settings is partly the luckiest. Settings are
    therefore explored on one set of starts, and judged afresh on another.
    """
    scenario = target.design.scenario
    exploring = starts(scenario, range(JUDGING_STARTS, JUDGING_STARTS + SEARCH_STARTS))
    explored, judged = list[Point](), list[Point]()

    def judge(
        worlds: Sequence[Scenario], wanted: Figures, seen: list[Point]
    ) -> Callable[[Sequence[Setting]], list[Score]]:
        def scores(settings: Sequence[Setting]) -> list[Score]:
            progress(law.name, 1)
            figures = measure([law.fleet(setting) for setting in settings], worlds)
            seen.extend(map(Point, settings, figures))
            return [Score(excess(each, wanted), each.messages) for each in figures]

        return scores

    (there,) = measure([target.design.fleet], exploring)
    explore = judge(exploring, target.figures if there == DIVERGED else there, explored)
    found = tune(law.knobs, effort, explore, judge(starts(scenario), target.figures, judged))
    best = next(point for point in judged if point.setting == found.setting)
    if (
        law.given
        and target.law == law.name
        and (found.excess > 1 or found.cost > target.figures.messages)
    ):
        best = Point(law.given, target.figures)
    if best.figures == DIVERGED:
        raise Inapplicable("with this gain, it diverges at every setting that was tried")
    controller, fleet = law.draft(best.setting).controller, law.fleet(best.setting)
    tuned = replace(target.design.without_bounds(), fleet=fleet, controller=controller)
    reached = excess(best.figures, target.figures) <= 1
    return Entry(law.name, tuned, best.figures, reached, best.setting, tuple(explored))


def excess(figures: Figures, target: Figures) -> float:
    """Return the worse of the two errors, as a multiple of what the target allows."""
    least = max(target.resolution, 1e-150)
    final = figures.final_error / max(target.final_error, least)
    return max(final, figures.integral_error / max(target.integral_error, least)) / (1 + TOLERANCE)
