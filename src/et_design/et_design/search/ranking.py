"""Try the candidates from long periods to short, and rank what meets the goal."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import groupby

from et_core.errors import InputError
from et_design.certificate.loop import MOST_SEARCHED_STATES, within_reach
from et_design.late_bases import bears_a_base
from et_design.rounding import round_up
from et_design.search.candidates import SHORTEST_USUAL_STEP, candidates, shorter_steps, timed
from et_design.search.refusals import diverging, too_slow, unreachable
from et_design.search.sizing import Sizing
from et_design.search.transient import transient
from et_design.search.trial import trials
from et_design.search.values import Candidate, Task, Transient, Trial
from et_design.thresholds import with_transient
from et_design.values import Proposal, Weighting
from et_scenario.model import Scenario

_STEP_RANGE = 5.0  # Steps this many times shorter than the first that works are not tried.
_MOST_TRIALS = 10
_SMALL_FLEET = 150  # Up to so many coupled states, an ellipsoid is sized for every gain.
_SHORTER_STEPS = 3
_SAFELY_EARLY = 0.85  # Of the deadline. Event times are chaotic, so a real run will differ.
_TIE = 1.03  # For the same reason, costs within this factor cannot be told apart.
_DIVERGING = 1e4  # Times the initial error.
_THRIFTS = (0.0, 0.5, 1.5)


def search(
    scenario: Scenario, wanted: float, weighting: Weighting, by_paper: bool
) -> Iterator[Proposal]:
    """Yield controllers that should meet a `tracking_error`, the best first.

    Raises `InputError` if there is none.
    """
    steering = weighting.network.steering(scenario.controller.law)
    large = not within_reach(steering, len(scenario.plant.A), MOST_SEARCHED_STATES)
    settling_time = scenario.goal.settling_time if scenario.goal else None
    task = Task(scenario, wanted, settling_time, weighting, by_paper, not by_paper, large)
    try:
        yield from _proposals(task)
    except InputError:
        if by_paper or not large:
            raise
        yield from _proposals(replace(task, certifies=False))


def ranked_trials(task: Task) -> list[Trial]:
    """Return what was tried on the model, the best first, whether or not it met the goal."""
    return _searched(task)[1]


def _proposals(task: Task) -> Iterator[Proposal]:
    (search, ranked), start = _searched(task), float((task.errors**2).sum())
    for trial in ranked:
        late = trial.settling_time > task.deadline
        if trial.settling_time == math.inf and trial.late_error > _DIVERGING * start:
            raise diverging(task)
        if late and task.settling_time is not None:
            raise too_slow(task, ranked[0])
        sizing = search.sizing(trial.ideal.candidate)
        for shrink in (1, 2, 8):
            draft = with_transient(sizing.sized(sizing.slack / shrink), *trial.shape, task.by_paper)
            provable = task.certifies or task.by_paper
            yield Proposal(draft.controller, _lateness(task, trial), provable)


def _searched(task: Task) -> tuple["_Search", list[Trial]]:
    """A gain that would shake a wheeled base is taken only if no other meets the goal in time."""
    if task.spare_input is not None and (task.spare_input <= 0).any():
        raise InputError(
            "controller.max_input: it leaves no input to counter world.disturbance: raise it"
        )
    every, modes = candidates(task), task.steering.eigenvalues
    calm = [each for each in every if bears_a_base(task.scenario, each.gain.K, modes, each.step)]
    if 0 < len(calm) < len(every):
        with suppress(InputError):
            search = _Search(task, calm)
            if (ranked := search.ranked())[0].settling_time <= task.deadline:
                return search, ranked
    search = _Search(task, every)
    return search, search.ranked()


class _Search:
    def __init__(self, task: Task, among: list[Candidate]) -> None:
        self._task = task
        self._candidates = among
        self._transients: dict[Candidate, Transient] = {}
        self._sizings: dict[Candidate, Sizing] = {}
        self._trials: dict[Candidate, list[Trial]] = {}
        steering, states = task.steering, len(task.scenario.plant.A)
        self._quick = within_reach(steering, states, _SMALL_FLEET) or task.large

    def ranked(self) -> list[Trial]:
        task = self._task
        self._descend(saturating=False)
        if not self._any_in_time():
            self._descend(saturating=True)
        if not self._any_in_time():
            self._try_the_quickest()
        if not self._trials:
            tightest = self._tightest()
            raise unreachable(task, tightest.least_bound, tightest.shares())

        def rank(trial: Trial) -> tuple[float, ...]:
            if trial.settling_time > task.deadline:
                return trial.settling_time, trial.late_error
            hurried = (trial.draft.controller.period or 0) < SHORTEST_USUAL_STEP
            close = trial.settling_time > _SAFELY_EARLY * task.deadline
            return 0.0, hurried, trial.ideal.saturates, close, trial.cost

        def ties(trial: Trial, best: Trial) -> bool:
            periods = {each.draft.controller.period for each in (trial, best)}
            alike = rank(trial)[:-1] == rank(best)[:-1] and len(periods) == 1
            return alike and trial.cost <= _TIE * best.cost

        ranked = sorted((trial for each in self._trials.values() for trial in each), key=rank)
        thriftiest = min(
            (trial for trial in ranked if ties(trial, ranked[0])),
            key=lambda trial: trial.messages,
            default=ranked[0],
        )
        return sorted(ranked, key=lambda trial: trial is not thriftiest)

    def _descend(self, saturating: bool) -> None:
        """At each step, try the best gains that settle in time."""
        first_good = 0.0
        for step, group in groupby(self._candidates, key=lambda candidate: candidate.step):
            if step * _STEP_RANGE < 0.99 * first_good or len(self._trials) >= _MOST_TRIALS:
                return
            in_time = [
                ideal
                for ideal in map(self._transient, group)
                if ideal.settling_time <= self._task.deadline and ideal.saturates == saturating
            ]
            for thrift in _THRIFTS if self._task.law.theorem else [0.0]:
                self._try_first(sorted(in_time, key=partial(_promise, thrift)))
            if not first_good and self._any_in_time():
                first_good = step

    def _try_the_quickest(self) -> None:
        ideals = sorted(
            map(self._transient, self._candidates),
            key=lambda ideal: (ideal.settling_time, ideal.integral_error),
        )
        unsaturated = [ideal for ideal in ideals if not ideal.saturates]
        self._try_first(unsaturated)
        if len(unsaturated) < len(ideals):
            self._try_first(ideals)

    def _try_first(self, ideals: Sequence[Transient]) -> None:
        """Try the first of these whose bound can meet the goal."""
        for ideal in ideals if self._quick else ideals[:2]:
            sizing = self.sizing(ideal.candidate)
            if sizing.feasible:
                if ideal.candidate not in self._trials:
                    self._trials[ideal.candidate] = trials(
                        self._task, sizing.sized(sizing.slack), ideal
                    )
                return

    def _transient(self, candidate: Candidate) -> Transient:
        if candidate not in self._transients:
            self._transients[candidate] = transient(self._task, candidate)
        return self._transients[candidate]

    def sizing(self, candidate: Candidate) -> Sizing:
        """A shorter step is tried where there is no bound at all, or no other gain to try."""
        task = self._task
        if candidate not in self._sizings:
            best = Sizing(task, timed(task, candidate.gain, candidate.step))
            for step in shorter_steps(task, candidate.step)[:_SHORTER_STEPS]:
                if best.feasible or (math.isfinite(best.least_bound) and len(self._candidates) > 1):
                    break
                other = Sizing(task, timed(task, candidate.gain, step))
                best = other if other.least_bound < best.least_bound else best
            self._sizings[candidate] = best
        return self._sizings[candidate]

    def _tightest(self) -> Sizing:
        """The least bound, of a gain that settles in time if any such has a bound."""

        def rank(candidate: Candidate) -> tuple[bool, bool, float]:
            bound = self._sizings[candidate].least_bound
            return (
                bound == math.inf,
                self._transient(candidate).settling_time > self._task.deadline,
                bound,
            )

        return self._sizings[min(self._sizings, key=rank)]

    def _any_in_time(self) -> bool:
        tried = (trial for each in self._trials.values() for trial in each)
        return any(trial.settling_time <= self._task.deadline for trial in tried)


def _promise(thrift: float, ideal: Transient) -> float:
    """Lower is better. A larger gain has more events, and `thrift` weighs that."""
    return float(ideal.integral_error * (ideal.candidate.gain.K**2).sum() ** (thrift / 2))


def _lateness(task: Task, trial: Trial) -> tuple[str, ...]:
    if trial.settling_time <= task.deadline:
        return ()
    if math.isfinite(trial.settling_time):
        duration = task.scenario.simulation.duration
        if trial.settling_time < 0.9 * duration:
            return ()
        return (
            f"the fleet needs about {round_up(trial.settling_time, 2):g} s to reach the goal, and "
            f"simulation.duration is {duration:g} s",
        )
    return (
        f"in a trial from the initial states the error was still {trial.late_error:.3g}, "
        "above the goal: the bound holds only in the long run, and without loss, delay or "
        "saturation",
    )
