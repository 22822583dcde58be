"""A fleet and its scenario, stated as the `Problem` that the proof is about."""

from typing import Any

import numpy as np

from et_core.arrays import Floats, Ints
from et_core.config import FleetConfig, Shared
from et_design.values import feedforward
from et_design.worst_case.growth import growth
from et_design.worst_case.problem import Problem
from et_design.worst_case.timing import Timing
from et_scenario.model import Scenario

_OWN_GROUPS = 8  # Up to this many hops, each number of hops has its own bound. Further out,
_GROUP_RATIO = 1.25  # followers share a bound with those that are up to this many times as far.


def problem_of(scenario: Scenario, fleet: FleetConfig, timing: Timing) -> tuple[Problem, Ints]:
    """Return the problem, and the number of each follower's group."""
    shared, world, offsets = fleet.shared, scenario.world, scenario.graph.offsets
    C = np.eye(shared.states) if shared.C is None else shared.C
    noise, inverse = np.broadcast_to(world.sensor_noise, len(C)), np.linalg.pinv(C)
    start, holding = scenario.simulation.initial_states[:1], feedforward(scenario)

    def guess(states: Floats) -> Floats:
        wrong: Floats = _largest(states - states @ C.T @ inverse.T) + np.abs(inverse) @ noise
        return wrong

    # Until its first tick a follower has no input, and only the disturbance pushes it.
    in_a_period = timing.period * growth(shared.A, timing.period)
    pushed = np.abs(shared.B).sum(axis=1) * world.disturbance
    moved = in_a_period @ (_largest((start + offsets) @ shared.A.T) + pushed)
    firsts = [1]
    while firsts[-1] <= timing.hops.max():
        last = firsts[-1] if firsts[-1] <= _OWN_GROUPS else int(_GROUP_RATIO * firsts[-1])
        firsts.append(last + 1)
    lasts = np.minimum(np.array(firsts[1:]) - 1, timing.hops.max())
    problem = Problem(
        A=shared.A,
        B=shared.B,
        C=C,
        positions=scenario.plant.position_states,
        period=timing.period,
        lag=shared.actuator_lag,
        strength=world.actuator_strength,
        driven=shared.driven,
        **gains_of(shared),
        drift=fleet.leader.drift,
        silence=timing.silence,
        leader_input=np.array(world.leader_max_input or np.zeros(shared.inputs)),
        noise=noise,
        # A follower's estimate of the push stays within `max_bias`, so it counts as disturbance.
        disturbance=world.disturbance + world.actuator_strength * float(most_bias(shared).max()),
        holding=_largest(holding),
        slip=_largest(offsets @ shared.A.T + holding @ shared.B.T),
        leader_guess=guess(start),
        follower_guess=guess(start + offsets) + np.abs(np.eye(len(moved)) - inverse @ C) @ moved,
        misplaced=in_a_period @ (_largest(offsets @ shared.A.T) + pushed),
        safe_input=np.abs(shared.safe_input),
        coast=min(timing.coast, timing.crossing),
        brake_gain=0 * shared.K if shared.brake_gain is None else shared.brake_gain,
        hold_gain=0 * shared.K if shared.hold_gain is None else shared.hold_gain,
        start=_largest(start + offsets) + moved,
        delays=np.column_stack([timing.soonest(np.array(firsts[:-1])), timing.latest(lasts)]),
    )
    return problem, np.searchsorted(lasts, timing.hops)


def gains_of(shared: Shared) -> dict[str, Any]:
    """The fields of a `Problem` that a design's knobs change, but for the drift."""
    n, p = shared.B.shape
    assert shared.observer_gain is not None
    undriven = np.pad(shared.observer_gain, ((0, p), (0, 0)))
    states = np.diag([1.0] * n + [0.0] * p)
    return {
        "K": shared.K,
        "actuator_gain": np.zeros((p, p)) if shared.actuator_gain is None else shared.actuator_gain,
        "observer_gain": shared.observer_gain,
        "leader_gain": undriven if shared.leader_gain is None else shared.leader_gain,
        "metric": states if shared.drift_metric is None else shared.drift_metric,
    }


def most_bias(shared: Shared) -> Floats:
    """The most that a follower adds to each input, to cancel a push."""
    return np.zeros(shared.inputs) if shared.max_bias is None else shared.max_bias


def _largest(rows: Floats) -> Floats:
    sizes: Floats = np.abs(rows).max(axis=0)
    return sizes
