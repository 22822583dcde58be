"""All that the certificate assumes, each checked against the scenario that it is given to."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from et_core.config import FleetConfig
from et_core.laws import law_named
from et_design.certificate.keys import keys_outside
from et_design.certificate.responses import angle_reach, delay_destabilises
from et_design.network import Network
from et_design.result import Design
from et_design.sampling import discretise, whole_periods
from et_design.values import feedforward
from et_scenario.model import Block, Scenario

#: The keys that are inside the certificate's model, or are checked one by one below. Any other
#: that a scenario sets is outside it, so a key added later is too, until it is listed here.
_INSIDE = {
    "plant": "A B angles positions",
    "graph": "followers edges pinned offsets",
    "goal": "tracking_error settling_time max_error proof",
    "controller": "law period Q R K theta alpha trigger solver lambda_estimate lambda_margin "
    "feedback drift heartbeat interval copies estimator_rate safe_command neighbour_timeout "
    "leader_timeout sensor_timeout max_skew",
    "world": "sensor_noise disturbance loss_burst repair max_outage synchronised_clocks",
    "simulation": "duration seed initial_states actuator_timeout",
}
_PHRASES = {
    "world.loss": "loss",
    "world.delay": "delay",
    "controller.max_input": "saturation",
    "controller.predictor": "nonlinearity",
    "simulation.dynamics": "nonlinearity",
    "simulation.leader_input": "a driven leader",
    "simulation.leader_trace": "a driven leader",
    "world.leader_max_input": "a driven leader",
    "graph.time_gap": "a time gap",
    "world.events": "scripted events",
    "controller.max_jump": "a limit on jumps",
    "plant.C": "an observer",
    "controller.look_ahead": "a drift that looks ahead",
    "world.actuator_lag": "actuator lag",
    "world.actuator_strength": "an actuator's strength",
    "world.model_error": "model error",
}
_FAR_ANGLES = "starts from which an angle strays a quarter turn from its place"
_ROUNDING = 1e-12  # The relative rounding error of the leader's state, with a wide margin.


def with_assumptions(design: Design) -> Design:
    """Say what the bounds leave out of this scenario, and withdraw them where they must fail."""
    scenario, network = design.scenario, Network.of(design.scenario.graph)
    left_out, warnings = not_covered(design), design.warnings
    winds = network.degrees.max() > 1 and not law_named(design.fleet.shared.law).relays
    if _FAR_ANGLES in left_out and winds:
        warnings += (
            "simulation.initial_states: the bounds hold only while every angle stays within a "
            "quarter turn of its place. From this start, followers that hear several robots may "
            "get stuck at wrong angles: start them closer to their places, or use law relay",
        )
    design = replace(design, not_covered=left_out, assumes=_assumes(scenario), warnings=warnings)
    reasons = [f"no bound: {reason}" for reason in _failures(scenario, design.fleet, network)]
    if not reasons:
        return design
    return replace(design.without_bounds(), rho=design.rho, warnings=(*warnings, *reasons))


def not_covered(design: Design) -> tuple[str, ...]:
    """What this scenario has and the bounds leave out, one phrase each."""
    scenario, shared = design.scenario, design.fleet.shared
    given = set(keys_outside(scenario, _INSIDE))
    found = [phrase for key, phrase in _PHRASES.items() if key in given]
    if shared.observer_gain is not None:
        found.append(_PHRASES["plant.C"])
    if shared.drift_metric is not None:
        found.append(_PHRASES["controller.look_ahead"])
    size = math.sqrt(design.delta_certified or 0)
    if shared.angles and not angle_reach(scenario, design.fleet) + size < math.pi / 2:
        found.append(_FAR_ANGLES)
    if _growth_rate(scenario) and not _ROUNDING * _leaders_reach(scenario) <= size:
        found.append("a leader that runs away until rounding hides the errors")
    return (*dict.fromkeys(found), *sorted(given - _PHRASES.keys()))


def _assumes(scenario: Scenario) -> tuple[str, ...]:
    """What is assumed of real robots, and no scenario can show."""
    law = law_named(scenario.controller.law)
    step = "update" if law.periodic else "tick"
    provisos = {
        f"robots {step} at the same instants": True,
        "the robots' clocks agree (clock offsets that the nodes estimate are not covered)": True,
        f"the disturbance is constant between {step}s": scenario.world.disturbance > 0,
        "no follower holds one input for ever (theorem2 allows that while its z is zero)": (
            law.theorem == 2
        ),
    }
    return tuple(phrase for phrase, applies in provisos.items() if applies)


def _failures(scenario: Scenario, fleet: FleetConfig, network: Network) -> Iterator[str]:
    """Yield the reasons why the real fleet is far from the loop that was certified."""
    shared, world = fleet.shared, scenario.world
    claims = not scenario.max_error  # Under `max_error` this bound is not computed at all.
    if claims and (keys := scenario.formation_keys):
        yield f"the proofs assume fixed offsets and a linear law, and exclude {', '.join(keys)}"
    if claims and any(isinstance(event, Block) for event in world.events):
        yield "world.events blocks a robot, which then does not move as its model says"
    if shared.feedback == "model" and (rate := _growth_rate(scenario)):
        yield (
            "controller.feedback is model, so the robots read no sensor after the handshake. The "
            f"plant has a mode that grows at {rate:.3g} per second, so even a tiny prediction "
            "error grows without limit: set controller.feedback to sensor"
        )
    if shared.predictor != "linear" and scenario.simulation.dynamics == "linear":
        yield (
            f"controller.predictor is {shared.predictor}, but the robots move by the linear "
            "model, so predictions go wrong: set it to the same value as simulation.dynamics"
        )
    if shared.max_input is not None and world.disturbance:
        spare = float((shared.max_input - np.abs(feedforward(scenario)).max(axis=0)).min())
        if spare <= world.disturbance:
            yield (
                f"controller.max_input leaves only {spare:g} for control. That is at or below "
                f"world.disturbance, {world.disturbance:g}, so a follower can be pushed away: "
                "raise the limit"
            )
    for key, age in _oldest_news(scenario, fleet, network).items():
        if (timeout := getattr(shared, key)) is not None and timeout < age * (1 - 1e-9):
            yield (
                f"controller.{key} is {timeout:g} s, but the last message can be {age:.3g} s old "
                "when the next arrives, so healthy robots would count as lost: lengthen the "
                "timeout, or shorten controller.heartbeat"
            )
    if delay_destabilises(scenario, fleet, network):
        yield (
            f"a world.delay of {world.delay:g} s makes the loop unstable: lower the gain by "
            "raising controller.R, or use law relay or a graph without cycles"
        )


def _oldest_news(scenario: Scenario, fleet: FleetConfig, network: Network) -> dict[str, float]:
    """Return the age of a message that each timeout must allow for, when nothing is lost."""
    shared, interval, law = fleet.shared, fleet.leader.interval, law_named(fleet.shared.law)
    period, hops = shared.period, float(network.hops.max())
    silence = period * math.ceil(shared.heartbeat / period - 1e-9) or math.inf
    if interval is not None:
        silence = min(silence, whole_periods(interval, period))
    wait, flight = silence - period, max(scenario.world.delay, period)
    waits = 1 if law.relays and interval is None else hops  # A relay passes news on at once.
    return {"neighbour_timeout": wait + flight, "leader_timeout": waits * wait + hops * flight}


def _growth_rate(scenario: Scenario) -> float:
    """Return the growth rate of the plant's fastest mode, or 0 if it is within rounding."""
    rate = float(np.linalg.eigvals(scenario.plant.A).real.max())
    return rate if rate > 1e-7 * np.linalg.norm(scenario.plant.A, 2) else 0.0


def _leaders_reach(scenario: Scenario) -> float:
    start = scenario.simulation.initial_states[0]
    with np.errstate(all="ignore"):
        end = discretise(scenario.plant, scenario.simulation.duration)[0] @ start
    return float(np.abs(end).max()) if start.any() else 0.0
