"""Turn the knobs for the fewest messages, with the drift as high as the bound allows."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from et_core.arrays import Floats
from et_core.errors import InputError
from et_design.assembly import assemble
from et_design.max_error.course import Course
from et_design.max_error.knobs import (
    FASTEST_ESTIMATOR,
    FASTEST_LOOP,
    Knobs,
    time_scale,
    with_gain,
    with_threshold,
    with_timing,
)
from et_design.max_error.trials import WEAK_ALLOWANCE, try_drafts
from et_design.observers import with_observers
from et_design.refusal import unproved
from et_design.result import Design
from et_design.rounding import round_up
from et_design.safety import with_safety
from et_design.values import Draft, Proposal, Weighting, initial_errors
from et_design.weighting import weighting_for
from et_design.worst_case.bound import limits
from et_design.worst_case.conditions import check_fleet, check_scenario
from et_design.worst_case.problem import BEYOND_MEASURE, Unproved
from et_design.worst_case.solver import Solver
from et_design.worst_case.statement import gains_of, problem_of
from et_design.worst_case.timing import Timing, with_patience
from et_scenario.model import Controller, Scenario

_STEPS = {"loop_rate": 1.4, "estimator_rate": 1.6, "look_ahead": 1.6, "damping": 2.5}
_FINENESS, _MOST_STEPS, _WORTH_A_STEP = (1, 1, 0.5), 6, 0.98
_DRIFTS = 1e-3, 10.0  # The least and the most that are tried, in goals.
_SHORTER_PERIODS = (1, 2, 4)  # Divisors of the usual one, where none is given.
_STRETCHES = 8
_OFFER = 1.1  # Times the least that was found, since a search for that takes another path.


@dataclass(frozen=True, eq=False)
class _Finding:
    """`rank` has the inputs and the error over their limits, the weak robots', and messages."""

    rank: tuple[float, ...] = (math.inf,) * 4
    controller: Controller | None = None
    distance: float = math.inf
    inputs: Floats | None = None

    @property
    def proved(self) -> bool:
        return max(self.rank[:2]) <= 1

    def beats(self, other: "_Finding") -> bool:
        for own, others in zip(self.rank, other.rank, strict=True):
            if own != others:
                return own == 1 or own < _WORTH_A_STEP * others
        return False


def propose_proved(
    scenario: Scenario, weighting: Weighting, progress: Callable[[], object]
) -> Proposal:
    """Raises `InputError`, with the least that can be proved, if the goal cannot."""
    goal, given, scale = scenario.goal, scenario.controller, time_scale(scenario)
    assert goal is not None and goal.max_error is not None
    timed = with_timing(scenario, scale).controller

    def best(limit: Floats | None, trials: bool) -> _Finding:
        findings = []
        for divisor in (1,) if given.period else _SHORTER_PERIODS:
            controller = replace(timed, period=(timed.period or 0) / divisor, max_input=limit)
            changed = replace(scenario, controller=controller)
            findings.append(_Search(changed, weighting, scale, progress, trials).run())
            if findings[-1].proved:
                break
        return min(findings, key=lambda each: each.rank)

    try:
        check_scenario(scenario)
        if goal.tracking_error is not None:
            raise Unproved("its proof does not bound goal.tracking_error: leave that out")
        if (found := best(given.max_input, trials=True)).proved:
            return _proposal(found)
        unlimited = found if given.max_input is None else best(None, trials=False)
        why = _shortfall(found, unlimited, given)
    except Unproved as reason:
        why = str(reason)
    raise unproved(f"goal.max_error: {goal.max_error:g} cannot be proved: {why}")


def _shortfall(found: _Finding, unlimited: _Finding, given: Controller) -> str:
    """`unlimited` is the best that was found with `max_input` lifted."""

    def offer(finding: _Finding) -> str:
        assert finding.controller is not None
        period = "" if given.period else f" at a controller.period of {finding.controller.period:g}"
        return f"about {round_up(_OFFER * finding.distance, 2):g}{period}"

    least = f"the least that can is {offer(found)}"
    if found.rank[0] > 1:
        least = "no design was found whose inputs are sure to stay within controller.max_input"
    elif not unlimited.proved and _OFFER * unlimited.distance > found.distance:
        return least
    assert unlimited.inputs is not None
    lifted = "this goal" if unlimited.proved else offer(unlimited)
    return f"{least}; with a max_input of {limits(_OFFER * unlimited.inputs)}, {lifted} can be"


def checked(design: Design) -> Design:
    """Return a design that was made from a proposal, if the verifier found its goal met too."""
    bound, goal = design.max_error_certified, design.scenario.max_error or 0
    if bound is None or bound > goal:
        why = design.max_error_uncertified or f"the bound is {bound:.3g}"
        raise unproved(f"goal.max_error: {goal:g} cannot be proved: {why}")
    if not design.not_covered:
        return design
    warning = f"the proof of goal.max_error does not cover {'; '.join(design.not_covered)}"
    return replace(design, warnings=(*design.warnings, warning))


def _proposal(found: _Finding) -> Proposal:
    assert found.controller is not None
    fragile = (
        "on robots with more lag and less strength than the scenario says, trials of this design "
        f"passed {WEAK_ALLOWANCE:g} times goal.max_error"
    )
    return Proposal(found.controller, (fragile,) if found.rank[2] > 1 else ())


class _Search:
    """`scenario` has a period. Candidates that have a proof are run, to count their messages.

    With no `trials`, those with the least inputs win instead.
    """

    def __init__(
        self,
        scenario: Scenario,
        weighting: Weighting,
        scale: float,
        progress: Callable[[], object],
        trials: bool,
    ) -> None:
        given, simulation = scenario.controller, scenario.simulation
        self._scenario, self._goal, self._progress = scenario, scenario.max_error or 0, progress
        self._by_clock, self._trials = given.interval is not None, trials
        self._fixed = given.interval or given.drift
        placed = simulation.initial_states + np.pad(initial_errors(scenario), ((1, 0), (0, 0)))
        simulation = replace(simulation, initial_states=placed)
        self._course = Course(replace(scenario, simulation=simulation), scale)
        self._weighting = weighting_for(self._course.fleet)
        self._first = self._limited(Knobs(4.5 / scale, 9 / scale, 0.6 * scale, 1.5, 1.0, 1))

        draft = self._with_threshold(with_gain(scenario, weighting, self._first), self._first)
        fleet = with_safety(with_observers(assemble(draft), draft), scenario)
        fleet = with_patience(fleet, scenario)
        check_fleet(scenario, fleet, timing := Timing.of(scenario, fleet))
        self._problem = problem_of(scenario, fleet, timing)[0]

    def run(self) -> _Finding:
        given, plant = self._scenario.controller, self._scenario.plant
        free = {
            "loop_rate": given.Q is None or given.R is None,
            "estimator_rate": given.estimator_rate is None and self._scenario.driven,
            "look_ahead": given.look_ahead is None and not self._by_clock,
            "damping": given.Q is None and plant.A[plant.position_states].any(),
        }
        knobs, tried = self._first, {self._first: self._judge(self._first)}
        for name, step in ((n, _STEPS[n] ** f) for f in _FINENESS for n in _STEPS if free[n]):
            for factor in (step, 1 / step):
                for _ in range(_MOST_STEPS):
                    turned = replace(knobs, **{name: getattr(knobs, name) * factor})
                    if (turned := self._limited(turned)) not in tried:
                        tried[turned] = self._judge(turned)
                    if not tried[turned].beats(tried[knobs]):
                        break
                    knobs = turned
        return self._find(knobs, slice(None))

    def _judge(self, knobs: Knobs) -> _Finding:
        """The furthest followers stand for all, until the knobs are set."""
        try:
            return self._find(knobs, slice(-1, None))
        except (InputError, Unproved):  # These weights give no gain, or no filter.
            return _Finding()

    def _find(self, knobs: Knobs, groups: slice) -> _Finding:
        self._progress()
        bare = with_gain(self._course.fleet, self._weighting, knobs)
        draft = self._with_threshold(bare, knobs)
        gains = gains_of(with_observers(assemble(draft), draft).shared)
        solver = Solver(replace(self._problem, delays=self._problem.delays[groups], **gains))

        def at(drift: float | None) -> _Finding:
            proof, limit = solver.certificate(drift), self._scenario.controller.max_input
            distance, inputs = float(proof.distances.max()), proof.inputs.max(axis=0)
            if not math.isfinite(distance):
                raise Unproved(BEYOND_MEASURE)
            clipping = 0 if limit is None else float((inputs / limit).max())
            rank = (max(clipping, 1), max(distance / self._goal, 1), math.inf, math.inf)
            return _Finding(rank, draft.controller, distance, inputs)

        low, high = (self._goal * each for each in _DRIFTS)
        if not (found := at(low if self._fixed is None else self._problem.drift)).proved:
            return found
        if not self._trials and found.inputs is not None:
            return replace(found, rank=(1, 1, 1, float(found.inputs.max())))
        while self._fixed is None and high > 1.005 * low:
            middle = math.sqrt(low * high)
            low, high = (middle, high) if at(middle).proved else (low, middle)
        draft, count = self._with_threshold(bare, knobs, low), self._course.stretches
        stretches = range(0, count, math.ceil(count / _STRETCHES))
        results = try_drafts([draft], self._course, stretches, range(1), 1)
        tried = max(float(results.weak_errors.max()), 1), float(results.costs.sum())
        return replace(found, rank=(1, 1, *tried), controller=draft.controller)

    def _with_threshold(self, draft: Draft, knobs: Knobs, drift: float = 1.0) -> Draft:
        return with_threshold(draft, knobs, self._fixed or drift, self._by_clock)

    def _limited(self, knobs: Knobs) -> Knobs:
        """Rounded too, so that a step up and a step down meet."""
        period = self._scenario.controller.period or 0
        values = {name: getattr(knobs, name) for name in _STEPS}
        values["loop_rate"] = min(knobs.loop_rate, FASTEST_LOOP / period)
        values["estimator_rate"] = min(knobs.estimator_rate, FASTEST_ESTIMATOR / period)
        rounded: dict[str, Any] = {name: float(f"{each:.3g}") for name, each in values.items()}
        return replace(knobs, **rounded)
