"""What a report says of a design, in plain values that a recording can keep."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from et_design.result import Design
from et_sim.trace import Trace

Matrix = list[list[float]]

_CONSTANTS = ("theta", "mu", "nu", "sigma", "gamma", "alpha", "omega")
_FOLLOWING = ("look_ahead", "estimator_rate", "copies")


@dataclass(frozen=True, kw_only=True)
class DesignSummary:
    """A design's main figures. Recordings store them by name, so a new field needs a default."""

    law: str
    period: float
    feedback: str
    predictor: str
    heartbeat: float
    rho: float | None
    delta: float | None
    delta_certified: float | None
    not_covered: list[str]
    warnings: list[str]
    matrices: dict[str, Matrix]
    #: The least and the largest value over the followers, of each setting that the law uses.
    thresholds: dict[str, list[float]]
    evidence: str | None = None
    max_error_certified: float | None = None
    max_error_uncertified: str | None = None
    max_error_not_covered: list[str] = field(default_factory=list)

    def figures(self, trace: Trace) -> dict[str, Any]:
        """Return what `--json` prints of a run of this design."""
        kept = ("law", "period", "delta", "delta_certified", "max_error_certified", "not_covered")
        bounded = self.delta_certified is not None or self.max_error_certified is not None
        return {
            **trace.figures(),
            "followers": trace.states.shape[1] - 1,
            "duration": trace.duration,
            **{name: getattr(self, name) for name in kept},
            "certificate_applies": bounded and not self.not_covered,
        }

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> "DesignSummary":
        """Read what `dataclasses.asdict` gave. Keys that a later release adds are ignored."""

        def optional(name: str) -> float | None:
            return None if stored[name] is None else float(stored[name])

        def words(name: str) -> str | None:
            return str(stored[name]) if stored.get(name) else None

        if not 1e-9 <= stored["period"] < 1e9:
            raise ValueError("the period is out of range")
        return cls(
            law=str(stored["law"]),
            period=float(stored["period"]),
            feedback=str(stored["feedback"]),
            predictor=str(stored["predictor"]),
            heartbeat=float(stored["heartbeat"]),
            rho=optional("rho"),
            delta=optional("delta"),
            delta_certified=optional("delta_certified"),
            not_covered=list(map(str, stored["not_covered"])),
            warnings=list(map(str, stored["warnings"])),
            evidence=words("evidence"),
            max_error_certified=optional("max_error_certified")
            if "max_error_certified" in stored
            else None,
            max_error_uncertified=words("max_error_uncertified"),
            max_error_not_covered=list(map(str, stored.get("max_error_not_covered", ()))),
            matrices={
                k: [list(map(float, row)) for row in v] for k, v in stored["matrices"].items()
            },
            thresholds={
                k: [float(low), float(top)] for k, (low, top) in stored["thresholds"].items()
            },
        )

    @classmethod
    def of(cls, design: Design) -> "DesignSummary":
        shared, followers = design.fleet.shared, design.fleet.followers
        values = {name: [getattr(one.trigger, name) for one in followers] for name in _CONSTANTS}
        values |= {
            name: [getattr(one, name) for one in followers] for name in ("drift", "interval")
        }
        values["leader's drift"] = [design.fleet.leader.drift]
        values |= {name: [getattr(design.controller, name, None)] for name in _FOLLOWING}
        used = {name: [float(v) for v in each if v is not None] for name, each in values.items()}
        matrices = {"K": shared.K, "Y": shared.Y, "Q": shared.Q, "R": design.R}
        if design.controller and design.controller.K is not None:
            matrices = {"K": shared.K}
        return cls(
            law=shared.law,
            period=shared.period,
            feedback=shared.feedback,
            predictor=shared.predictor,
            heartbeat=shared.heartbeat,
            rho=design.rho,
            delta=design.delta,
            delta_certified=design.delta_certified,
            not_covered=list(design.not_covered),
            warnings=list(design.warnings),
            evidence=design.evidence,
            max_error_certified=design.max_error_certified,
            max_error_uncertified=design.max_error_uncertified,
            max_error_not_covered=list(design.max_error_not_covered),
            matrices={name: matrix.tolist() for name, matrix in matrices.items() if matrix.size},
            thresholds={name: [min(each), max(each)] for name, each in used.items() if each},
        )
