"""Steps (b) to (e) of the paper's procedure, and thresholds that clear the noise."""

import math

import numpy as np

from et_design.rounding import round_down, round_up
from et_design.values import Draft

#: A designed drift is what the noise needs, plus this part of the threshold's floor.
DRIFT_SHARE = 0.5
_RELAY_DRIFT = 1e-3  # What is added instead for a relay, which has no threshold.


def with_relative_threshold(draft: Draft) -> Draft:
    """Step (b): the μ and ω that make the threshold's relative part large and keep ρ > 0."""
    given = draft.controller.trigger
    if not draft.law.theorem:
        return draft
    count = draft.network.size
    if draft.law.theorem == 2:
        # The certificate needs ‖s‖ to stay well under ‖z‖ for the whole fleet at once.
        mu = 0.2 * draft.varpi / (np.linalg.norm(draft.gain.Q, 2) * math.sqrt(count))
        return draft.with_thresholds(mu=np.full(count, round_down(min(float(mu), 0.3))))
    # If neither is given, μ, ω and ρ each get a third of α₁.
    third, omega = draft.decay / 3, given.omega
    if omega is None:
        spent = third if given.mu is None else float(given.mu.max())
        left = draft.decay - spent
        omega = round_down((left / 2 if left > 0 else third**2 / spent) / draft.omega_price)
    spent = omega * draft.omega_price
    mu = (draft.decay - spent) / 2 if spent < draft.decay else third**2 / spent
    return draft.with_thresholds(mu=np.full(count, round_down(mu)), omega=omega)


def with_transient(draft: Draft, start: float, fade: float, below_rho: bool = False) -> Draft:
    """Steps (c) and (e): a threshold that starts at `start` and nears its floor at time `fade`."""
    given = draft.controller.trigger
    if not draft.law.theorem:
        return draft
    assert given.gamma is not None and given.mu is not None
    nu = max(start**2 / draft.unit, given.gamma)
    if given.nu is not None:
        nu = max(float(given.nu.max()), given.gamma)
    sigma = max(math.log(nu / given.gamma), 1.0) / fade
    if below_rho and draft.rho > 0:
        sigma = min(sigma, 0.95 * draft.rho)
    if given.sigma is not None:  # Start no higher than that rate can bring down in time.
        nu = min(nu, given.gamma * math.exp(min(float(given.sigma.min()) * fade, 100)))
    ones = np.ones(len(given.mu))
    return draft.with_thresholds(nu=round_down(nu) * ones, sigma=round_up(sigma) * ones)


def with_default_trigger(draft: Draft) -> Draft:
    """Fill in a missing interval with one period, or a missing drift with one above the noise."""
    if draft.law.periodic:
        return draft.filled(interval=draft.controller.period)
    if not draft.watches_drift:
        return draft
    spare = DRIFT_SHARE * floor_size(draft) if draft.law.theorem else _RELAY_DRIFT
    return draft.filled(drift=round_up(least_drift(draft) + spare))


def floor_size(draft: Draft) -> float:
    """The ‖s‖ that the threshold's floor stands for."""
    given = draft.controller.trigger
    assert given.gamma is not None
    return math.sqrt(draft.unit * given.gamma)


def least_floor(draft: Draft) -> float:
    """The most that a follower's own noise can move its s."""
    return float(draft.network.degrees.max()) * noise_span(draft)


def least_drift(draft: Draft) -> float:
    """The drift that noise and two periods of disturbance cause. It is not worth a broadcast."""
    scenario, controller = draft.scenario, draft.controller
    assert controller.period is not None
    B, disturbance = scenario.plant.B, scenario.world.disturbance
    pushed = float(np.linalg.norm(B, 2)) * math.sqrt(B.shape[1]) * disturbance * controller.period
    return noise_span(draft) + (0.0 if draft.law.relays else 2 * pushed)


def noise_span(draft: Draft) -> float:
    """The furthest apart that two samples of one state can be."""
    scenario = draft.scenario
    return 2 * math.sqrt(len(scenario.plant.A)) * scenario.world.largest_noise
