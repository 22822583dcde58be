"""From a scenario to a design."""

from collections.abc import Iterable, Iterator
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
from et_design.gain import find_gain
from et_design.network import Network
from et_design.result import Design
from et_design.search.ranking import search
from et_design.size_limit import check_size
from et_design.stability import check_stable
from et_design.theorems import paper_bounds
from et_design.thresholds import with_default_trigger
from et_design.values import Draft, Proposal
from et_design.weighting import weigh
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
        weighting = weigh(Network.of(scenario.graph), scenario.controller)
        wanted = scenario.goal.tracking_error if scenario.goal else None
        proposals: Iterable[Proposal] = [Proposal(scenario.controller)]
        if wanted is not None:
            proposals = search(scenario, wanted, weighting, by_paper)
        for controller, warnings, provable in islice(proposals, _MOST_PROPOSALS):
            Q, R = controller.Q, controller.R
            assert Q is not None and R is not None
            gain = find_gain(scenario.plant, weighting, Q, R, controller.solver)
            triggered = with_default_trigger(Draft(scenario, weighting, gain, controller))
            parameters = assemble(triggered)
            bounded = _with_bounds(triggered, parameters, warnings)
            bound = bounded.delta if by_paper else bounded.delta_certified
            if wanted is None or (bound is not None and bound <= wanted):
                return with_assumptions(bounded)
            if not provable:
                met = bounded.delta is not None and bounded.delta <= wanted
                warnings = bounded.warnings if met else (*bounded.warnings, _UNPROVED)
                return with_assumptions(replace(bounded, warnings=warnings))
        why = "; ".join(bounded.warnings) if bound is None else f"the bound is {bound:.3g}"
        raise InputError(f"goal.tracking_error: {wanted:g} cannot be certified: {why}")


@contextmanager
def _blamed_on(source: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{source}: {error}") from None


def _check(scenario: Scenario, by_paper: bool) -> None:
    controller, law = scenario.controller, law_named(scenario.controller.law)
    check_size(scenario)
    with _blamed_on("controller.predictor"):
        make_predictor(controller.predictor, scenario.plant.A, scenario.plant.B)
    if by_paper and not law.theorem:
        raise InputError(f"controller.law: the paper has no bound for {controller.law}")
    missing = [n for n, c in vars(controller.trigger).items() if n in law.constants and c is None]
    if scenario.goal is None or scenario.goal.tracking_error is None:
        if missing or any(each is None for each in (controller.period, controller.Q, controller.R)):
            raise InputError("controller: give period, Q, R and the trigger, or give a goal")
        return
    try:
        check_certifiable(scenario)
    except Uncertified as reason:
        raise InputError(f"goal.tracking_error cannot be certified: {reason}") from None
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
