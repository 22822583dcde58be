"""Runs of the linear loop with no threshold, for assumptions that no formula decides."""

import math
from collections import deque

import numpy as np

from et_core.config import FleetConfig
from et_design.network import Network
from et_design.sampling import discretise, update_step
from et_design.values import initial_errors
from et_scenario.model import Scenario

_MOST_STEPS = 30_000
_LEAST_DELAYS = 8  # A run of fewer delays than this shows no trend.


def angle_reach(scenario: Scenario, fleet: FleetConfig) -> float:
    """The furthest that an angle gets from its place, from the scenario's initial states."""
    shared, errors, angles = fleet.shared, initial_errors(scenario), list(scenario.plant.angles)
    for angle in angles:
        if not shared.A[:, angle].any():  # Otherwise the model tells whole turns apart.
            errors[:, angle] -= math.tau * np.round(errors[:, angle] / math.tau)
    step = update_step(shared.law, shared.period, fleet.leader.interval)
    A_d, B_d = discretise(scenario.plant, step)
    steering, push = Network.of(scenario.graph).steering(shared.law), (B_d @ shared.K).T
    reach, faded = 0.0, 1e-3 * np.abs(errors).max()
    for _ in range(_MOST_STEPS):
        reach = max(reach, float(np.abs(errors[:, angles]).max()))
        if reach > math.pi or np.abs(errors).max() <= faded:
            break
        errors = errors @ A_d.T + (steering.sparse @ errors if steering.size > 1 else errors) @ push
    return reach


def delay_destabilises(scenario: Scenario, fleet: FleetConfig, network: Network) -> bool:
    """Whether errors are seen to grow when each neighbour is predicted from an old broadcast.

    A robot's own sensor is not delayed, so only links that lie on a cycle can do that.
    """
    shared, links = fleet.shared, network.steering(fleet.shared.law).cycle_links
    step = update_step(shared.law, shared.period, fleet.leader.interval)
    lag = math.ceil(scenario.world.delay / step - 1e-9)
    if not links.nnz or not 1 < lag < _MOST_STEPS / _LEAST_DELAYS:
        return False
    A_d, B_d = discretise(scenario.plant, step)
    A_lag, B_lag = discretise(scenario.plant, lag * step)
    x = np.random.default_rng(0).uniform(-1, 1, (network.size, shared.states))
    on_air, degrees, sizes = deque([x] * lag), network.degrees[:, None], [1.0]
    while len(sizes) < _MOST_STEPS and 1e-4 < max(sizes[-3:]) < 1e12:
        u = (degrees * x - links @ on_air.popleft()) @ shared.K.T
        on_air.append(x @ A_lag.T + u @ B_lag.T)
        x = x @ A_d.T + u @ B_d.T
        sizes.append(float(np.abs(x).max()))
    half = len(sizes) // 2
    return not max(sizes[half:]) <= 10 * max(sizes[:half])
