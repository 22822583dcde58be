"""Meet a `tracking_error`: by our certificate, by the paper's Δ, or in trials."""

import math
from collections.abc import Iterator
from dataclasses import replace

from et_core.errors import InputError
from et_design import tuning
from et_design.certificate.bound import Uncertified, check_certifiable
from et_design.certificate.loop import MOST_SEARCHED_STATES, within_reach
from et_design.refusal import unproved
from et_design.rounding import round_up
from et_design.search.judges import ByModel, ByTrials, Settling
from et_design.search.refusals import diverging, suspects, too_slow
from et_design.search.shortlists import shortlists
from et_design.search.values import Task
from et_design.stability import check_stable
from et_design.theorems import delta
from et_design.tuner import Point, tune
from et_design.values import Progress, Proposal, Weighting
from et_scenario.model import Scenario

_DIVERGING = 1e4  # A run diverged if its error grew to this many times the initial error.
_LARGE_FLEET = 200  # With more followers a batch saves no time, so a round has fewer candidates.
_UNPROVED = "goal.tracking_error is not proved for this design. It was only tested, in one trial"


def proposals(
    scenario: Scenario, weighting: Weighting, by_paper: bool, progress: Progress
) -> Iterator[Proposal]:
    """Yield controllers that should meet the goal, the best first. Raises if there is none."""
    goal = scenario.goal
    assert goal is not None and goal.tracking_error is not None
    steering = weighting.network.steering(scenario.controller.law)
    large = not within_reach(steering, len(scenario.plant.A), MOST_SEARCHED_STATES)
    wanted, time = goal.tracking_error, goal.settling_time
    task = Task(scenario, wanted, time, weighting, by_paper, not by_paper, large)
    if task.spare_input is not None and (task.spare_input <= 0).any():
        raise InputError(
            "controller.max_input is too small to counter world.disturbance: raise the limit"
        )
    if goal.statistical and not by_paper:
        yield _tested(replace(task, certifies=False, large=False, statistical=True), progress)
        return
    try:
        check_certifiable(scenario)
    except Uncertified as reason:
        raise unproved(f"goal.tracking_error cannot be certified: {reason}") from None
    try:
        yield from _bounded(task, progress)
    except InputError:
        if by_paper or not large:
            raise
        yield from _bounded(replace(task, certifies=False), progress)


def _bounded(task: Task, progress: Progress) -> Iterator[Proposal]:
    """Take the first shortlist that settles in time, or else the quickest of all."""
    late: list[tuple[Settling, ByModel, Point]] = []
    for listed in shortlists(task):
        judge = ByModel(task, listed, progress)
        found = tune(judge.knobs, _effort(task), judge.judge)
        if (seen := judge.settling(found.setting)).time <= task.deadline:
            yield from _with_lower_floors(task, judge, found, ())
        else:
            late.append((seen, judge, found))
    if not late:
        return
    seen, judge, found = min(late, key=lambda each: each[0])
    if seen.time == math.inf and seen.late_error > _DIVERGING * (task.errors**2).sum():
        raise diverging(task)
    if task.settling_time is not None:
        raise too_slow(task, seen.time, seen.late_error)
    yield from _with_lower_floors(task, judge, found, _lateness(task, seen))


def _with_lower_floors(
    task: Task, judge: ByModel, found: Point, warnings: tuple[str, ...]
) -> Iterator[Proposal]:
    provable = task.certifies or task.by_paper
    for caution in (1, 2, 8):
        draft = judge.draft(found.setting, caution)
        bounded = provable or (draft.law.theorem and draft.rho > 0 and delta(draft) <= task.wanted)
        yield Proposal(draft.controller, (*warnings, *(() if bounded else (_UNPROVED,))), provable)


def _lateness(task: Task, seen: Settling) -> tuple[str, ...]:
    duration = task.scenario.simulation.duration
    if seen.time < 0.9 * duration:
        return ()
    if math.isfinite(seen.time):
        return (
            f"the fleet needs about {round_up(seen.time, 2):g} s to reach the goal, but "
            f"simulation.duration is only {duration:g} s: lengthen it to see the fleet settle",
        )
    return (
        f"near the end of a trial from the initial states, the error was {seen.late_error:.3g}, "
        "which is still above the goal. The bound holds only in the long run, and only without "
        "loss, delay or saturation",
    )


def _tested(task: Task, progress: Progress) -> Proposal:
    """Take the first shortlist that meets the goal. Give up once another list does not help."""
    tried: list[tuple[Point, ByTrials]] = []
    for listed in shortlists(task):
        check_stable(listed[0].sizing.draft)
        judge = ByTrials(task, listed, progress)
        found = tune(judge.knobs, _effort(task), judge.explore, judge.confirm)
        idle = any(each.excess <= tuning.OFFER * found.excess < math.inf for each, _ in tried)
        tried.append((found, judge))
        if found.excess <= 1 or idle or judge.fixed:
            break
    found, judge = min(tried, key=lambda each: each[0].excess)
    controller = judge.draft(found.setting).controller
    if found.excess <= 1:
        evidence = f"tested, not proved: in {judge.seeds} seeded runs of this scenario"
        return Proposal(controller, evidence=evidence)
    reached = "Every design diverged"
    if math.isfinite(found.excess):
        least = (tuning.OFFER * found.excess) ** 2 * task.wanted
        reached = f"The smallest goal within reach is about {round_up(least, 2):g}"
    missed = f"goal.tracking_error: {task.wanted:g} cannot be met in trials. {reached}"
    if judge.fixed:  # A controller that is set by hand gets a warning, so that it can be run.
        return Proposal(controller, (f"{missed}, with the given controller",))
    time = "goal.settling_time" if task.settling_time else "simulation.duration"
    limits = f"and the design may be limited by {suspects(task)}"
    cure = f"raise the goal or {time}, or ease that limit"
    return Proposal(controller, refusal=f"{missed}, {limits}: {cure}")


def _effort(task: Task) -> tuning.Effort:
    """Return the tuner's effort. Two rounds are enough, since the few knobs act smoothly."""
    return tuning.Effort(2 if len(task.errors) > _LARGE_FLEET else 8, rounds=2)
