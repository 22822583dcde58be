"""The bounds of the paper's two theorems."""

import math
from dataclasses import dataclass

import numpy as np

from et_design.values import Draft, initial_errors


@dataclass(frozen=True)
class PaperBounds:
    """What a theorem promises if the trigger is watched without pause. None if ρ ≤ 0."""

    rho: float | None = None
    delta: float | None = None
    min_gap: float | None = None
    pi: float | None = None


def paper_bounds(draft: Draft) -> PaperBounds:
    """The bounds for a fleet that starts from the scenario's initial states."""
    if not draft.law.theorem or not draft.law.is_bounded():
        return PaperBounds()
    given, rho = draft.controller.trigger, draft.rho
    assert given.nu is not None and given.sigma is not None and given.gamma is not None
    if rho <= 0:
        return PaperBounds(rho)
    z = draft.network.sparse @ initial_errors(draft.scenario)
    start = float(((z @ draft.gain.Y) * z).sum(axis=1) @ (1 / draft.weighting.theta))
    lasting = draft.network.size * given.gamma / rho
    # ∫e^{−ρ(t−τ)}e^{−στ}dτ never passes 1/max(ρ, σ), whichever is the larger.
    kappa = start + float((given.nu / np.maximum(rho, given.sigma)).sum()) + lasting
    gaps = (_gap(draft, draft.unit * given.gamma, V) for V in (kappa, lasting))
    return PaperBounds(rho, delta(draft), *gaps)


def delta(draft: Draft) -> float:
    """The paper's Δ, which is infinite unless ρ > 0."""
    network, gamma, rho = draft.network, draft.controller.trigger.gamma, draft.rho
    if gamma is None or rho <= 0:
        return math.inf
    return network.size * gamma / (draft.least_V * network.least_gain**2 * rho)


def _gap(draft: Draft, floor: float, V: float) -> float:
    """The least time for s to grow to the threshold's floor, while V bounds the fleet."""
    plant, z = draft.scenario.plant, math.sqrt(V / draft.least_V)
    s = math.sqrt(floor) if draft.law.theorem == 1 else floor / z
    A = float(np.linalg.norm(plant.A, 2))
    eta = A + draft.network.row_sums.max() * np.linalg.norm(plant.B @ draft.gain.K, 2)
    time = float(s / (eta * z))
    return math.log1p(A * time) / A if A else time
