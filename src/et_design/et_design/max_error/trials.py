"""The judge of a `max_error`: candidates run in the simulator, on the stretches of a course."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from et_core.arrays import Floats
from et_core.config import LEADER, FleetConfig
from et_core.errors import InputError
from et_design import tuning
from et_design.build import fleet_of
from et_design.formation.room import may_wait
from et_design.max_error.course import Course
from et_design.max_error.knobs import ACKNOWLEDGED, Candidates, timed
from et_design.tuner import Score, Setting, rarely_passed
from et_design.values import Progress
from et_scenario.model import Scenario
from et_sim.trace import Trace
from et_sim.trials import Run, run_trials

_WEAK_PERIODS = 2  # The least lag of a weak robot,
_WEAK_BASE_LAG = 0.15  # and of a weak wheeled base, in seconds: none obeys a twist at once.
# The followers' RMS input costs nothing up to the root sum of squares of these two: a multiple of
# the leader's RMS input, and a part of `max_input`.
_FAIR_EFFORT, _IDLE_EFFORT = 2.0, 0.1
_MOST_BOOST = 16  # Added loss makes a miss at most this much likelier, so trials stay realistic.
_LONGEST_WAIT = 5  # An error of more times the goal is not excused as a wait for a silent robot.
_SAMPLES = 40  # How many samples of the inputs give those RMS values.


class Case(NamedTuple):
    """One world that a candidate is run in."""

    stretch: int
    weak: bool = False
    seed: int = 0


def weakened(scenario: Scenario, period: float | None = None) -> Scenario:
    world, period = scenario.world, period or scenario.controller.period or 0
    lag = max(tuning.WEAK_LAG * world.actuator_lag, _WEAK_PERIODS * period)
    if not world.actuator_lag and scenario.interfaces[LEADER].command.kind.steers:
        lag = max(lag, _WEAK_BASE_LAG)
    strength = tuning.WEAK_STRENGTH * world.actuator_strength
    return replace(scenario, world=replace(world, actuator_lag=lag, actuator_strength=strength))


class Trials:
    """Scores settings of its `candidates`. Without `keeps_apart`, they ignore `min_separation`."""

    def __init__(
        self,
        scenario: Scenario,
        scale: float,
        progress: Progress,
        by_clock: bool = False,
        keeps_apart: bool = True,
    ) -> None:
        given = timed(scenario, scale)
        assert given.period is not None
        self.scenario, self._scale, self._by_clock = scenario, scale, by_clock
        self.period, self._progress, self._keeps_apart = given.period, progress, keeps_apart
        self.course = Course(scenario, given.period, scale)
        self.candidates = Candidates(self.course.scenario, given, scale, by_clock)
        #: Whether the scenario gives the threshold. Then only a miss counts, and no margin.
        self.fixed = not any(knob.loosens for knob in self.candidates.knobs.values())
        count = self.course.stretches
        self._every = [Case(k, weak) for weak in (False, True) for k in range(count)]
        self._hardness = np.zeros(len(self._every))
        self._typical = [Case(k) for k in _evenly(count, max(tuning.TYPICAL_STRETCHES, count // 5))]
        #: Whether a trial is so short that the tuner can afford many.
        self.short = (
            self.course.cut or scenario.simulation.duration <= tuning.SHORT_RUN * self.period
        )
        self._worst: dict[frozenset[tuple[str, float]], list[Case]] = {}
        self._waited: list[Setting] = []
        self._seeds = tuning.SEEDS * (2 if scenario.world.loss and count == 1 else 1)
        # How many runs of the whole fleet the confirming trials amount to.
        runs = self._seeds * min(tuning.CONFIRMED_STRETCHES / count, 1)
        runs *= len(self.course.fleet.graph.followers) / len(scenario.graph.followers)
        self._more_loss = min(tuning.RUNS_SHOWN / runs, _MOST_BOOST) ** (1 / tuning.LOSSES_A_MISS)

    def of(self, changed: Scenario) -> "Trials":
        """The same trials in a changed scenario."""
        return Trials(changed, self._scale, self._progress, self._by_clock, self._keeps_apart)

    def explore(self, settings: Sequence[Setting]) -> list[Score]:
        """Score settings quickly, on one seed. Hard cases give the error, typical ones the cost."""
        cases = self._every
        if len(cases) > 2 * tuning.HARD_STRETCHES and not self._hardness.any():
            few = [settings[k] for k in _evenly(len(settings), tuning.HARD_STRETCHES)]
            self._note(self.run(few, cases)[0])
        if self._hardness.any():
            hard = self.hardest(tuning.HARD_STRETCHES)
            cases = list(dict.fromkeys([*self._typical, *hard]))
        surveys = cases is self._every
        if self.scenario.world.loss and self.short and not self.course.cut:
            # One short run would favour whichever setting happens to avoid its losses.
            cases = [*cases, *(Case(0, seed=100 + seed) for seed in range(1, tuning.SEEDS))]
        errors, costs = self.run(settings, cases)
        if surveys:
            self._note(errors[:, : len(self._every)])
        excess = tuning.USUAL_MARGIN * errors.max(axis=1) * self._for_other_leaders
        typical = [cases.index(case) for case in self._typical]
        return list(map(Score, excess.tolist(), costs[:, typical].mean(axis=1).tolist()))

    def confirm(self, settings: Sequence[Setting]) -> list[Score]:
        """Score settings thoroughly: every case once, and the hardest stretches on fresh seeds."""
        lossy, count = self.course.fleet.world.loss > 0, self.course.stretches
        if count > tuning.CONFIRMED_STRETCHES and not self._hardness.any():
            self._note(self.run(settings, self._every)[0])
        hard = np.argsort(-self._hardness[:count], kind="stable")[: tuning.CONFIRMED_STRETCHES]
        seeds = range(2, 1 + self._seeds)
        cases = [case._replace(seed=1) for case in self._every]
        cases += [Case(int(stretch), seed=seed) for seed in seeds for stretch in hard]
        errors, costs = self.run(settings, cases)
        if not self._hardness.any():
            self._note(errors[:, : 2 * count])
        for setting, own in zip(settings, errors, strict=True):
            worst_first = np.argsort(-own, kind="stable")[: tuning.HARD_STRETCHES]
            self._worst[frozenset(setting.items())] = [cases[k] for k in worst_first]
        excess = errors.max(axis=1)
        if not self.fixed:
            once, seeded = np.hsplit(errors, [2 * count])
            seeded = np.hstack([once[:, hard], seeded]).reshape(len(settings), -1, len(hard))
            harsher = lossy or self.course.sped_up
            deviations = tuning.DEVIATIONS_WHEN_HARSHER if harsher else tuning.DEVIATIONS
            # Settings with different copies have different spreads, so those are not pooled.
            alike = len({setting.get("copies") for setting in settings}) == 1
            worst = self._without_waits(settings, seeded.max(axis=2))
            parts = np.split(worst, 1 if alike else len(settings))
            usual = np.concatenate([rarely_passed(part, deviations) for part in parts])
            usual *= self._for_other_leaders
            once[:, hard] = 0
            excess = np.maximum(usual, tuning.USUAL_MARGIN * once.max(axis=1))
        counted = (
            costs[:, :count] if len(hard) < count else np.delete(costs, np.s_[count : 2 * count], 1)
        )
        return list(map(Score, excess.tolist(), counted.mean(axis=1).tolist()))

    def worst_cases(self, setting: Setting) -> list[Case]:
        """The few cases in which a confirmed setting had its largest errors."""
        return self._worst[frozenset(setting.items())]

    def waits(self, setting: Setting) -> bool:
        """Whether a confirmed setting exceeded the goal in a trial that was excused as a wait."""
        return setting in self._waited

    def _without_waits(self, settings: Sequence[Setting], errors: Floats) -> Floats:
        """Drop the worst few of errors (settings, seeds), if keeping apart may explain them."""
        if not (self._keeps_apart and may_wait(self.scenario)):
            return errors
        errors = np.sort(errors, axis=1)
        self._waited += [each for each, own in zip(settings, errors, strict=True) if own[-1] > 1]
        kept = errors[:, : len(errors.T) - int(tuning.MAY_WAIT * len(errors.T))]
        kept[errors[:, -1] > _LONGEST_WAIT] = errors[errors[:, -1] > _LONGEST_WAIT, -1:]
        return kept

    def hardest(self, most: int) -> list[Case]:
        """Return the cases that most often give a candidate's worst error, the hardest first."""
        order = np.argsort(-self._hardness, kind="stable")[:most]
        least = self._hardness.max() / tuning.USUAL_MARGIN**2
        if self.course.cut:  # A stretch costs little, so the runners-up are kept too.
            least = 0
        return [self._every[k] for k in order if self._hardness[k] >= least]

    def run(self, settings: Sequence[Setting], cases: Sequence[Case]) -> tuple[Floats, Floats]:
        """Return the errors, as parts of what is allowed, and the costs: (settings, cases) each."""
        self._progress()
        fleets = {k: fleet for k, each in enumerate(settings) if (fleet := self._fleet(each))}
        worlds = {False: [self._world(case) for case in cases]}
        resent = {k: bool(settings[k].get("acknowledged")) for k in fleets}
        if any(resent.values()):
            worlds[True] = [world.with_qos(ACKNOWLEDGED) for world in worlds[False]]
        runs = [Run(world, fleet) for k, fleet in fleets.items() for world in worlds[resent[k]]]
        rows = map(self._row, [*cases] * len(fleets), runs, run_trials(runs, samples=_SAMPLES))
        table = np.full((len(settings), len(cases), 4), math.inf)
        table[list(fleets)] = np.reshape(list(rows), (-1, len(cases), 4))
        errors, counts, efforts, fair = table.transpose(2, 0, 1)
        usual = [not case.weak for case in cases]
        # A high gain saves a few packets but makes actuators chatter, so effort raises the cost.
        with np.errstate(invalid="ignore", divide="ignore"):
            strain = np.sqrt(efforts[:, usual].sum(axis=1) / fair[:, usual].sum(axis=1))
        return errors, counts * np.nan_to_num(strain, posinf=1).clip(min=1)[:, None]

    @property
    def _for_other_leaders(self) -> float:
        return tuning.RANDOM_MARGIN if self.course.random else 1.0

    def _note(self, errors: Floats) -> None:
        """Learn which cases are hard from the candidates that came nearest to the goal's edge."""
        errors = errors.clip(1e-9, 1e9)
        nearest = np.argsort(np.abs(np.log(errors.max(axis=1))))[: len(errors) // 2 + 1]
        self._hardness = (errors / errors.max(axis=1, keepdims=True))[nearest].mean(axis=0)

    def _fleet(self, setting: Setting) -> FleetConfig | None:
        try:
            return fleet_of(self.candidates.draft(setting), self._keeps_apart)
        except InputError:  # These weights give no gain, or no filter.
            return None

    def _world(self, case: Case) -> Scenario:
        scenario = self.course.stretch(case.stretch, case.seed)
        if case.weak:
            return weakened(scenario, self.period)
        loss = 1 - (1 - scenario.world.loss) ** self._more_loss
        return replace(scenario, world=replace(scenario.world, loss=loss)) if loss else scenario

    def _row(self, case: Case, run: Run, trace: Trace | None) -> tuple[float, ...]:
        if trace is None:
            return (math.inf,) * 4
        scenario, goal = run.scenario, run.scenario.goal
        assert goal is not None and goal.max_error is not None and trace.worst_error is not None
        error = trace.worst_error / goal.max_error
        if case.weak:
            error /= tuning.WEAK_ALLOWANCE
        elif goal.tracking_error is not None and self.course.is_late(case.stretch):
            late = trace.errors[trace.error_times >= min(goal.settling_time or 0, trace.duration)]
            summed = late.max() if scenario.driven else trace.final_error
            error = max(error, math.sqrt(summed / goal.tracking_error))
        return error, trace.packets or 0, *_efforts(scenario, trace)


def _evenly(count: int, most: int) -> list[int]:
    """The middles of up to `most` equal parts of range(count)."""
    parts = min(count, most)
    return [(2 * k + 1) * count // (2 * parts) for k in range(parts)]


def _efforts(scenario: Scenario, trace: Trace) -> tuple[float, float]:
    """Return the mean square of the followers' inputs, and how large it may be at no cost."""
    assert trace.leader_inputs is not None
    if not scenario.driven or scenario.simulation.dynamics == "mobile":
        return 1.0, 1.0
    limit = scenario.controller.max_input
    idle = 0.0 if limit is None else float(np.mean((_IDLE_EFFORT * limit) ** 2))
    fair = _FAIR_EFFORT**2 * np.mean(trace.leader_inputs**2) + idle
    return float(np.mean(trace.inputs**2)), float(fair)
