"""From a scenario to a design."""

from dataclasses import replace
from itertools import islice

from et_core.errors import InputError
from et_core.laws import law_named
from et_core.prediction import make_predictor
from et_design.cautions import cautions
from et_design.certificate.outcome import (
    Uncertified,
    certified_bound,
    check_certifiable,
    not_covered,
)
from et_design.draft import Draft
from et_design.gain import find_gain
from et_design.network import Network
from et_design.result import Design
from et_design.search.chooser import drafts
from et_design.search.task import Task
from et_design.stability import check_stable
from et_design.theorems import THEOREMS, PaperBounds, initial_errors
from et_design.thresholds import with_default_drift
from et_design.weighting import Weighting, weigh
from et_scenario.model import Goal, Scenario

_MOST_DRAFTS = 12


def design(scenario: Scenario, *, by_paper: bool = False) -> Design:
    """Keep what the scenario's controller gives, choose the rest, and bound the error.

    With `by_paper`, a goal is met by the paper's Δ, through its steps (a) to (e), rather than
    by our certificate. Raises `InputError` if the scenario allows no design.
    """
    if not isinstance(scenario, Scenario):
        raise InputError("design takes a Scenario: get one from load_scenario or make_scenario")
    try:
        _check(scenario, by_paper)
        weighting = weigh(Network(scenario.graph.M), scenario.controller)
        if scenario.goal is None:
            return _finish(_as_given(scenario, weighting))
        return _from_goal(scenario, scenario.goal, weighting, by_paper)
    except InputError as error:
        raise InputError(f"{scenario.source}: {error}") from None


def _check(scenario: Scenario, by_paper: bool) -> None:
    controller = scenario.controller
    try:
        make_predictor(controller.predictor, scenario.plant.A, scenario.plant.B)
    except InputError as error:
        raise InputError(f"controller.predictor: {error}") from None
    if by_paper and controller.law not in THEOREMS:
        raise InputError(f"controller.law: the paper has no bound for {controller.law}")


def _as_given(scenario: Scenario, weighting: Weighting) -> Draft:
    controller = scenario.controller
    Q, R, trigger = controller.Q, controller.R, vars(controller.trigger)
    constants = [trigger[name] for name in law_named(controller.law).constants if name in trigger]
    if Q is None or R is None or any(each is None for each in (controller.period, *constants)):
        raise InputError("controller: give period, Q, R and the trigger, or give a goal")
    gain = find_gain(scenario.plant, weighting, Q, R, controller.solver)
    draft = Draft(scenario, weighting, gain, controller)
    if controller.law == "periodic":
        draft = draft.filled(interval=controller.period)
    return with_default_drift(draft)


def _from_goal(scenario: Scenario, goal: Goal, weighting: Weighting, by_paper: bool) -> Design:
    try:
        check_certifiable(scenario)
    except Uncertified as reason:
        raise InputError(f"goal.tracking_error cannot be certified: {reason}") from None
    task, wanted = Task(scenario, goal, weighting, by_paper), goal.tracking_error
    complaint = "no design was found"
    for draft, warnings in islice(drafts(task), _MOST_DRAFTS):
        found = _finish(_by_chosen_solver(draft), warnings)
        bound = found.delta_certified if task.certifies else found.delta
        if bound is not None and bound <= wanted:
            return found
        if not task.certifies and not by_paper:
            unproved = "the goal is met by no bound, and rests on a rehearsal alone"
            return replace(found, warnings=(*found.warnings, unproved))
        complaint = "; ".join(found.warnings) if bound is None else f"the bound is {bound:.3g}"
    raise InputError(f"goal.tracking_error: {wanted:g} cannot be certified: {complaint}")


def _by_chosen_solver(draft: Draft) -> Draft:
    """The search always tries its weights with the Riccati equation, which is quicker."""
    solver, gain = draft.controller.solver, draft.gain
    if solver == "riccati":
        return draft
    return replace(
        draft, gain=find_gain(draft.scenario.plant, draft.weighting, gain.Q, gain.R, solver)
    )


def _finish(draft: Draft, warnings: tuple[str, ...] = ()) -> Design:
    """Check the numbers that will be written, and work out what they guarantee."""
    scenario, fleet, weighting = draft.scenario, draft.fleet, draft.weighting
    check_stable(draft)
    paper = PaperBounds()
    if draft.theorem is not None:
        paper = draft.theorem.bounds(draft.controller.trigger, initial_errors(scenario))
    warnings = (*cautions(draft, paper), *warnings)
    try:
        certified = certified_bound(scenario, fleet, weighting.network)
    except Uncertified as reason:
        certified, warnings = None, (*warnings, f"no certified bound: {reason}")
    if draft.controller.law != "theorem2":
        draft = draft.filled(theta=weighting.theta, alpha=weighting.alpha)
    return Design(
        scenario=scenario,
        fleet=fleet,
        R=draft.gain.R,
        rho=paper.rho,
        delta=paper.delta,
        delta_certified=certified,
        min_gap_bound=paper.min_gap,
        pi=paper.pi,
        controller=draft.controller,
        not_covered=not_covered(scenario),
        warnings=warnings,
    )
