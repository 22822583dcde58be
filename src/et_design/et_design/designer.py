"""From a scenario to a design."""

from dataclasses import replace

import numpy as np
from scipy.linalg import eigh

from et_core.config import Trigger
from et_core.errors import InputError
from et_core.prediction import make_predictor
from et_design.assembly import assemble
from et_design.gain import find_gain
from et_design.result import Design
from et_design.scenario.model import Scenario


def design(scenario: Scenario) -> Design:
    """Design the fleet's controller. Raises `InputError` if the scenario allows none."""
    try:
        return _design(scenario)
    except InputError as error:
        raise InputError(f"{scenario.source}: {error}") from None


def _design(scenario: Scenario) -> Design:
    A, B, M, c = scenario.plant.A, scenario.plant.B, scenario.graph.M, scenario.controller
    make_predictor(c.predictor, A, B)
    if c.Q is None or c.R is None or c.period is None:
        raise InputError("controller: give period, Q and R")
    if c.law == "periodic" and c.interval is None:
        c = replace(c, interval=c.period)
    Q, R, t, N = scenario.controller.Q, scenario.controller.R, c.trigger, len(M)
    assert Q is not None and R is not None
    least = np.linalg.svd(M, compute_uv=False)[-1]
    if c.law == "theorem2":
        gain = find_gain(A, B, Q, R, least, 1.0)
    else:
        ones = np.ones(N)
        theta = c.theta
        if theta is None:
            theta = np.linalg.solve(M, ones) / np.linalg.solve(M.T, ones)
        W = M / theta[:, None]
        alpha = c.alpha or float(np.linalg.eigvalsh(W + W.T)[0] / 2)
        gain = find_gain(A, B, Q, R, theta.min(), alpha)
    if c.law in ("periodic", "relay"):
        fleet = assemble(scenario, c, gain, [Trigger()] * N)
        return Design(
            scenario=scenario, fleet=fleet, R=R, rho=None, delta=None, delta_certified=None
        )
    if t.mu is None or t.nu is None or t.sigma is None or t.gamma is None:
        raise InputError("controller.trigger: give mu, nu, sigma and gamma")
    Y = gain.Y
    decay, least_Y = eigh(Q, Y, eigvals_only=True)[0], np.linalg.eigvalsh(Y)[0]
    G = np.linalg.norm(Y @ B @ np.linalg.solve(R, B.T @ Y), 2)
    triggers = [
        Trigger(mu=float(mu), nu=float(nu), sigma=float(sigma), gamma=t.gamma)
        for mu, nu, sigma in zip(t.mu, t.nu, t.sigma, strict=True)
    ]
    if c.law == "theorem2":
        rho = (1 - t.mu.max()) * decay
        triggers = [replace(each, varpi=float(np.linalg.norm(M, 2) * G)) for each in triggers]
    else:
        assert theta is not None and t.omega is not None
        least_Y /= theta.max()
        rho = decay - t.mu.max() - t.omega / alpha * (np.linalg.norm(W, 2) * G) ** 2 / least_Y
        triggers = [
            replace(each, alpha=alpha, omega=t.omega, theta=float(own))
            for each, own in zip(triggers, theta, strict=True)
        ]
    delta = float(N * t.gamma / (least_Y * least**2 * rho)) if rho > 0 else None
    fleet = assemble(scenario, c, gain, triggers)
    return Design(
        scenario=scenario, fleet=fleet, R=R, rho=float(rho), delta=delta, delta_certified=None
    )
