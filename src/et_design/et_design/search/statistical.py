"""Meet a `tracking_error` in seeded runs of the whole scenario, with no bound to go by."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from et_core.arrays import Floats
from et_core.config import FleetConfig
from et_core.errors import InputError
from et_design.max_error.finding import unlikely
from et_design.refusal import Unmet
from et_design.rounding import round_up
from et_design.search.candidates import candidates, timed
from et_design.search.refusals import suspects
from et_design.search.sizing import Sizing
from et_design.search.transient import transient
from et_design.search.values import Candidate, Task, Trial
from et_design.stability import check_stable
from et_design.thresholds import with_transient
from et_design.values import Draft, Proposal, Weighting
from et_scenario.model import Scenario
from et_sim.trials import TUNING_SEED, Run, reseeded, run_trials, settled_error

Finish = Callable[[Draft], FleetConfig]
Rank = Callable[[Task], list[Trial]]

#: The thresholds that are tried, the lowest first. Each clears this part of the sensor's noise,
#: and stands so many times the first guess above that.
_RUNGS = ((0.25, 1 / 256), (0.5, 1 / 64), (1, 1 / 16), (1, 1 / 4), (1, 0.5), (1, 1), (1, 2), (1, 4))
_HASTY_BELOW, _HASTY_FADE = 0.5, 0.4  # Low rungs also near their floor by this part of the time.
_DEVIATIONS = 5.0
# Sums over large fleets and peaks of long runs vary little, so fewer seeds do for them.
_MOST_SEEDS, _LEAST_SEEDS, _ROBOT_TICKS = 96, 24, 20_000_000
_GAIN_STEP, _WORTH_A_STEP, _PATIENCE = 1.6, 0.9, 2
_OFFER = 1.3  # Times the least error found, since a search for that goal takes another path.


class _Found(NamedTuple):
    draft: Draft
    #: The root of an error that a run will seldom pass, over the root of the goal.
    excess: float


def propose_tested(
    scenario: Scenario,
    weighting: Weighting,
    rank: Rank,
    finish: Finish,
    progress: Callable[[], object],
) -> Proposal:
    """`rank` orders designs by the model, and `finish` makes the robots' settings of a draft.

    Raises `Unmet` if no design will do.
    """
    goal = scenario.goal
    assert goal is not None and goal.tracking_error is not None
    wanted = goal.tracking_error
    task = Task(scenario, wanted, goal.settling_time, weighting, False, False, False, True)
    search = _Search(task, rank(task)[0], finish, progress)
    found = search.best()
    controller = found.draft.controller
    evidence = f"tested, not proved: in {search.seeds} seeded runs of this scenario"
    if found.excess <= 1:
        return Proposal(controller, provable=False, evidence=evidence)
    reached = "every design diverged"
    if math.isfinite(found.excess):
        reached = f"the least that can is about {round_up(_OFFER * found.excess**2 * wanted, 2):g}"
    missed = f"goal.tracking_error: {wanted:g} cannot be met in trials; {reached}"
    if search.given:  # Whoever sets the controller by hand wants to see what it does.
        return Proposal(controller, (f"{missed}, with the given controller",), provable=False)
    time = "goal.settling_time" if goal.settling_time else "simulation.duration"
    raise Unmet(
        f"{missed}, limited by {suspects(task)}: raise the goal or {time}, or ease that limit",
        controller,
    )


class _Search:
    def __init__(
        self, task: Task, first: Trial, finish: Finish, progress: Callable[[], object]
    ) -> None:
        self._task, self._finish, self._progress = task, finish, progress
        self._first = first
        scenario, period = task.scenario, self._first.draft.controller.period
        assert period is not None
        work = len(scenario.names) * scenario.simulation.duration / period
        self.seeds = int(np.clip(_ROBOT_TICKS / work, _LEAST_SEEDS, _MOST_SEEDS))
        weights = scenario.controller.Q is not None and scenario.controller.R is not None
        #: Whether the scenario leaves neither the gain nor a threshold to choose.
        self.given = weights and len(self._ladder(self._first.ideal.candidate)) == 1

    def best(self) -> _Found:
        """Start at the gain that is best on the model, and walk on while the error falls."""
        start = self._first.ideal.candidate
        check_stable(self._first.draft)
        best = self._tuned(start)
        for step in (_GAIN_STEP, 1 / _GAIN_STEP):
            idle = 0
            for candidate in self._further(start, step) if best.excess > 1 else ():
                try:
                    found = self._tuned(candidate)
                except InputError:  # This gain allows no filter.
                    continue
                helps = found.excess <= max(1, _WORTH_A_STEP * best.excess) < math.inf
                idle = 0 if helps else idle + 1
                best = found if found.excess < best.excess else best
                if best.excess <= 1 or idle == _PATIENCE:
                    break
        return best

    def _further(self, start: Candidate, step: float) -> Iterator[Candidate]:
        """Gains that would settle in time, each about `step` times the last."""
        task, last = self._task, start

        def size(candidate: Candidate) -> float:
            return math.log(np.linalg.norm(candidate.gain.K) + 1e-300, step)

        for candidate in sorted(candidates(task), key=size):
            far = size(candidate) >= size(last) + 1
            if far and transient(task, candidate).settling_time <= task.deadline:
                yield (last := candidate)

    def _tuned(self, candidate: Candidate) -> _Found:
        """A few seeds sort the thresholds, and many fresh ones confirm the one that is taken."""
        drafts, few = self._ladder(candidate), self.seeds // 12 + 2
        if len(drafts) > 1:
            excess, messages = self._tried(drafts, range(few))
            if not (excess <= 1).any():
                return _Found(drafts[excess.argmin()], float(excess.min()))
            # Past the first threshold that misses, a success may be luck.
            first = int(np.argmax(excess <= 1))
            met = first + np.flatnonzero(np.logical_and.accumulate(excess[first:] <= 1))
            drafts = drafts[: met[messages[met].argmin()] + 1]
        best = _Found(drafts[-1], math.inf)
        for draft in reversed(drafts):
            found = _Found(draft, float(self._tried([draft], range(few, few + self.seeds))[0][0]))
            if found.excess <= 1:
                return found
            if found.excess >= best.excess:
                break
            best = found
        return best

    def _ladder(self, candidate: Candidate) -> list[Draft]:
        task, (start, fade) = self._task, self._first.shape
        scenario, drafts = task.scenario, {}
        for share, height in _RUNGS:
            noise = share * scenario.world.largest_noise
            quieter = replace(scenario, world=replace(scenario.world, sensor_noise=noise))
            heard = replace(task, scenario=quieter)
            sizing = Sizing(heard, timed(heard, candidate.gain, candidate.step))
            until = min(fade, _HASTY_FADE * task.deadline) if height < _HASTY_BELOW else fade
            draft = with_transient(sizing.sized(height * sizing.slack), start, until)
            settings = draft.controller.drift, *vars(draft.controller.trigger).values()
            key = tuple(np.asarray(each, float).tobytes() for each in settings)
            drafts[key] = replace(draft, scenario=scenario)
        return list(drafts.values())

    def _tried(self, drafts: Sequence[Draft], seeds: range) -> tuple[Floats, Floats]:
        """Return each draft's excess and its mean messages. They share a gain, and so a batch."""
        scenario, fleets = self._task.scenario, [self._finish(draft) for draft in drafts]
        assert scenario.goal is not None
        worlds = [reseeded(scenario, TUNING_SEED + seed) for seed in seeds]
        shared = fleets[-1].shared
        runs = [Run(world, replace(fleet, shared=shared)) for fleet in fleets for world in worlds]
        self._progress()
        rows = [
            (settled_error(scenario.goal, trace)[0], trace.messages) if trace else (np.inf, np.inf)
            for trace in run_trials(runs)
        ]
        errors, messages = np.reshape(rows, (len(drafts), len(seeds), 2)).transpose(2, 0, 1)
        roots = np.sqrt(errors / self._task.wanted)
        excess = roots.max(axis=1) if self.given else unlikely(roots[:, :, None], _DEVIATIONS)
        return excess, messages.mean(axis=1)
