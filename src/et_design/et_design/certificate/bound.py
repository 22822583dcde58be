"""The certified bound of a fleet, or why it has none."""

import math
from contextlib import suppress

from et_core.config import FleetConfig
from et_core.laws import law_named
from et_design.certificate.loop import (
    MOST_COUPLED_STATES,
    MOST_SEARCHED_STATES,
    Loop,
    loop_of,
    within_reach,
)
from et_design.certificate.small_gain import fit_gains
from et_design.certificate.solver import certificates
from et_design.certificate.verifier import Rejected, verify, verify_gains
from et_design.network import Network
from et_scenario.model import Scenario


class Uncertified(Exception):
    """There is no bound to report. The message says why."""


def certified_bound(scenario: Scenario, fleet: FleetConfig, network: Network) -> float:
    """Return a bound that the verifier accepts, or raise `Uncertified`."""
    check_certifiable(scenario)
    loop, states = loop_of(fleet, network, scenario.world), fleet.shared.states
    if scenario.goal and not within_reach(loop.network, states, MOST_SEARCHED_STATES):
        with suppress(Uncertified):  # The search used this bound, and the ellipsoid is slow here.
            return _by_small_gain(loop)
    if within_reach(loop.network, states):
        try:
            return _by_ellipsoid(loop, fleet)
        except Uncertified:
            if within_reach(loop.network, states, MOST_SEARCHED_STATES):
                raise
    return _by_small_gain(loop)


def _by_small_gain(loop: Loop) -> float:
    reason = "errors can grow from follower to follower"
    if (fitted := fit_gains(loop)) and math.isfinite((proof := fitted.certificate(loop)).bound):
        try:
            verify_gains(loop, proof)
        except Rejected as complaint:
            reason = f"the verifier rejected the solver's answer ({complaint})"
        else:
            return proof.bound
    raise Uncertified(
        f"a directed graph with more than {MOST_COUPLED_STATES:,} states in all is certified one "
        f"follower at a time. That failed, because {reason}: pin more followers, lower "
        "controller.trigger.mu, or use law relay or an undirected graph"
    )


def _by_ellipsoid(loop: Loop, fleet: FleetConfig) -> float:
    cure = "pin more followers"
    if loop.relative.any():
        cure = f"lower controller.trigger.mu, or {cure}"
    reason = f"the solver found no proof (an invariant ellipsoid) that errors stay small: {cure}"
    if loop.by_product:
        cure = "shorten controller.period, lower controller.trigger.mu, or use law theorem1"
        if any((robot.trigger.mu or 0) >= 1 for robot in fleet.followers):
            cure = "controller.trigger.mu must be at least 0 and less than 1"
        reason = (
            f"the trigger of {fleet.shared.law} does not limit the sampling error s while the "
            f"measured error z is small: {cure}"
        )
    for certificate in (each for each in certificates(loop) if math.isfinite(each.bound)):
        try:
            verify(loop, certificate)
        except Rejected as complaint:
            reason = f"the verifier rejected the solver's answer ({complaint}): {cure}"
        else:
            return certificate.bound
    raise Uncertified(reason)


def check_certifiable(scenario: Scenario) -> None:
    world, law = scenario.world, scenario.controller.law
    if not law_named(law).is_bounded():
        raise Uncertified(f"law {law} declares no bound on its trigger, so nothing can be proved")
    if scenario.controller.feedback == "model" and (world.largest_noise or world.disturbance):
        raise Uncertified(
            "controller.feedback is model, so the robots read no sensor after the handshake and "
            "never correct for noise or disturbance: set controller.feedback to sensor"
        )
