"""What a report says of a design, in plain values that a recording can keep."""

from dataclasses import dataclass

from et_design.result import Design

Matrix = list[list[float]]

_CONSTANTS = ("theta", "mu", "nu", "sigma", "gamma", "alpha", "omega")


@dataclass(frozen=True, kw_only=True)
class Sheet:
    """Recordings store these fields by name: a new one needs a default."""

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

    @classmethod
    def of(cls, design: Design) -> "Sheet":
        shared, followers = design.fleet.shared, design.fleet.followers
        values = {name: [getattr(one.trigger, name) for one in followers] for name in _CONSTANTS}
        values |= {
            name: [getattr(one, name) for one in followers] for name in ("drift", "interval")
        }
        values["leader's drift"] = [design.fleet.leader.drift]
        used = {name: [float(v) for v in each if v is not None] for name, each in values.items()}
        matrices = {"K": shared.K, "Y": shared.Y, "Q": shared.Q, "R": design.R}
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
            matrices={name: matrix.tolist() for name, matrix in matrices.items()},
            thresholds={name: [min(each), max(each)] for name, each in used.items() if each},
        )
