"""What the bound on `max_error` takes for granted, checked against a scenario."""

import math
from collections.abc import Iterator

import numpy as np

from et_core.config import FleetConfig
from et_design.certificate.keys import fields_outside, keys_outside
from et_design.rounding import round_up
from et_design.sampling import discretise
from et_design.values import initial_errors
from et_design.worst_case.growth import ripple
from et_design.worst_case.outages import SELDOM_HOURS, needed_outage
from et_design.worst_case.problem import Unproved
from et_design.worst_case.responses import MOST_TICKS
from et_design.worst_case.timing import Timing
from et_scenario.model import Scenario

#: The keys that are inside the proof, or are checked below. A scenario that sets any other has no
#: bound, so a key added later has none either, until it is listed here.
_INSIDE = {
    "plant": "A B C positions",
    "graph": "followers edges pinned offsets",
    "goal": "tracking_error settling_time max_error proof",
    "controller": "law period Q R K theta alpha trigger solver lambda_estimate lambda_margin drift "
    "heartbeat rest_heartbeat look_ahead estimator_rate copies interval max_input safe_command "
    "neighbour_timeout leader_timeout sensor_timeout max_skew max_jump max_bias",
    "world": "sensor_noise disturbance delay loss loss_burst repair max_outage actuator_lag "
    "actuator_strength leader_max_input synchronised_clocks",
    "simulation": "duration seed initial_states leader_input leader_trace actuator_timeout",
}
#: The same for what the robots run on, which a design may come to set with no key.
_WIRING = "sensor command drive qos diagnostics parameter_services lockstep"
_SHARED = (
    "A B C K Y Q law period positions max_input safe_command heartbeat copy_heartbeats "
    "neighbour_timeout leader_timeout sensor_timeout input_timeout max_skew delay starts_apart "
    "observer_gain leader_gain actuator_lag actuator_gain drift_metric brake_gain hold_gain "
    "brake_delay max_jump jump_weights leader_max_input tolerance transient sensor_noise "
    "max_bias bias_gain bias_rate rest_heartbeat stillness driven "
    "placed travels clock_doubt loss longest_silence"
)
_OWN = "name neighbours drift interval offset neighbour_offsets feedforward copies trigger drive"
_ROUNDING = 1e-12  # The relative rounding error of a state, with a wide margin.


def check_scenario(scenario: Scenario) -> None:
    """Raise `Unproved` if no design for this scenario can have a bound."""
    world, controller = scenario.world, scenario.controller
    if controller.law != "relay":
        raise Unproved(f"controller.law is {controller.law}, and the proof is for relay")
    wirings = set(scenario.interfaces.values())
    _refuse(
        {*keys_outside(scenario, _INSIDE)}
        | {f"robot.{key}" for each in wirings for key in fields_outside(each, _WIRING)}
        | {f"drive.type {each.drive.type}" for each in wirings if not each.drive.kind.holonomic}
    )
    if not (scenario.max_error or scenario.driven):
        raise Unproved("the scenario has neither goal.max_error nor world.leader_max_input")
    if world.leader_max_input is None and (
        scenario.driven or scenario.simulation.leader_input is not None
    ):
        raise Unproved("nothing limits the leader's input: give world.leader_max_input")
    if world.loss and world.max_outage is None:
        raise Unproved("with world.loss, a link can be silent without limit: give world.max_outage")
    if controller.heartbeat == 0:
        raise Unproved(
            "controller.heartbeat is off, so a robot can be silent without limit: set it above 0"
        )


def check_fleet(scenario: Scenario, fleet: FleetConfig, timing: Timing) -> None:
    """Raise `Unproved` unless every follower engages in time, and then keeps to the law."""
    shared = fleet.shared
    own = {key for robot in fleet.robots for key in fields_outside(robot, _OWN)}
    _refuse({f"the robots' {key}" for key in (*fields_outside(shared, _SHARED), *own)})
    if timing.crossing + timing.silence > MOST_TICKS:
        raise Unproved(
            f"the leader's last message can be over {MOST_TICKS:,} ticks old: pin more followers, "
            "or shorten controller.heartbeat"
        )
    for key, age in timing.ages.items():
        if (timeout := getattr(shared, key)) is not None and timeout < age * (1 + 1e-9):
            given = getattr(scenario.controller, key, None)
            cure = "raise it" if given else "give world.max_outage, so that the design lengthens it"
            raise Unproved(
                f"{key} is {timeout:.3g} s, but must be over {age:.3g} s, or a message that is "
                f"only late counts as lost: {cure}"
            )


def _refuse(uncovered: set[str]) -> None:
    if uncovered:
        raise Unproved(f"the proof does not cover {', '.join(sorted(uncovered))}")


def left_out(scenario: Scenario, fleet: FleetConfig, bound: float) -> Iterator[str]:
    """Yield what this scenario has and the bound does not cover, one phrase each."""
    plant, simulation, period = scenario.plant, scenario.simulation, fleet.shared.period
    needed = needed_outage(scenario, fleet, Timing.of(scenario, fleet))
    if needed > (scenario.world.max_outage or 0) * (1 + 1e-9):
        rare = f" (they are rare only beyond {round_up(needed, 2):g} s)" * math.isfinite(needed)
        yield f"the outages longer than max_outage that world.loss causes{rare}"
    if fleet.shared.rest_heartbeat:
        yield "the silence of a leader at rest (controller.rest_heartbeat: 0 turns it off)"
    if np.abs(initial_errors(scenario)).max() > _ROUNDING * np.abs(simulation.initial_states).max():
        yield "followers that start out of their places"
    limits = np.array(scenario.world.leader_max_input or np.inf)
    table = simulation.leader_input
    if table is not None and (np.abs(table[:, 1:]) > limits).any():
        yield "a leader_input beyond leader_max_input"
    if trace := simulation.leader_trace:
        if not _trace_is_within(scenario, period):
            yield "a leader_trace that needs more than leader_max_input"
        reach = np.abs(trace.states).max(axis=0)
    else:
        with np.errstate(all="ignore"):
            flow, push = discretise(plant, simulation.duration)
            reach = np.abs(flow) @ np.abs(simulation.initial_states[0])
            if table is not None:  # A random leader is kept from running away.
                reach += np.abs(push) @ np.abs(table[:, 1:]).max(axis=0)
    if not _ROUNDING * (reach.max() + np.abs(scenario.graph.offsets).max()) <= 1e-2 * bound:
        yield "states so large that rounding hides the errors"


def assumed(scenario: Scenario, fleet: FleetConfig) -> tuple[str, ...]:
    """What is taken for granted of real robots, and no scenario can show."""
    world, needed = scenario.world, needed_outage(scenario, fleet, Timing.of(scenario, fleet))
    exact, rare = world.max_outage is None, 0 < needed <= (world.max_outage or 0)
    provisos = {
        "followers start within a period after the leader, and act on every sample": True,
        "each robot's ticks keep their phase, which may be any": True,
        "the robots' clocks agree (clock offsets that the nodes estimate are not covered)": True,
        "the leader starts as in the scenario": start_matters(scenario, fleet),
        "a follower's real input is constant between ticks": True,
        "at each hop a message takes world.delay, or waits for the next tick after that": exact,
        "at each hop a message takes at most world.delay plus world.max_outage": not exact,
        f"no outage is longer (world.loss may cause one in {SELDOM_HOURS:,} hours)": rare,
    }
    return tuple(phrase for phrase, applies in provisos.items() if applies)


def start_matters(scenario: Scenario, fleet: FleetConfig) -> bool:
    """Whether a filter must guess a part of the first state, or a follower may brake from it."""
    timing = Timing.of(scenario, fleet)
    return scenario.plant.C is not None or timing.coast < timing.crossing


def _trace_is_within(scenario: Scenario, period: float) -> bool:
    """Whether each tick's move is that of a mean input within the limit, plus a ripple."""
    plant, trace = scenario.plant, scenario.simulation.leader_trace
    assert trace is not None
    limits, (F, G) = np.array(scenario.world.leader_max_input), discretise(plant, period)
    ticks = max(math.ceil(scenario.simulation.duration / period - 1e-6), 1)
    states = trace.at(np.arange(ticks + 1) * period)[0]
    moves = states[1:] - states[:-1] @ F.T
    allowed = ripple(plant.A, plant.B, period, limits) + _ROUNDING * (1 + np.abs(states).max())
    means = moves / allowed @ np.linalg.pinv(G / allowed[:, None]).T
    return bool((np.abs(moves - means.clip(-limits, limits) @ G.T) <= allowed).all())
