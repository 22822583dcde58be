"""Meet a `max_error` in trials."""

from collections.abc import Mapping
from dataclasses import replace

from et_core.errors import InputError
from et_core.laws import law_named
from et_design import tuning
from et_design.formation.fitting import formation_warnings
from et_design.max_error.knobs import ACKNOWLEDGED, time_scale
from et_design.max_error.shortfall import limit, shortfall
from et_design.max_error.trials import Trials
from et_design.tuner import Point, Score, Setting, best, explored, improved, loosened, tune
from et_design.values import Progress, Proposal, initial_errors, started_off
from et_scenario.limits import MAX_TIME_GAP
from et_scenario.model import Scenario

_MOST_COPIES = 6
_CURABLE = 1.6  # Times the goal: an error that a lower threshold may still cure.
_CURED_BY_SLACK = ("delay", "loss")
_TIME_GAPS, _GAPS_TRIED = (0.05, 0.1, 0.2, 0.5, 1.0, 2.0, 3.0, 5.0, 10.0), 3
_BURSTS_A_GAP = 5  # Only one burst of loss in 150 lasts longer than this many times the mean.


def propose(scenario: Scenario, by_clock: bool, progress: Progress) -> Proposal:
    """Tune a controller in trials. With `by_clock`, it broadcasts at an interval if its law can."""
    scale, keeps_apart = time_scale(scenario), True
    trials = Trials(scenario, scale, progress, by_clock)
    found = _tuned(trials)
    if found.excess > 1 and scenario.min_separation:
        # Keeping apart has priority, so the goal is not refused for errors that only that causes.
        without_separation = Trials(scenario, scale, progress, by_clock, keeps_apart=False)
        if tuning.NOTICEABLE * without_separation.confirm([found.setting])[0].excess < found.excess:
            trials, found, keeps_apart = without_separation, _tuned(without_separation), False
    qos = ACKNOWLEDGED if found.setting.get("acknowledged") else None
    controller = trials.candidates.draft(found.setting).controller
    proposal = Proposal(controller, tried_apart=keeps_apart, qos=qos)
    warnings = []
    if scenario.world.events != trials.course.fleet.world.events:
        warnings.append(
            "the design ignores world.events, which may make followers exceed goal.max_error"
        )
    if trials.waits(found.setting):
        warnings.append(
            "world.loss: to keep goal.min_separation, a follower may have to wait for a robot "
            "whose broadcasts were lost. It then exceeds goal.max_error, in a few runs out of a "
            f"hundred. To make that rarer, raise controller.copies above {controller.copies}"
        )
    if found.excess > 1 and not trials.fixed:
        cause = limit(trials, found.setting)
        if cause.startswith(_CURED_BY_SLACK) and (gap := _time_gap(trials, found.excess)):
            cause += f". With graph.time_gap: {gap:g} the present goal can be met"
        refusal = shortfall(scenario, found.excess, f"because the design is limited by {cause}")
        return proposal._replace(refusal=refusal)
    if found.excess > 1:  # A threshold that is set by hand gets a warning, so that it can be run.
        key = "interval" if trials.candidates.by_clock else "drift"
        cause = f"with the given controller.{key}: lower the {key}"
        warnings.append(shortfall(scenario, found.excess, cause))
    return proposal._replace(warnings=tuple(warnings), evidence=_evidence(scenario))


def _tuned(trials: Trials) -> Point:
    candidates = trials.candidates
    candidates.draft({})  # Raises the reason if even the starting setting has no gain.
    effort, scenario = tuning.THOROUGH if trials.short else tuning.QUICK, trials.scenario
    knobs, confirm = candidates.knobs, trials.confirm
    if scenario.world.loss and scenario.controller.copies is None:
        found = _with_copies(trials, explored(knobs, effort, trials.explore))
    else:
        found = tune(knobs, effort, trials.explore, confirm)
    return _with_resends(trials, found) if scenario.world.loss and scenario.chooses_qos else found


def _with_resends(trials: Trials, found: Point) -> Point:
    """Try DDS resends in place of copies. Their acknowledgements more than double the packets."""
    world, copies = trials.scenario.world, found.setting.get("copies", 0)
    # All copies of a broadcast are lost too seldom for trials to show, but resends prevent it.
    exposed = copies > 1 and world.loss**copies > tuning.RARELY_LOST and not trials.scenario.lags
    if not (copies >= 3 or exposed or found.excess > 1):
        return found
    rival = {**found.setting, "copies": max(copies // 3, 1), "acknowledged": 1}
    priced = found._replace(cost=found.cost * (tuning.WORTH_OF_RESENDS if exposed else 1))
    return improved(priced, rival, trials.candidates.knobs, trials.confirm)


def _with_copies(trials: Trials, setting: Setting) -> Point:
    """Choose the number of copies in the confirming trials, which alone show rare runs of loss."""
    knobs, confirm = trials.candidates.knobs, trials.confirm

    def rival(copies: int) -> Setting:
        """With fewer copies, news must go out earlier, so that the next can make up for it."""
        tighter = min(copies / tuning.EXPLORED_COPIES, 1)
        return loosened(knobs, {**setting, "copies": copies}, tighter)

    counts = range(2, _MOST_COPIES)
    scores = dict(zip(counts, confirm([rival(copies) for copies in counts]), strict=True))
    fewest = _fewest_copies({copies: score.excess for copies, score in scores.items()})
    found = best(Point(rival(k), *scores[k]) for k in counts if k >= min(fewest, counts[-1]))
    for copies in range(max(fewest, 1 if scores[2].excess <= 1 else 2), _MOST_COPIES + 1):
        if found.excess <= 1 and copies > 1 and scores.get(copies, Score()).cost > found.cost:
            break
        found = improved(found, rival(copies), knobs, confirm)
        if found.excess > _CURABLE**2:  # It misses for some other reason than loss.
            break
    return found


def _fewest_copies(excess: Mapping[int, float]) -> int:
    """If loss makes some number of copies miss by far, a smaller one that passes is only lucky.

    The two largest numbers have the same threshold. If their errors are alike too, that threshold
    causes the miss, and it says nothing against fewer copies with a tighter one.
    """
    counts, far = sorted(excess), max(min(excess.values()), _CURABLE)
    smaller, larger = sorted(excess[copies] for copies in counts[-2:])
    if larger < tuning.NOTICEABLE * smaller:
        counts = counts[:-2]
    return 1 + max((copies for copies in counts if excess[copies] > far), default=0)


def _time_gap(trials: Trials, excess: float) -> float | None:
    """Try longer and longer time gaps while that helps. Return the first that meets the goal."""
    scenario, world = trials.scenario, trials.scenario.world
    graph, period = scenario.graph, trials.period
    if not (scenario.driven and law_named(scenario.controller.law).relays):
        return None
    # The time gap must be longer than a broadcast's delay, and than nearly every burst of loss.
    least = max(3 * max(world.delay, period), _BURSTS_A_GAP * world.loss_burst)
    least = max(least, 1.5 * max(graph.time_gaps / [graph.hops[k] for k in graph.followers]))
    longest = min(MAX_TIME_GAP, scenario.simulation.duration / 2) / max(graph.hops.values())
    for gap in [gap for gap in _TIME_GAPS if least <= gap <= longest][:_GAPS_TRIED]:
        later = replace(scenario, graph=replace(graph, time_gap=gap))
        later = started_off(later, initial_errors(scenario))
        try:
            formation_warnings(later)
            found = _tuned(trials.of(later))
        except InputError:
            return None
        if found.excess <= 1:
            return gap
        if tuning.NOTICEABLE * found.excess > excess:
            return None
        excess = found.excess
    return None


def _evidence(scenario: Scenario) -> str:
    leader = "the scenario's leader"
    if scenario.world.leader_max_input and not scenario.simulation.leader_trace:
        given = scenario.simulation.leader_input is not None
        leader = leader if given else "random leaders within world.leader_max_input"
    return (
        f"tested, not proved: in trials behind {leader}, with at least {tuning.SEEDS} random "
        "seeds, and also with weaker robots"
    )
