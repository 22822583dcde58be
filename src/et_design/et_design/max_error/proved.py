"""Meet a `max_error` by its bound, with the drift as high as that allows."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from et_core.arrays import Floats
from et_core.errors import InputError
from et_design import tuning
from et_design.build import fleet_of
from et_design.max_error.knobs import ACKNOWLEDGED, Candidates, time_scale, timed
from et_design.max_error.trials import Case, Trials
from et_design.refusal import unproved
from et_design.rounding import round_up
from et_design.tuner import Score, Setting, tune
from et_design.values import Progress, Proposal, started_off
from et_design.worst_case.bound import limits
from et_design.worst_case.conditions import check_fleet, check_scenario
from et_design.worst_case.problem import BEYOND_MEASURE, Unproved
from et_design.worst_case.solver import Solver
from et_design.worst_case.statement import gains_of, problem_of
from et_design.worst_case.timing import Timing
from et_scenario.model import Controller, Scenario

_DRIFTS = 1e-3, 10.0  # The smallest and the largest drift that is tried, as multiples of the goal.
_SHORTER_PERIODS = (1, 2, 4)  # Divisors of the usual period, tried if no period is given.
_FRAGILE = (
    "goal.max_error is proved only for the robots that the scenario describes. In trials with more "
    f"lag and weaker actuators, the error was over {tuning.WEAK_ALLOWANCE:g} times the goal"
)


class _Bounded(NamedTuple):
    """A setting with its drift, and the bounds on its distance and inputs at the least drift."""

    setting: Setting
    controller: Controller
    distance: float
    inputs: Floats
    #: The largest input, as a multiple of `max_input`.
    clipping: float
    excess: float


def propose(scenario: Scenario, progress: Progress) -> Proposal:
    """Return a provable controller, or raise `Unmet` with the smallest goal that can be proved."""
    goal, given, scale = scenario.goal, scenario.controller, time_scale(scenario)
    assert goal is not None and goal.max_error is not None
    usual, qos = timed(scenario, scale), None
    if scenario.world.loss and scenario.chooses_qos and (given.copies or 1) == 1:
        scenario = scenario.with_qos(qos := ACKNOWLEDGED)  # The proof needs lost packets resent.

    def best(limit: Floats | None, tries: bool) -> tuple[_Bounded, bool]:
        findings = []
        for divisor in (1,) if given.period else _SHORTER_PERIODS:
            controller = replace(usual, period=(usual.period or 0) / divisor, max_input=limit)
            findings.append(
                _Bound(replace(scenario, controller=controller), scale, progress, tries).best()
            )
            if findings[-1][0].excess <= 1:
                break
        return min(findings, key=lambda each: (max(each[0].clipping, 1), each[0].excess))

    try:
        check_scenario(scenario)
        if goal.tracking_error is not None:
            raise Unproved("the proof does not cover goal.tracking_error: leave that key out")
        found, fragile = best(given.max_input, tries=True)
        if found.excess <= 1:
            return Proposal(found.controller, (_FRAGILE,) * fragile, provable=True, qos=qos)
        unlimited = found if given.max_input is None else best(None, tries=False)[0]
        why = _shortfall(found, unlimited, given)
    except Unproved as reason:
        why = str(reason)
    raise unproved(f"goal.max_error: {goal.max_error:g} cannot be proved: {why}")


def _shortfall(found: _Bounded, unlimited: _Bounded, given: Controller) -> str:
    """Say what can be proved instead. `unlimited` is the best design without `max_input`."""

    def offer(each: _Bounded) -> str:
        period = "" if given.period else f" at a controller.period of {each.controller.period:g} s"
        return f"about {round_up(tuning.OFFER * each.distance, 2):g}{period}"

    least = f"the smallest goal that can be proved is {offer(found)}"
    if found.clipping > 1:
        least = "no design was found whose inputs are sure to stay within controller.max_input"
    elif unlimited.excess > 1 and tuning.OFFER * unlimited.distance > found.distance:
        return least
    lifted = "this goal" if unlimited.excess <= 1 else f"a goal of {offer(unlimited)}"
    needed = limits(tuning.OFFER * unlimited.inputs)
    return f"{least}. With a controller.max_input of {needed}, {lifted} can be proved"


class _Bound:
    """Judges settings by their proved bound, for a scenario that has a period.

    With `tries`, a proved candidate's cost comes from trials. Otherwise it is its largest input.
    """

    def __init__(self, scenario: Scenario, scale: float, progress: Progress, tries: bool) -> None:
        given = scenario.controller
        self._scenario, self._progress, self._tries = scenario, progress, tries
        given = replace(given, copies=given.copies or 1)
        self._trials = Trials(
            replace(started_off(scenario, 0), controller=given), scale, lambda: None
        )
        self._candidates = Candidates(scenario, given, scale)
        fleet = fleet_of(self._candidates.draft({}))
        check_fleet(scenario, fleet, timing := Timing.of(scenario, fleet))
        self._problem = problem_of(scenario, fleet, timing)[0]

    def best(self) -> tuple[_Bounded, bool]:
        """Return the best setting, and whether weak robots exceed `WEAK_ALLOWANCE` with it."""
        knobs = {name: knob for name, knob in self._candidates.knobs.items() if name != "drift"}
        if ahead := knobs.get("look_ahead"):  # A worst case gains less from looking ahead.
            knobs["look_ahead"] = replace(ahead, start=ahead.start / 3)
        found = self._bounded(tune(knobs, tuning.THOROUGH, self._judge).setting, slice(None))
        tried = self._tries and found.excess <= 1
        return found, tried and self._tried([found.setting])[0].excess > 1

    def _judge(self, settings: Sequence[Setting]) -> list[Score]:
        """Score settings by the bound of the furthest followers alone, which is quicker."""
        self._progress()
        scores, proved = [Score()] * len(settings), {}
        for k, setting in enumerate(settings):
            try:
                found = self._bounded(setting, slice(-1, None))
            except (InputError, Unproved):  # These weights give no gain, or no filter.
                continue
            scores[k] = Score(found.excess, math.inf if self._tries else float(found.inputs.max()))
            if self._tries and found.excess <= 1:
                proved[k] = found.setting
        for k, tried in zip(proved, self._tried([*proved.values()]), strict=True):
            scores[k] = Score(scores[k].excess, tried.cost * max(tried.excess, 1) ** 4)
        return scores

    def _tried(self, settings: Sequence[Setting]) -> list[Score]:
        """Score settings by the error of weak robots, and by the cost of normal ones."""
        count = self._trials.course.stretches
        stretches = range(0, count, math.ceil(count / tuning.TYPICAL_STRETCHES / 2))
        cases = [Case(k, weak) for k in stretches for weak in (False, True)]
        errors, costs = self._trials.run(settings, cases)
        return list(map(Score, errors[:, 1::2].max(axis=1).tolist(), costs[:, ::2].sum(axis=1)))

    def _bounded(self, setting: Setting, groups: slice) -> _Bounded:
        goal, limit = self._scenario.max_error or 0, self._scenario.controller.max_input
        draft = self._trials.candidates.draft({**setting, "drift": goal})
        gains = gains_of(fleet_of(draft).shared)
        solver = Solver(replace(self._problem, delays=self._problem.delays[groups], **gains))

        def at(drift: float | None) -> _Bounded:
            proof = solver.certificate(drift)
            distance, inputs = float(proof.distances.max()), proof.inputs.max(axis=0)
            if not math.isfinite(distance):
                raise Unproved(BEYOND_MEASURE)
            clipping = 0 if limit is None else float((inputs / limit).max())
            # No goal can be offered while inputs may clip, so that counts for much more.
            excess = max(distance / goal, min(clipping, 1)) * max(clipping, 1) ** 4
            return _Bounded(setting, draft.controller, distance, inputs, clipping, excess)

        if "drift" not in self._candidates.knobs:
            return at(self._problem.drift)
        low, high = (goal * each for each in _DRIFTS)
        if (found := at(low)).excess > 1 or not self._tries:
            return found
        while high > 1.005 * low:
            middle = math.sqrt(low * high)
            low, high = (middle, high) if at(middle).excess <= 1 else (low, middle)
        sized = {**setting, "drift": low / self._candidates.drift_unit(setting)}
        return found._replace(setting=sized, controller=self._candidates.draft(sized).controller)
