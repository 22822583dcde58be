"""Turn a fully tuned controller into the robots' settings, and bound their error."""

from dataclasses import replace

from et_core.config import FleetConfig
from et_design.assembly import assemble
from et_design.certificate.assumptions import with_assumptions
from et_design.certificate.bound import Uncertified, certified_bound
from et_design.clock_warning import clock_warning
from et_design.design_warnings import design_warnings
from et_design.formation.room import room_for, with_room
from et_design.gain import gain_for
from et_design.gentle_trials import gentle_trial_warnings
from et_design.observers import with_observers
from et_design.own_gains import with_own_gains
from et_design.result import Design
from et_design.safety import with_safety
from et_design.silences import with_silences, without_rest
from et_design.stability import check_stable
from et_design.theorems import paper_bounds
from et_design.thresholds import with_default_trigger
from et_design.values import Draft, Proposal, Weighting
from et_design.wiring_warnings import wiring_warnings
from et_design.worst_case.bound import with_distance_bounds
from et_design.worst_case.timing import with_patience
from et_scenario.model import Scenario


def fleet_of(draft: Draft, keeps_apart: bool = True) -> FleetConfig:
    """Return every robot's settings. Trials and parameter files both get them from here."""
    scenario = draft.scenario
    fleet = with_observers(assemble(draft), draft)
    fleet = with_patience(with_safety(fleet, scenario), scenario)
    fleet = with_silences(fleet, scenario, draft.controller)
    if keeps_apart and scenario.min_separation:
        fleet = with_room(fleet, room_for(scenario, fleet.shared.period))
    return with_own_gains(fleet, draft)


def built(scenario: Scenario, weighting: Weighting, proposal: Proposal) -> Design:
    """Return the design of a proposal, with the bounds that can be proved for it."""
    return in_its_world(on_the_model(scenario, weighting, proposal))


def in_its_world(found: Design) -> Design:
    """Withdraw the bounds whose assumptions the scenario breaks, and bound the distance."""
    found = with_assumptions(found)
    if fleet := without_rest(found.fleet, found.scenario):
        bounded = with_distance_bounds(replace(found, fleet=fleet))
        if bounded.max_error_certified is not None:
            return bounded
    return with_distance_bounds(found)


def on_the_model(scenario: Scenario, weighting: Weighting, proposal: Proposal) -> Design:
    """Return the robots' settings, and the bounds on Σ‖ε_i‖² for their linear model."""
    if proposal.qos:
        scenario = scenario.with_qos(proposal.qos)
    gain = gain_for(scenario, weighting, proposal.controller)
    draft = with_default_trigger(Draft(scenario, weighting, gain, proposal.controller))
    trace = scenario.simulation.leader_trace
    found = Design(
        scenario=scenario,
        fleet=fleet_of(draft),
        R=gain.R,
        rho=None,
        delta=None,
        delta_certified=None,
        controller=draft.controller,
        evidence=proposal.evidence,
        warnings=(*(trace.notes if trace else ()), *proposal.warnings),
    )
    if scenario.max_error:  # Its robots have observers, which the bounds on Σ‖ε_i‖² leave out.
        clocks = clock_warning(scenario, found.fleet.shared.period)
        more = (*gentle_trial_warnings(scenario), *wiring_warnings(scenario), *clocks)
        return replace(found, warnings=(*found.warnings, *more))
    return _with_bounds(found, draft)


def _with_bounds(found: Design, draft: Draft) -> Design:
    check_stable(draft)
    paper, warnings = paper_bounds(draft), (*design_warnings(draft), *found.warnings)
    try:
        certified = certified_bound(found.scenario, found.fleet, draft.network)
    except Uncertified as reason:
        certified, warnings = None, (*warnings, f"no certified bound: {reason}")
    if draft.law.theorem != 2:
        draft = draft.filled(theta=draft.weighting.theta, alpha=draft.weighting.alpha)
    return replace(
        found,
        rho=paper.rho,
        delta=paper.delta,
        delta_certified=certified,
        min_gap_bound=paper.min_gap,
        pi=paper.pi,
        controller=draft.controller,
        warnings=warnings,
    )
