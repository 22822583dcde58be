"""The constants and the bounds of the paper's two theorems."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.linalg import eigh

from et_core.arrays import Floats
from et_core.config import Trigger
from et_design.gain import Gain
from et_design.weighting import Weighting
from et_scenario.model import Plant, Scenario, Thresholds

#: The laws that have a threshold.
THEOREMS = ("theorem1", "theorem2")


@dataclass(frozen=True)
class PaperBounds:
    """What a theorem promises if the trigger is watched without pause. None if ρ ≤ 0."""

    rho: float | None = None
    delta: float | None = None
    min_gap: float | None = None
    pi: float | None = None


class Theorem:
    """One of the two theorems for one gain: step (a) of the paper's procedure."""

    def __init__(self, law: str, plant: Plant, weighting: Weighting, gain: Gain) -> None:
        self.first = law == "theorem1"
        self._plant, self._weighting, self._gain = plant, weighting, gain
        self._network = weighting.network
        BY = plant.B.T @ gain.Y
        pull = float(np.linalg.norm(BY.T @ np.linalg.solve(gain.R, BY), 2))
        #: α₁: the largest number with Q ≥ α₁Y.
        self.decay = float(1 / eigh(gain.Y, gain.Q, eigvals_only=True)[-1])
        #: V = z'(Θ⁻¹ ⊗ Y)z is at least this times ‖z‖².
        self._least_V = float(np.linalg.eigvalsh(gain.Y)[0] / weighting.theta.max())
        self.alpha = weighting.alpha
        #: α₂/α: what a unit of ω takes from ρ in Theorem 1.
        self.omega_price = weighting.largest_P * pull**2 / (self._least_V * self.alpha)
        #: ϖ₂ of Theorem 2.
        self.varpi = self._network.norm * pull

    def unit(self, omega: float | None) -> float:
        """What turns ν and γ into a threshold on ‖s‖², or in Theorem 2 on ‖z‖‖s‖."""
        return self.alpha * omega if self.first and omega is not None else 1 / (2 * self.varpi)

    def rho(self, mu: Floats, omega: float | None) -> float:
        if self.first and omega is not None:
            return float(self.decay - mu.max() - omega * self.omega_price)
        return float((1 - mu.max()) * self.decay)

    def delta(self, rho: float, gamma: float) -> float:
        """The paper's Δ."""
        return self._network.size * gamma / (self._least_V * self._network.least_gain**2 * rho)

    def triggers(self, given: Thresholds) -> list[Trigger]:
        """Each follower's constants, from thresholds with nothing left out."""
        assert given.mu is not None and given.nu is not None and given.sigma is not None
        columns = (given.mu, given.nu, given.sigma, self._weighting.theta)
        return [
            Trigger(
                mu=mu,
                nu=nu,
                sigma=sigma,
                gamma=given.gamma,
                alpha=self.alpha if self.first else None,
                omega=given.omega if self.first else None,
                theta=theta if self.first else None,
                varpi=None if self.first else self.varpi,
            )
            for mu, nu, sigma, theta in np.column_stack(columns).tolist()
        ]

    def bounds(self, given: Thresholds, initial_errors: Floats) -> PaperBounds:
        """The theorem's bounds for a fleet that starts with these errors (N, n)."""
        mu, nu, sigma, gamma = given.mu, given.nu, given.sigma, given.gamma
        assert mu is not None and nu is not None and sigma is not None and gamma is not None
        rho = self.rho(mu, given.omega)
        if rho <= 0:
            return PaperBounds(rho)
        z = self._network.sparse @ initial_errors
        start = float(((z @ self._gain.Y) * z).sum(axis=1) @ (1 / self._weighting.theta))
        lasting = self._network.size * gamma / rho
        # ∫e^{−ρ(t−τ)}e^{−στ}dτ never passes 1/max(ρ, σ), whichever is the larger.
        kappa = start + float((nu / np.maximum(rho, sigma)).sum()) + lasting
        floor = self.unit(given.omega) * gamma
        gaps = self._gap(floor, kappa), self._gap(floor, lasting)
        return PaperBounds(rho, self.delta(rho, gamma), *gaps)

    def _gap(self, floor: float, V: float) -> float:
        """The least time for s to grow to the threshold's floor, while V bounds the fleet."""
        z = math.sqrt(V / self._least_V)
        s = math.sqrt(floor) if self.first else floor / z
        A = float(np.linalg.norm(self._plant.A, 2))
        eta = A + self._network.row_sums.max() * np.linalg.norm(self._plant.B @ self._gain.K, 2)
        time = float(s / (eta * z))
        return math.log1p(A * time) / A if A else time


def initial_errors(scenario: Scenario) -> Floats:
    """ε_i = x_0 + offset_i − x_i at the start, a row a follower."""
    states = scenario.simulation.initial_states
    errors: Floats = states[0] + scenario.graph.offsets - states[1:]
    return errors
