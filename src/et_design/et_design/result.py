"""A finished design."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from et_core.arrays import Floats
from et_core.config import FleetConfig
from et_scenario.model import Controller, Scenario


@dataclass(frozen=True, eq=False, kw_only=True)
class Design:
    """What the robots run on, and what is proved of it. None means "does not apply"."""

    scenario: Scenario
    fleet: FleetConfig
    R: Floats
    rho: float | None
    #: The paper's bound on Σ‖ε_i‖² in the long run.
    delta: float | None
    #: Our bound on the same sum, for the loop as it really runs.
    delta_certified: float | None
    #: The paper's lower bound on the time between a follower's events, from the scenario's
    #: initial states, and Corollary 1's π: the same in the long run. In seconds.
    min_gap_bound: float | None = None
    pi: float | None = None
    #: Our bound on each follower's distance from its place at any time, or else why there is none.
    max_error_certified_by_robot: Mapping[str, float] | None = None
    max_error_uncertified: str | None = None
    #: The part of `not_covered` that this bound leaves out.
    max_error_not_covered: tuple[str, ...] = ()
    #: The scenario's controller with all that was designed filled in.
    controller: Controller | None = None
    #: What the scenario has and the bounds leave out, one phrase each.
    not_covered: tuple[str, ...] = ()
    #: What the bounds assume of real robots, which no scenario can show.
    assumes: tuple[str, ...] = ()
    #: For a goal that is tested and not proved: a description of the trials.
    evidence: str | None = None
    warnings: tuple[str, ...] = ()

    @property
    def max_error_certified(self) -> float | None:
        """A bound on `worst_error`, for followers that start in their places."""
        bounds = self.max_error_certified_by_robot
        return max(bounds.values()) if bounds else None

    @property
    def certificate_applies(self) -> bool:
        """Whether there is a certified bound, and the scenario has nothing that it leaves out."""
        bounded = self.delta_certified is not None or self.max_error_certified is not None
        return bounded and not self.not_covered

    def without_bounds(self) -> "Design":
        """Return a copy without the bounds on Σ‖ε_i‖² and without the paper's other results."""
        return replace(
            self, rho=None, delta=None, delta_certified=None, min_gap_bound=None, pi=None
        )

    def to_json(self) -> dict[str, Any]:
        """Return what `et-fleet design --json` prints."""
        shared = self.fleet.shared
        triggers = [follower.trigger for follower in self.fleet.followers]

        def each(name: str) -> list[float] | None:
            values = [getattr(trigger, name) for trigger in triggers]
            return None if values[0] is None else values

        return {
            "law": shared.law,
            "period": shared.period,
            "K": shared.K.tolist(),
            "Y": shared.Y.tolist(),
            "Q": shared.Q.tolist(),
            "R": self.R.tolist(),
            **{name: each(name) for name in ("theta", "mu", "nu", "sigma")},
            **{name: getattr(triggers[0], name) for name in ("alpha", "omega", "gamma")},
            "drift": self.fleet.leader.drift,
            "heartbeat": shared.heartbeat,
            "interval": self.fleet.leader.interval,
            "look_ahead": self.controller and self.controller.look_ahead,
            "estimator_rate": self.controller and self.controller.estimator_rate,
            "copies": self.fleet.leader.copies,
            "max_error": self.scenario.max_error,
            "evidence": self.evidence,
            "rho": self.rho,
            "delta": self.delta,
            "delta_certified": self.delta_certified,
            "max_error_certified": self.max_error_certified,
            "max_error_certified_by_robot": self.max_error_certified_by_robot,
            "max_error_uncertified": self.max_error_uncertified,
            "max_error_not_covered": list(self.max_error_not_covered),
            "min_gap_bound": self.min_gap_bound,
            "pi": self.pi,
            "certificate_applies": self.certificate_applies,
            "not_covered": list(self.not_covered),
            "assumes": list(self.assumes),
            "warnings": list(self.warnings),
        }
