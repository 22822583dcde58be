"""Turn the knobs one at a time, and then set the threshold as high as many seeds allow."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from et_core.errors import InputError
from et_core.laws import law_named
from et_design.max_error.course import Course
from et_design.max_error.finding import Finding, crossing, unlikely
from et_design.max_error.knobs import (
    FASTEST_ESTIMATOR,
    FASTEST_LOOP,
    Knobs,
    time_scale,
    with_gain,
    with_threshold,
    with_timing,
)
from et_design.max_error.shortfall import Change, OutOfReach, limit, shortfall
from et_design.max_error.trials import Results, try_drafts
from et_design.values import Draft, Proposal
from et_design.weighting import weighting_for
from et_scenario.model import Scenario

_SEEDS, _WEAK_SEEDS = 12, 4
# How many deviations over those seeds a design keeps from the goal. A largest error is about
# Gumbel's, which passes its mean by five once in 1,000 runs. Under loss the trials lose more.
_DEVIATIONS, _DEVIATIONS_UNDER_LOSS = 5.0, 3.3
_FOR_A_COPY = 0.6  # More for each that is left out: runs of losses then make the tail longer.
# What stands for that while the knobs are turned, on two seeds. The part of the error that the
# threshold lets through varies far more between seeds than what lag and delay leave.
_SCREENING_MARGIN, _SCATTER = 1.12, 0.35
_WEAK_MARGIN = 1.2  # Times the worst that weak robots showed.
_RANDOM_MARGIN = 1.1  # A random leader may have a harder stretch than any that was tried.
_STEPS = {"loop_rate": 1.4, "look_ahead": 1.6, "estimator_rate": 1.6, "damping": 2.0, "floor": 2.0}
_MOST_STEPS = 4
_USUAL_COPIES = 3  # Under loss the knobs are turned with these, so that luck plays little part.
_WORTH_A_ROUND = 0.7  # Of the messages. If turning every knob leaves less, they are turned again.
_LUCK_OF_LOSS = 1.07  # Under loss, a quick look can save this much by luck alone.
_WORTH_A_COPY = 1.3  # Of the messages. It guards against runs of losses too rare for any trial.
_DISAPPOINTING = 0.7  # Of the threshold that was hoped for. Below it, one more copy is tried.
_HARD, _TYPICAL, _HARD_FOR_COPIES, _CONFIRMING = 4, 3, 12, 64  # Stretches.


def propose(scenario: Scenario, progress: Callable[[], object], by_clock: bool = False) -> Proposal:
    """With `by_clock`, a law that can go by the clock is tuned to. Raises `OutOfReach`."""
    search = _Search(scenario, by_clock, progress)
    search.run()
    controller, warnings = search.drafts(search.knobs, [search.best.threshold])[0].controller, []
    if scenario.world.events != search.course.fleet.world.events:
        warnings.append("goal.max_error is designed without world.events, which may well break it")
    if (excess := search.best.excess) > 1:
        if search.fixed is None:
            cause = limit(search.course.fleet, search.error_with)
            raise OutOfReach(shortfall(scenario, excess, cause), controller)
        # Whoever sets the threshold by hand wants to see what it does.
        key = "interval" if search.by_clock else "drift"
        warnings.append(shortfall(scenario, excess, f"with the given controller.{key}: lower it"))
    return Proposal(controller, tuple(warnings), provable=False)


def evidence(scenario: Scenario) -> str:
    """Say what a design for this scenario rests on."""
    leader = "the leader's run"
    if scenario.world.leader_max_input and not scenario.simulation.leader_trace:
        given = scenario.simulation.leader_input is not None
        leader = leader if given else "random leaders within world.leader_max_input"
    return f"tested, not proved: on {leader}, from {_SEEDS} seeds, and on weaker robots"


class _Search:
    """Holds the best `knobs` so far. The threshold is the drift, or `by_clock` the interval."""

    def __init__(self, scenario: Scenario, by_clock: bool, progress: Callable[[], object]) -> None:
        scale, law = time_scale(scenario), law_named(scenario.controller.law)
        self.course = Course(with_timing(scenario, scale), scale)
        self._given = given = self.course.fleet.controller
        self._period, self._lossy = given.period or 0.0, scenario.world.loss > 0
        self._weighting, self._progress = weighting_for(self.course.fleet), progress
        self._margin = _SCREENING_MARGIN
        self.by_clock = law.periodic or (law.timed and (by_clock or given.interval is not None))
        #: The threshold, if the scenario gives it.
        self.fixed = given.interval if self.by_clock else given.drift
        self._order = list(range(self.course.stretches))  # The hardest first.
        # A random leader's stretches are much alike, so its hardest few stand for all.
        self._confirming = _HARD_FOR_COPIES if self.course.random else _CONFIRMING
        first = Knobs(
            loop_rate=(3.3 if law.relays else 1.5) / scale,
            estimator_rate=9 / scale,
            look_ahead=(3.0 if self._lossy else 1.6) * scale,
            damping=1.5,
            floor=2.0,
            copies=given.copies or (_USUAL_COPIES if self._lossy else 1),
        )
        self.knobs = self._limited(first)
        middle = (scale if self.by_clock else scenario.max_error or 0) / 2
        self.best = Finding(middle, math.inf, math.inf)

    def run(self) -> None:
        self._survey()
        screened = self._tune()
        if screened.excess <= 1 < self.best.excess and self.fixed is None:
            # The quick look was too kind, so look again at what the seeds found hard.
            self._margin *= min(self.best.excess, 2)
            self.best = self._screen(self.knobs, screened.threshold / 2)
            self._tune()

    def _tune(self) -> Finding:
        """Turn the knobs and confirm the threshold. Returns what the quick look had promised."""
        for fineness in (1, 0.7):
            start = self.best
            for name in self._free_knobs():
                self._turn(name, _STEPS[name] ** fineness)
            if start.excess <= 1 and self.best.cost > _WORTH_A_ROUND * start.cost:
                break
        screened, chooses_copies = self.best, self._lossy and not self._given.copies
        self.best = replace(screened, threshold=screened.threshold / 1.15)
        if chooses_copies:
            self._choose_copies(self.best.threshold)
        if not chooses_copies or min(len(self._order), self._confirming) > _HARD_FOR_COPIES:
            self.best = self._confirm(self.knobs, self.best.threshold, self._confirming)
        return screened

    def drafts(
        self, knobs: Knobs, thresholds: Sequence[float], change: Change = lambda each: each
    ) -> list[Draft]:
        draft = with_gain(change(self.course.fleet), self._weighting, knobs)
        return [with_threshold(draft, knobs, each, self.by_clock) for each in thresholds]

    def error_with(self, change: Change) -> float:
        """The least error of the best knobs on the hardest stretches, in a changed scenario."""
        thresholds = [self.best.threshold / 3, self.best.threshold]
        results = self._try(self.knobs, thresholds, self._order[:3], range(4), 1, change)
        errors = np.maximum(results.errors.max(axis=(1, 2)), results.weak_errors.max(axis=(1, 2)))
        return float(errors.min())

    def _free_knobs(self) -> Iterator[str]:
        given, scenario = self._given, self.course.fleet
        has_floor = "gamma" in law_named(given.law).constants and not self.by_clock
        free = {
            "loop_rate": given.Q is None or given.R is None,
            "look_ahead": given.look_ahead is None and not self.by_clock,
            "estimator_rate": given.estimator_rate is None and scenario.driven,
            "damping": given.Q is None and scenario.plant.A[scenario.plant.position_states].any(),
            "floor": has_floor and given.trigger.gamma is None,
        }
        return (name for name in _STEPS if free[name])

    def _survey(self) -> None:
        """Try a wide range of thresholds on the whole course, and learn where it is hard."""
        thresholds = self._spread(self.best.threshold, 5, 2.5)
        results = self._try(self.knobs, thresholds, self._order, range(1), 1)
        worst = np.maximum(results.errors[:, 0], results.weak_errors[:, 0])
        telling = int(np.abs(np.log(worst.max(axis=1) * self._margin + 1e-9)).argmin())
        hardness = worst[max(telling - 1, 0) : telling + 1].sum(axis=0)
        order = self._order = np.argsort(-hardness, kind="stable").tolist()
        for number in {0, len(order) - 1}:  # The start and the end are always confirmed.
            if (at := order.index(number)) >= self._confirming:
                order.insert(_HARD, order.pop(at))
        self.best = self._screen(self.knobs, thresholds[telling])

    def _turn(self, name: str, step: float) -> None:
        """Walk one knob up for as long as that pays, or else down."""
        start = self.knobs
        for factor in (step, 1 / step):
            for _ in range(_MOST_STEPS):
                turned = replace(self.knobs, **{name: getattr(self.knobs, name) * factor})
                if (knobs := self._limited(turned)) == self.knobs:
                    break
                # Looking further ahead makes the same gap count for more.
                near = self.best.threshold * (factor if name == "look_ahead" else 1)
                found = self._screen(knobs, near)
                doubt = _LUCK_OF_LOSS if self._lossy else 1
                if not replace(found, cost=doubt * found.cost).beats(self.best):
                    break
                self.knobs, self.best = knobs, found
            if self.knobs is not start:
                return

    def _choose_copies(self, near: float) -> None:
        """Each copy costs messages, and allows a higher threshold."""

        def tried(copies: int, guess: float, attempts: int) -> None:
            knobs = replace(self.knobs, copies=copies)
            found = self._confirm(knobs, guess, _HARD_FOR_COPIES, attempts)
            credit = _WORTH_A_COPY ** (copies - self.knobs.copies)
            if replace(found, cost=found.cost / credit).beats(self.best):
                self.knobs, self.best = knobs, found

        self.knobs = replace(self.knobs, copies=_USUAL_COPIES)
        self.best = self._confirm(self.knobs, near, _HARD_FOR_COPIES)
        usual = self.best
        for copies in range(_USUAL_COPIES - 1, 0, -1):
            tried(copies, usual.threshold / 1.25 ** (_USUAL_COPIES - copies), 1)
        if self.best is usual and (usual.excess > 1 or usual.threshold < _DISAPPOINTING * near):
            tried(_USUAL_COPIES + 1, near, 2)

    def _screen(self, knobs: Knobs, near: float) -> Finding:
        """A quick look: the hard stretches give the error, and typical ones the messages."""
        hard, easier = self._order[:_HARD], self._order[_HARD:]
        stride = max(len(easier) // _TYPICAL, 1)
        typical, thresholds = easier[stride // 2 :: stride][:_TYPICAL], self._spread(near, 6, 1.5)
        try:
            results = self._try(knobs, thresholds, hard + typical, range(2), 2)
        except InputError:  # These weights give no gain, or no filter.
            return Finding(near, math.inf, math.inf)
        errors = results.errors.max(axis=2).mean(axis=1)
        with np.errstate(invalid="ignore"):
            errors += _SCATTER * np.nan_to_num(errors - errors.min())
        weak = _WEAK_MARGIN / _SCREENING_MARGIN * results.weak_errors.max(axis=(1, 2))
        excess = self._margin * np.maximum(errors, weak)
        weights = [1.0] * len(hard) + [len(easier) / _TYPICAL] * len(typical)
        return crossing(thresholds, excess, results.costs.mean(axis=1) @ weights)

    def _confirm(self, knobs: Knobs, near: float, stretches: int, attempts: int = 3) -> Finding:
        """Try thresholds round `near` on fresh seeds, and further out if none is the answer."""
        deviations = _DEVIATIONS
        if self._lossy:
            deviations = _DEVIATIONS_UNDER_LOSS + _FOR_A_COPY * max(_USUAL_COPIES - knobs.copies, 0)
        seeds, found = range(2, 2 + _SEEDS), None
        for _ in range(attempts):
            thresholds, hardest = self._spread(near, 4, 1.4), self._order[:stretches]
            results = self._try(knobs, thresholds, hardest, seeds, _WEAK_SEEDS)
            weak = _WEAK_MARGIN * results.weak_errors.max(axis=(1, 2))
            usual = unlikely(results.errors, deviations)
            excess = np.maximum(usual * (_RANDOM_MARGIN if self.course.random else 1), weak)
            worst = np.maximum(results.errors.max(axis=1), results.weak_errors.max(axis=1))
            if self.fixed is not None:  # There is nothing to choose, so only a miss counts.
                excess = worst.max(axis=1)
            self._order[:stretches] = [hardest[k] for k in np.argsort(-worst.sum(axis=0))]
            other = crossing(thresholds, excess, results.costs.mean(axis=(1, 2)))
            if found and not other.beats(found):
                break
            found = other
            if len(thresholds) == 1 or (found.excess <= 1 and found.threshold < thresholds[-1]):
                break
            near *= 1.4**3 if found.excess <= 1 else 1.4**-4
        assert found is not None
        return found

    def _try(
        self,
        knobs: Knobs,
        thresholds: Sequence[float],
        stretches: Sequence[int],
        seeds: range,
        weak_seeds: int,
        change: Change = lambda each: each,
    ) -> Results:
        self._progress()
        drafts = self.drafts(knobs, thresholds, change)
        return try_drafts(drafts, self.course, stretches, seeds, weak_seeds, change)

    def _spread(self, middle: float, count: int, ratio: float) -> list[float]:
        if self.fixed is not None:
            return [self.fixed]
        values = middle * ratio ** (np.arange(count) - (count - 1) / 2)
        if self.by_clock:
            longest = self._given.heartbeat or math.inf
            values = (values.clip(max=longest) / self._period).round().clip(min=1) * self._period
        return sorted(set(values.tolist()))

    def _limited(self, knobs: Knobs) -> Knobs:
        return replace(
            knobs,
            loop_rate=min(knobs.loop_rate, FASTEST_LOOP / self._period),
            estimator_rate=min(knobs.estimator_rate, FASTEST_ESTIMATOR / self._period),
        )
