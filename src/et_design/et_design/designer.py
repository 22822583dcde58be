"""From a scenario to a design."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import islice

from et_core.config import FleetConfig
from et_core.errors import InputError
from et_core.laws import law_named
from et_core.prediction import make_predictor
from et_design.assembly import assemble
from et_design.certificate.assumptions import with_assumptions
from et_design.certificate.bound import Uncertified, certified_bound, check_certifiable
from et_design.design_warnings import design_warnings
from et_design.formation.fitting import formation_warnings, with_separation
from et_design.formation.settings import with_shape_time
from et_design.gain import gain_for
from et_design.max_error.search import evidence, propose
from et_design.observers import with_observers
from et_design.progress import counting
from et_design.refusal import unproved
from et_design.result import Design
from et_design.safety import with_safety
from et_design.search.ranking import ranked_trials, search
from et_design.search.statistical import propose_tested
from et_design.size_limit import check_size
from et_design.stability import check_stable
from et_design.theorems import paper_bounds
from et_design.thresholds import with_default_trigger
from et_design.trace_warning import trace_warning
from et_design.values import Draft, Proposal, Weighting
from et_design.weighting import weighting_for
from et_design.worst_case.bound import with_distance_bounds
from et_design.worst_case.search import checked, propose_proved
from et_design.worst_case.timing import with_patience
from et_scenario.model import Scenario

_MOST_PROPOSALS = 12
_UNPROVED = "the goal is met by no bound, and rests on a trial alone"


def design(scenario: Scenario, *, by_paper: bool = False) -> Design:
    """Keep what the scenario's controller gives, choose the rest, and bound the error.

    With `by_paper`, a goal is met by the paper's Δ, through its steps (a) to (e), rather than
    by our certificate. Raises `InputError` if the scenario allows no design.

    >>> graph = {"followers": 2, "edges": "path", "pinned": [1]}
    >>> result = et_fleet.design(et_fleet.make_scenario(([[0]], [[1]]), graph, goal=0.01))
    >>> bool(result.delta_certified <= 0.01)
    True
    """
    if not isinstance(scenario, Scenario):
        raise InputError("design takes a Scenario: get one from load_scenario or make_scenario")
    with _blamed_on(scenario.source):
        _check(scenario, by_paper)
        scenario = with_shape_time(scenario)
        warnings = formation_warnings(scenario)
        found = with_separation(_designed(scenario, by_paper))
        return replace(found, warnings=(*found.warnings, *warnings))


def _designed(scenario: Scenario, by_paper: bool) -> Design:
    weighting = weighting_for(scenario)
    if scenario.proves_max_error:
        with counting("designing") as progress:
            return checked(
                built(scenario, weighting, propose_proved(scenario, weighting, progress))
            )
    if scenario.max_error:
        with counting("designing") as progress:
            return built(scenario, weighting, propose(scenario, progress))
    if scenario.goal is None or (wanted := scenario.goal.tracking_error) is None:
        return built(scenario, weighting, Proposal(scenario.controller))
    if scenario.goal.statistical and not by_paper:
        with counting("designing") as progress:
            proposal = propose_tested(scenario, weighting, ranked_trials, _fleet, progress)
        return replace(built(scenario, weighting, proposal), evidence=proposal.evidence)
    return _certified(scenario, wanted, weighting, by_paper)


def _certified(scenario: Scenario, wanted: float, weighting: Weighting, by_paper: bool) -> Design:
    try:
        check_certifiable(scenario)
    except Uncertified as reason:
        raise unproved(f"goal.tracking_error cannot be certified: {reason}") from None
    for proposal in islice(search(scenario, wanted, weighting, by_paper), _MOST_PROPOSALS):
        found = _built(scenario, weighting, proposal)
        bound = found.delta if by_paper else found.delta_certified
        if bound is not None and bound <= wanted:
            return _judged(found)
        if not proposal.provable:
            met = found.delta is not None and found.delta <= wanted
            warnings = found.warnings if met else (*found.warnings, _UNPROVED)
            return _judged(replace(found, warnings=warnings))
    why = "; ".join(found.warnings) if bound is None else f"the bound is {bound:.3g}"
    raise unproved(f"goal.tracking_error: {wanted:g} cannot be certified: {why}")


def built(scenario: Scenario, weighting: Weighting, proposal: Proposal) -> Design:
    """The design of a controller that has nothing left to search for."""
    return _judged(_built(scenario, weighting, proposal))


def _judged(found: Design) -> Design:
    return with_distance_bounds(with_assumptions(found))


def _built(scenario: Scenario, weighting: Weighting, proposal: Proposal) -> Design:
    """The pipeline: gain, trigger, parameters, and the bound on just those parameters."""
    gain = gain_for(scenario, weighting, proposal.controller)
    draft = with_default_trigger(Draft(scenario, weighting, gain, proposal.controller))
    fleet = _fleet(draft)
    trace = scenario.simulation.leader_trace
    warnings = (*(trace.notes if trace else ()), *proposal.warnings)
    return (_tested if scenario.max_error else _with_bounds)(draft, fleet, warnings)


def _fleet(draft: Draft) -> FleetConfig:
    fleet = with_safety(with_observers(assemble(draft), draft), draft.scenario)
    return with_patience(fleet, draft.scenario)


def _tested(draft: Draft, fleet: FleetConfig, warnings: tuple[str, ...]) -> Design:
    """The bounds on Σ‖ε_i‖² are for robots with no observer, and so say nothing here."""
    return Design(
        scenario=draft.scenario,
        fleet=fleet,
        R=draft.gain.R,
        rho=None,
        delta=None,
        delta_certified=None,
        controller=draft.controller,
        evidence=None if draft.scenario.proves_max_error else evidence(draft.scenario),
        warnings=(*warnings, *trace_warning(draft.scenario)),
    )


@contextmanager
def _blamed_on(source: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        error.args = (f"{source}: {error}",)
        raise


def _check(scenario: Scenario, by_paper: bool) -> None:
    controller, law = scenario.controller, law_named(scenario.controller.law)
    check_size(scenario)
    with _blamed_on("controller.predictor"):
        make_predictor(controller.predictor, scenario.plant.A, scenario.plant.B)
    if by_paper and not law.theorem:
        raise InputError(f"controller.law: the paper has no bound for {controller.law}")
    missing = [n for n, c in vars(controller.trigger).items() if n in law.constants and c is None]
    if by_paper and scenario.max_error:
        raise InputError("goal.max_error: the paper has no bound on it; give tracking_error alone")
    if scenario.goal is None or not scenario.goal.bounds_error:
        if missing or any(each is None for each in (controller.period, controller.Q, controller.R)):
            raise InputError("controller: give period, Q, R and the trigger, or give a goal")
        return
    if not law.theorem and (others := [name for name in missing if name != "gamma"]):
        raise InputError(
            f"controller.trigger: give {', '.join(others)}. Of the constants of law "
            f"{controller.law}, a goal chooses only gamma"
        )


def _with_bounds(draft: Draft, fleet: FleetConfig, warnings: tuple[str, ...]) -> Design:
    """Work out what the numbers that will be written guarantee."""
    check_stable(draft)
    scenario, paper = draft.scenario, paper_bounds(draft)
    warnings = (*design_warnings(draft), *warnings)
    try:
        certified = certified_bound(scenario, fleet, draft.network)
    except Uncertified as reason:
        certified, warnings = None, (*warnings, f"no certified bound: {reason}")
    if draft.law.theorem != 2:
        draft = draft.filled(theta=draft.weighting.theta, alpha=draft.weighting.alpha)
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
        warnings=warnings,
    )
