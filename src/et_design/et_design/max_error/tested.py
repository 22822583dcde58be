"""Meet a `max_error` in trials."""

from et_design import tuning
from et_design.max_error.knobs import time_scale
from et_design.max_error.shortfall import limit, shortfall
from et_design.max_error.trials import Trials
from et_design.tuner import Point, tune
from et_design.values import Progress, Proposal
from et_scenario.model import Scenario


def propose(scenario: Scenario, by_clock: bool, progress: Progress) -> Proposal:
    """With `by_clock`, a law that can go by the clock is tuned to."""
    scale, keeps_apart = time_scale(scenario), True
    trials = Trials(scenario, scale, progress, by_clock)
    found = _tuned(trials)
    if found.excess > 1 and scenario.min_separation:
        # Keeping apart outranks the goal, so what that alone costs is no reason to refuse.
        heedless = Trials(scenario, scale, progress, by_clock, keeps_apart=False)
        if tuning.NOTICEABLE * heedless.confirm([found.setting])[0].excess < found.excess:
            trials, found, keeps_apart = heedless, _tuned(heedless), False
    proposal = Proposal(trials.candidates.draft(found.setting).controller, tried_apart=keeps_apart)
    warnings = []
    if scenario.world.events != trials.course.fleet.world.events:
        warnings.append("goal.max_error is designed without world.events, which may well break it")
    if found.excess > 1 and not trials.fixed:
        cause = limit(trials, found.setting)
        return proposal._replace(refusal=shortfall(scenario, found.excess, cause))
    if found.excess > 1:  # Whoever sets the threshold by hand wants to see what it does.
        cure = f"with the given controller.{'interval' if trials.candidates.by_clock else 'drift'}"
        warnings.append(shortfall(scenario, found.excess, f"{cure}: lower it"))
    return proposal._replace(warnings=tuple(warnings), evidence=_evidence(scenario))


def _tuned(trials: Trials) -> Point:
    trials.candidates.draft({})  # If even this has no gain, its error says why.
    effort = tuning.THOROUGH if trials.course.cut else tuning.QUICK
    return tune(trials.candidates.knobs, effort, trials.explore, trials.confirm)


def _evidence(scenario: Scenario) -> str:
    leader = "the leader's run"
    if scenario.world.leader_max_input and not scenario.simulation.leader_trace:
        given = scenario.simulation.leader_input is not None
        leader = leader if given else "random leaders within world.leader_max_input"
    return (
        f"tested, not proved: on {leader}, from {tuning.SEEDS} seeds or more, and on weaker robots"
    )
