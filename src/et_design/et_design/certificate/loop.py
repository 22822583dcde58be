"""What is to be proved, read from the settings that the robots get, and the form of a proof."""

import math
from dataclasses import dataclass

import numpy as np

from et_core.arrays import Floats
from et_core.config import FleetConfig
from et_core.laws import law_named
from et_design.network import Network
from et_design.sampling import discretise, update_step, whole_periods
from et_scenario.model import Plant, World

#: The most states, over all followers, that are certified as one dense block.
MOST_COUPLED_STATES = 1200
#: The same limit during a search, which solves for many certificates.
MOST_SEARCHED_STATES = 500

_GRID_MARGIN = 1.01  # For a maximum over time that falls between two points of the grid.


@dataclass(frozen=True, eq=False, kw_only=True)
class Loop:
    """ε_i⁺ = A_d ε_i + B_d (K(z_i + v_i + s_i) − w_i) from one update to the next.

    Here z = (M ⊗ I)ε, and z + v is the z that the follower computes. Arrays named for a
    bound have one entry a follower.
    """

    plant: Plant
    K: Floats
    Y: Floats
    step: float
    #: M. If it is 1 × 1, every follower has that loop to itself.
    network: Network
    #: ‖s‖² ≤ relative·(z + v)'Y(z + v) + floor, or if `by_product`, as in Theorem 2,
    #: ‖z + v‖‖s‖ ≤ relative·‖z + v‖² + floor.
    relative: Floats
    floor: Floats
    by_product: bool
    #: v is the error of the predictions, of norm at most reach·drift + stray, plus the error of
    #: the follower's own sensor, at most `noise` in each entry.
    drift: float
    reach: Floats
    stray: Floats
    noise: Floats
    #: Bounds each entry of w.
    disturbance: float
    #: Between updates ε leaves the chord from ε to ε⁺ by at most
    #: state_bend·‖ε‖ + input_bend·‖K(v + s) − w‖.
    state_bend: float
    input_bend: float


@dataclass(frozen=True, eq=False, kw_only=True)
class Certificate:
    """An ellipsoid ε'X⁻¹ε ≤ level that draws the loop in, and the bound that follows."""

    #: (1, Nn, Nn), or for a symmetric M (N, n, n): a block for each eigenvalue, in rising order.
    X: Floats
    #: The factor by which ε'X⁻¹ε shrinks at each update, but for the inputs.
    decay: float
    #: S (p, p): the lumped input r = K(v + s) − w is measured as ‖S⁻¹r‖.
    shape: Floats
    #: For each follower, the t of (a + b)² ≤ a²/t + b²/(1 − t) that splits s from the rest of r.
    split: Floats
    #: The inputs of the last 2^doublings updates are followed exactly, to sharpen the bound.
    doublings: int
    #: A bound on every ‖s_i‖ in the long run. Only a loop `by_product` needs one.
    peak: float
    bound: float


@dataclass(frozen=True, eq=False, kw_only=True)
class Gains:
    """The proof for a large directed fleet: how much each follower amplifies its input.

    Followers that hear equally many robots share their entries, in rising order of that number.
    """

    #: (2, degrees): the gains to Kε and to ‖ε‖ in Y, over a past that fades by `decay` a step.
    gains: Floats
    #: (3, degrees, n, n): an ellipsoid that proves each gain, and one that holds ε.
    X: Floats
    decay: float
    #: (N,): sizes of the followers' inputs that shrink on their way through the fleet.
    weights: Floats
    bound: float


def within_reach(network: Network, states: int, most: int = MOST_COUPLED_STATES) -> bool:
    """Whether one ellipsoid for the whole fleet can be computed in reasonable time."""
    return network.symmetric or network.size * states <= most


def loop_of(fleet: FleetConfig, network: Network, world: World) -> Loop:
    """Describe the fleet over links that neither lose nor delay a broadcast."""
    shared, count = fleet.shared, len(fleet.followers)
    plant, steering = Plant(shared.A, shared.B), network.steering(shared.law)
    step = update_step(shared.law, shared.period, fleet.leader.interval)
    law = law_named(shared.law)
    bounds = [law.bound(shared, robot.trigger) for robot in fleet.followers]
    heard = np.ones(count) if law.relays else network.degrees
    state_gain, input_gain = _growth(plant, _prediction_age(fleet, network, step))
    stray = state_gain * math.sqrt(shared.states) * world.largest_noise
    if not law.relays:  # Only followers are disturbed, and a relay predicts none.
        stray = stray + input_gain * math.sqrt(shared.inputs) * world.disturbance
    state_bend, input_bend = _bends(plant, shared.K, steering.norm, step)
    return Loop(
        plant=plant,
        K=shared.K,
        Y=shared.Y,
        step=step,
        network=steering,
        relative=np.array([bound.relative for bound in bounds], float),
        floor=np.array([bound.floor for bound in bounds], float),
        by_product=bounds[0].by_product,
        drift=max(robot.drift or 0.0 for robot in fleet.robots),
        reach=heard * state_gain,
        stray=heard * stray,
        noise=heard * world.largest_noise,
        disturbance=world.disturbance,
        state_bend=state_bend,
        input_bend=input_bend,
    )


def _prediction_age(fleet: FleetConfig, network: Network, step: float) -> Floats:
    """How long ago a prediction was last within `drift` of its robot's sensor, at most.

    A listener may tick before it hears the broadcast of the same instant, so that is one
    step, and under a relay one for each hop.
    """
    shared, interval = fleet.shared, fleet.leader.interval
    if not law_named(shared.law).relays:
        return np.full(network.size, step)
    return network.hops * (step if interval is None else whole_periods(interval, step))


def _growth(plant: Plant, ages: Floats) -> tuple[Floats, Floats]:
    """For each age, the largest ‖e^{Aτ}‖ and ∫‖e^{Aτ}B‖dτ up to it."""
    longest = float(ages.max())
    flows, _ = _flows(plant, longest)
    if not np.isfinite(flows).all():
        return np.full(len(ages), math.inf), np.full(len(ages), math.inf)
    spacing = longest / (len(flows) - 1)
    upto = np.minimum(np.ceil(ages / spacing), len(flows) - 1).astype(int)
    pushes = _norms(flows @ plant.B)
    pushed = np.cumsum([0, *np.maximum(pushes[1:], pushes[:-1])]) * spacing
    grown = np.maximum.accumulate(_norms(flows))
    return _GRID_MARGIN * grown[upto], _GRID_MARGIN * pushed[upto]


def _bends(plant: Plant, K: Floats, coupling: float, step: float) -> tuple[float, float]:
    flows, pushes = _flows(plant, step)
    part = np.linspace(0, 1, len(flows))[:, None, None]
    by_state = flows - (1 - part) * flows[0] - part * flows[-1]
    by_input = pushes - part * pushes[-1]
    state_bend = (_norms(by_state) + coupling * _norms(by_input @ K)).max()
    return _GRID_MARGIN * float(state_bend), _GRID_MARGIN * float(_norms(by_input).max())


def _flows(plant: Plant, span: float) -> tuple[Floats, Floats]:
    """A_d and B_d for times from 0 to `span`, on a grid that is fine for the plant."""
    count = int(np.clip(16 * np.linalg.norm(plant.A, 2) * span, 32, 4096))
    A_d, B_d = discretise(plant, span / count)
    flows, pushes = [np.eye(len(A_d))], [np.zeros_like(B_d)]
    with np.errstate(all="ignore"):
        for _ in range(count):
            flows.append(A_d @ flows[-1])
            pushes.append(A_d @ pushes[-1] + B_d)
    return np.array(flows), np.array(pushes)


def _norms(matrices: Floats) -> Floats:
    norms: Floats = np.linalg.norm(matrices, 2, axis=(1, 2))
    return norms
