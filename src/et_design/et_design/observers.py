"""The robots' filters, and what else a driven leader or a partial sensor adds to a fleet."""

import math
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache

import numpy as np
from scipy.linalg import solve_discrete_are

from et_core.arrays import Floats
from et_core.config import FleetConfig
from et_core.errors import InputError
from et_design.bias import with_bias
from et_design.sampling import discretise, response
from et_design.values import Draft
from et_scenario.model import Plant, Scenario
from et_sim.made_leaders import leader_trace

_OBSERVER_LEAD = 2.0  # The observer's rate, as a multiple of the closed loop's fastest rate.
_MEASURED_SHARE = 0.25  # A filter follows each measured value at least at this part of its rate.
_REPAIR_ROUNDS = 6  # On lossy links, a heartbeat counts as missed only after this many resends.


def needs_observers(scenario: Scenario) -> bool:
    return bool(scenario.plant.C is not None or scenario.driven or scenario.max_error)


def with_observers(fleet: FleetConfig, draft: Draft) -> FleetConfig:
    scenario, controller, shared = draft.scenario, draft.controller, fleet.shared
    plant, n = scenario.plant, shared.states
    shared = replace(shared, positions=plant.positions, drift_metric=_drift_metric(draft))
    if not needs_observers(scenario):
        return replace(fleet, shared=shared)
    if controller.feedback == "model":
        raise InputError(
            "controller.feedback: set it to sensor. With plant.C, a driven leader or "
            "goal.max_error, the robots need an observer, which reads the sensor at every tick"
        )
    rate = _observer_rate(draft)
    shared = replace(
        shared,
        C=plant.C,
        observer_gain=_followers_gain(scenario, shared.period, rate),
        actuator_lag=scenario.world.actuator_lag,
        actuator_gain=draft.gain.actuator,
    )
    shared = with_bias(shared, scenario)
    if scenario.driven:
        # The leader's inputs are estimated as further states, which follow a random walk.
        A = np.pad(np.hstack([plant.A, plant.B]), ((0, shared.inputs), (0, 0)))
        rate = controller.estimator_rate or rate
        gain = _filter_gain(scenario, A, np.eye(len(A))[:, n:], shared.period, rate)
        shared = replace(
            shared, driven=True, leader_gain=gain, input_timeout=_input_timeout(draft, fleet)
        )
    return replace(fleet, shared=shared)


def _observer_rate(draft: Draft) -> float:
    plant, K, actuator = draft.scenario.plant, draft.gain.K, draft.gain.actuator
    assert draft.controller.period is not None
    if actuator is not None:
        K = np.linalg.solve(np.eye(len(K)) + actuator, K)
    fastest = np.abs(np.linalg.eigvals(plant.A + plant.B @ K)).max()
    return float(min(_OBSERVER_LEAD * fastest, 1 / draft.controller.period))


def _followers_gain(scenario: Scenario, period: float, rate: float) -> Floats:
    """Return the followers' filter gain. It ignores speeds that `world.model_error` falsifies.

    A robot whose A is wrong does not move at the speed that it measures, and so would stay out of
    place for as long as it moves. A speed that it works out from its positions is always right.
    """
    plant, world = scenario.plant, scenario.world
    gain = _filter_gain(scenario, plant.A, plant.B, period, rate)
    C = np.eye(len(plant.A)) if plant.C is None else plant.C
    places = ~np.delete(C, plant.position_states, axis=1).any(axis=1)
    based = scenario.simulation.dynamics == "mobile"
    if not world.model_error or based or places.all() or not places.any():
        return gain
    noise = np.broadcast_to(world.sensor_noise, len(C))[places]
    worked_out = noise.max() * rate * math.sqrt(rate * period)
    if world.model_error * _top_speed(scenario, period) <= worked_out:
        return gain
    fewer = replace(plant, C=C[places]), replace(world, sensor_noise=tuple(noise))
    with suppress(InputError):  # The state may not be observable from the positions alone.
        blind = replace(scenario, plant=fewer[0], world=fewer[1])
        return _filter_gain(blind, plant.A, plant.B, period, rate) @ np.eye(len(C))[places]
    return gain


@lru_cache(maxsize=2)  # Every candidate of a design asks for it.
def _top_speed(scenario: Scenario, period: float) -> float:
    plant, simulation = scenario.plant, replace(scenario.simulation, seed=0)
    states = simulation.initial_states[:1]
    if scenario.driven:
        states = leader_trace(replace(scenario, simulation=simulation), period).states
    return float(np.abs(states @ plant.A[plant.position_states].T).max())


def _filter_gain(scenario: Scenario, A: Floats, G: Floats, period: float, rate: float) -> Floats:
    """Return the steady Kalman gain for dx/dt = Ax + Gw, with w sized so that it settles at `rate`.

    Only the ratios of the sensor's noise bounds matter, so an exact sensor has a filter too.
    """
    plant = scenario.plant
    C = np.eye(len(plant.A)) if plant.C is None else plant.C
    noise = np.broadcast_to(scenario.world.sensor_noise, len(C))
    noise = np.maximum(noise, 1e-3 * noise.max()) / noise.max() if noise.any() else np.ones(len(C))
    C = np.pad(C, ((0, 0), (0, len(A) - len(plant.A)))) / noise[:, None]
    A_d, G_d = discretise(Plant(A, G), period)
    pushes = np.hstack(
        [G_d / response(A, G, C, rate), _MEASURED_SHARE * rate * period * np.linalg.pinv(C)]
    )
    process = pushes @ pushes.T
    process += 1e-12 * np.trace(process) * np.eye(len(A))
    try:
        P = solve_discrete_are(A_d.T, C.T, process, np.eye(len(C)))
    except (np.linalg.LinAlgError, ValueError):
        P = np.zeros_like(A)
    gain: Floats = np.linalg.solve(C @ P @ C.T + np.eye(len(C)), C @ P).T
    if not np.abs(np.linalg.eigvals(A_d - gain @ C @ A_d)).max() < 1 - 1e-9:
        hidden = "the state" if len(A) == len(plant.A) else "the leader's separate inputs"
        raise InputError(
            f"plant.C: {hidden} cannot be estimated from this sensor at a period of {period:g} s: "
            "measure more states, or remove an input that has the same effect as others"
        )
    return gain / noise


def _drift_metric(draft: Draft) -> Floats | None:
    """Return the metric that turns a prediction error in [x, u] into a distance `look_ahead` later.

    The error in u counts half, because an input's estimate is the noisiest and changes soonest.
    """
    plant, ahead = draft.scenario.plant, draft.controller.look_ahead
    if ahead is None:
        return None
    A_d, B_d = discretise(plant, ahead)
    rows = np.hstack([A_d, B_d / 2])[plant.position_states]
    metric: Floats = rows.T @ rows
    return metric


def _input_timeout(draft: Draft, fleet: FleetConfig) -> float | None:
    """Return the seconds within which the leader's next heartbeat should reach every follower."""
    scenario, shared = draft.scenario, fleet.shared
    if not shared.heartbeat:
        return None
    hop = max(scenario.world.delay, shared.period) + shared.period
    if not draft.law.relays:
        hop += fleet.leader.interval or 0
    late = _REPAIR_ROUNDS * scenario.repair_period if scenario.world.loss else 0
    return float(shared.heartbeat + draft.network.hops.max() * hop + late)
