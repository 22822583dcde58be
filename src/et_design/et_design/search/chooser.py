"""Walk the ladder from long periods to short, and rank what meets the goal."""

import math
from collections.abc import Iterator, Sequence
from itertools import groupby

from et_core.errors import InputError
from et_design.draft import Draft
from et_design.rounding import round_up
from et_design.sampling import longest_stable_step
from et_design.search.ladder import STEPS, Rung, gains, given_step, ladder, timed
from et_design.search.refusals import too_slow, unreachable
from et_design.search.sizing import Sizing
from et_design.search.task import Task
from et_design.search.transient import Transient, transient
from et_design.search.trial import Trial, trials
from et_design.stability import check_stable

_STEP_RANGE = 5.0  # Steps this many times shorter than the first that works are not tried.
_MOST_REHEARSALS = 10
_SMALL_FLEET = 150  # Up to so many coupled states, every gain of a step may be sized.
_SHORTER_STEPS = 3


def drafts(task: Task) -> Iterator[tuple[Draft, tuple[str, ...]]]:
    """Yield complete drafts that should meet the goal, the best first, each with its warnings.

    Raises `InputError` if there is none.
    """
    if task.spare_input is not None and (task.spare_input <= 0).any():
        raise InputError(
            "controller.max_input: it leaves no input to counter world.disturbance: raise it"
        )
    ranked = _Search(task).ranked()
    for trial in ranked:
        late = trial.settling_time > task.deadline
        if late and task.goal.settling_time is not None:
            raise too_slow(task, ranked)
        for shrink in (1, 2, 8):
            yield trial.draft(task, trial.sizing.slack / shrink), _lateness(task, trial)


class _Search:
    def __init__(self, task: Task) -> None:
        self._task = task
        self._rungs = ladder(task) or [_last_resort(task)]
        self._transients: dict[Rung, Transient] = {}
        self._sizings: dict[Rung, Sizing] = {}
        self._trials: dict[Rung, list[Trial]] = {}
        steering, states = task.steering, len(task.scenario.plant.A)
        self._small = steering.symmetric or steering.size * states <= _SMALL_FLEET

    def ranked(self) -> list[Trial]:
        task = self._task
        self._climb(saturating=False)
        if not self._any_in_time():
            self._climb(saturating=True)
        if not self._any_in_time():
            self._try_the_quickest()
        if not self._trials:
            raise unreachable(task, min(self._sizings.values(), key=lambda s: s.least_bound))

        def rank(trial: Trial) -> tuple[float, float, bool, float]:
            if trial.settling_time <= task.deadline:
                return 0.0, 0.0, trial.saturates, trial.cost
            return trial.settling_time, trial.late_error, trial.saturates, trial.cost

        return sorted((trial for each in self._trials.values() for trial in each), key=rank)

    def _climb(self, saturating: bool) -> None:
        """At each step rehearse the gentlest gain that settles in time, and the one with the
        least integral error."""
        first_good = 0.0
        for step, rungs in groupby(self._rungs, key=lambda rung: rung.step):
            if step * _STEP_RANGE < 0.99 * first_good or len(self._trials) >= _MOST_REHEARSALS:
                return
            in_time = [
                ideal
                for ideal in map(self._transient, rungs)
                if ideal.settling_time <= self._task.deadline and ideal.saturates == saturating
            ]
            self._rehearse_first(sorted(in_time, key=lambda ideal: ideal.integral_error))
            self._rehearse_first(sorted(in_time, key=lambda ideal: (ideal.rung.gain.K**2).sum()))
            if not first_good and self._any_in_time():
                first_good = step

    def _try_the_quickest(self) -> None:
        ideals = sorted(
            map(self._transient, self._rungs),
            key=lambda ideal: (ideal.settling_time, ideal.integral_error),
        )
        unsaturated = [ideal for ideal in ideals if not ideal.saturates]
        self._rehearse_first(unsaturated)
        if len(unsaturated) < len(ideals):
            self._rehearse_first(ideals)

    def _rehearse_first(self, ideals: Sequence[Transient]) -> None:
        """Rehearse the first of these whose bound can meet the goal."""
        for ideal in ideals if self._small else ideals[:2]:
            sizing = self._sizing(ideal.rung)
            if sizing.feasible:
                if ideal.rung not in self._trials:
                    self._trials[ideal.rung] = trials(self._task, sizing, ideal)
                return

    def _transient(self, rung: Rung) -> Transient:
        if rung not in self._transients:
            self._transients[rung] = transient(self._task, rung)
        return self._transients[rung]

    def _sizing(self, rung: Rung) -> Sizing:
        """A shorter step is tried where there is no bound at all, or no other gain to try."""
        task = self._task
        if rung not in self._sizings:
            best = Sizing(task, timed(task, rung.gain, rung.step))
            shorter = [step for step in STEPS if step < rung.step and given_step(task) is None]
            for step in shorter[:_SHORTER_STEPS]:
                if best.feasible or (math.isfinite(best.least_bound) and len(self._rungs) > 1):
                    break
                other = Sizing(task, timed(task, rung.gain, step))
                best = other if other.least_bound < best.least_bound else best
            self._sizings[rung] = best
        return self._sizings[rung]

    def _any_in_time(self) -> bool:
        tried = (trial for each in self._trials.values() for trial in each)
        return any(trial.settling_time <= self._task.deadline for trial in tried)


def _last_resort(task: Task) -> Rung:
    """No gain bears its step with a margin, so take one that bears it at all."""
    plant, modes, step = (
        task.scenario.plant,
        task.steering.eigenvalues,
        given_step(task) or STEPS[-1],
    )
    gain = max(gains(task), key=lambda gain: longest_stable_step(plant, gain.K, modes, 2 * step))
    check_stable(timed(task, gain, step))
    return Rung(gain, step)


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
        f"in a rehearsal from the initial states the error was still {trial.late_error:.3g}, "
        "above the goal: the bound holds only in the long run, and without loss, delay or "
        "saturation",
    )
