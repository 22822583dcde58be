"""What the stages of a design hand to each other. Nothing here imports a stage."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import eigh

from et_core.arrays import Floats
from et_core.errors import InputError
from et_core.laws import Law, law_named
from et_design.network import Network
from et_scenario.formation import starting_places
from et_scenario.model import Controller, Scenario

#: A function that is called at each round of the tuner.
Progress = Callable[[], object]

_HEARTBEAT = 1.0
_PERIODS_A_HEARTBEAT = 10


@dataclass(frozen=True, eq=False)
class Weighting:
    """Y solves YA + A'Y − 2·coupling·YBR⁻¹B'Y + Q ≤ 0, and K = −R⁻¹B'Y/α.

    Theorem 2 is the case Θ = I, α = 1 with λmin(M) for the coupling.
    """

    network: Network
    theta: Floats
    alpha: float
    coupling: float

    @cached_property
    def largest_P(self) -> float:
        """λmax(P) = ‖Θ⁻¹M‖²."""
        if np.ptp(self.theta) == 0:
            return float(self.network.norm / self.theta[0]) ** 2
        weighted = self.network.sparse.multiply(1 / self.theta[:, None])
        return float(np.linalg.eigvalsh((weighted @ weighted.T).toarray())[-1])


@dataclass(frozen=True, eq=False)
class Gain:
    """The weights, the Riccati solution Y (n, n), and the K (p, n) of u = −Kz."""

    Q: Floats
    R: Floats
    Y: Floats
    K: Floats
    #: (p, p): feeds back what a lagging actuator still lacks of the input that is fed forward.
    actuator: Floats | None = None


@dataclass(frozen=True, eq=False)
class Draft:
    """A gain, and the scenario's controller with the values that have been designed so far.

    The constants that the paper derives from a gain, its step (a), are worked out when asked for.
    """

    scenario: Scenario
    weighting: Weighting
    gain: Gain
    controller: Controller

    @property
    def law(self) -> type[Law]:
        return law_named(self.controller.law)

    @property
    def network(self) -> Network:
        return self.weighting.network

    @property
    def watches_drift(self) -> bool:
        """Whether robots broadcast when they drift from their prediction, and not on a timer."""
        timed = self.law.periodic or (self.law.timed and self.controller.interval is not None)
        return self.controller.feedback == "sensor" and not timed

    @cached_property
    def decay(self) -> float:
        """α₁: the largest number with Q ≥ α₁Y."""
        return float(1 / eigh(self.gain.Y, self.gain.Q, eigvals_only=True)[-1])

    @cached_property
    def least_V(self) -> float:
        """V = z'(Θ⁻¹ ⊗ Y)z is at least this times ‖z‖²."""
        return float(np.linalg.eigvalsh(self.gain.Y)[0] / self.weighting.theta.max())

    @property
    def omega_price(self) -> float:
        """α₂/α: what a unit of ω takes from ρ in Theorem 1."""
        return self.weighting.largest_P * self._pull**2 / (self.least_V * self.weighting.alpha)

    @property
    def varpi(self) -> float:
        """ϖ₂ of Theorem 2."""
        return self.network.norm * self._pull

    @cached_property
    def _pull(self) -> float:
        BY = self.scenario.plant.B.T @ self.gain.Y
        return float(np.linalg.norm(BY.T @ np.linalg.solve(self.gain.R, BY), 2))

    @property
    def unit(self) -> float:
        """What turns ν and γ into a threshold on ‖s‖², or in Theorem 2 on ‖z‖‖s‖."""
        alpha, omega = self.weighting.alpha, self.controller.trigger.omega
        return alpha * omega if self.law.theorem == 1 and omega else 1 / (2 * self.varpi)

    @property
    def rho(self) -> float:
        """The rate at which the paper's Lyapunov function decays."""
        mu, omega = self.controller.trigger.mu, self.controller.trigger.omega
        assert mu is not None
        if self.law.theorem == 1 and omega is not None:
            return float(self.decay - mu.max() - omega * self.omega_price)
        return float((1 - mu.max()) * self.decay)

    def filled(self, **settings: Any) -> "Draft":
        """Set those of the controller's settings that are still left out."""
        return replace(self, controller=_filled(self.controller, settings))

    def with_thresholds(self, **constants: Any) -> "Draft":
        """Set those of the trigger's constants that are still left out."""
        trigger = _filled(self.controller.trigger, constants)
        return replace(self, controller=replace(self.controller, trigger=trigger))


class Proposal(NamedTuple):
    """A controller with nothing left to search for."""

    controller: Controller
    warnings: tuple[str, ...] = ()
    #: Whether a bound is meant to meet the goal, which the verifier must then confirm.
    provable: bool = False
    #: A description of the trials that it passed, if it has no bound.
    evidence: str | None = None
    #: Why the goal is refused. The controller is then the one that came closest.
    refusal: str | None = None
    #: Whether trials already showed what keeping `min_separation` does to `max_error`.
    tried_apart: bool = False
    #: The `robot.qos.profile` that it needs, if the scenario leaves that to the design.
    qos: str | None = None


def heartbeat(controller: Controller) -> float:
    if controller.heartbeat is not None:
        return controller.heartbeat
    return max(_HEARTBEAT, _PERIODS_A_HEARTBEAT * (controller.period or 0))


def feedforward(scenario: Scenario) -> Floats:
    """Return for each follower the smallest input u that holds its offset d: Ad + Bu = 0."""
    plant, graph, limit = scenario.plant, scenario.graph, scenario.controller.max_input
    held: Floats = -graph.offsets @ (np.linalg.pinv(plant.B) @ plant.A).T + 0.0
    if limit is not None and (np.abs(held) >= limit).any():
        worst = int((np.abs(held) / limit).max(axis=1).argmax())
        raise InputError(
            f"graph.offsets: {graph.followers[worst]} needs the input "
            f"{np.round(held[worst], 6).tolist()} just to hold its offset, which uses all of "
            "controller.max_input: make the offset smaller, or raise the limit"
        )
    return held


def initial_errors(scenario: Scenario) -> Floats:
    """Return ε_i = x_0 + offset_i − x_i at the start, with one row for each follower."""
    errors: Floats = starting_places(scenario) - scenario.simulation.initial_states[1:]
    return errors


def started_off(scenario: Scenario, errors: Floats | float) -> Scenario:
    """Return the scenario with its followers moved, so that they start with these errors."""
    simulation = scenario.simulation
    states = np.vstack([simulation.initial_states[:1], starting_places(scenario) - errors])
    return replace(scenario, simulation=replace(simulation, initial_states=states))


def _filled(given: Any, values: dict[str, Any]) -> Any:
    return replace(
        given, **{key: new for key, new in values.items() if getattr(given, key) is None}
    )
