"""What each theorem takes from the graph: Θ and α, or the least eigenvalue of M."""

from contextlib import suppress
from typing import Any

import numpy as np
from scipy.sparse import diags, identity
from scipy.sparse.linalg import ArpackNoConvergence, LinearOperator, cg, eigsh, gmres, splu, spsolve

from et_core.arrays import Floats
from et_core.errors import InputError
from et_core.laws import law_named
from et_design.network import Network
from et_design.values import Weighting
from et_scenario.model import Controller, Scenario

_MOST_DENSE = 1000  # Followers. With more, a dense matrix would take most of the design's time.
_MOST_SDP_LINKS = 30_000
_ROUNDING = 1e-13  # The rounding error of an eigenvalue, relative to the matrix's norm.


def weighting_for(scenario: Scenario) -> Weighting:
    network = Network.of(scenario.graph)
    sampled = scenario.max_error and law_named(scenario.controller.law).relays
    if sampled or scenario.controller.K is not None:  # These gains need no weighting.
        return Weighting(network, np.ones(network.size), 1.0, 1.0)
    return weigh(network, scenario.controller)


def weigh(network: Network, controller: Controller) -> Weighting:
    """Keep the controller's Θ and α if the theorem allows them, and choose those left out."""
    if law_named(controller.law).theorem == 2:
        return Weighting(network, np.ones(network.size), 1.0, _least_lambda(network, controller))
    theta, alpha = controller.theta, controller.alpha
    if law_named(controller.law).relays:  # Its loops are separate, so Θ and α only scale the gain.
        searched = controller.Q is None or controller.R is None
        if searched and theta is None and alpha is None and network.size > _MOST_DENSE:
            theta, alpha = np.ones(network.size), 1.0
        if theta is not None and alpha is not None:
            return Weighting(network, theta, alpha, float(theta.min()))
    if theta is None:
        theta = best_theta(network)
        if alpha is not None:  # Shrinking Θ makes room for any α.
            theta = theta * min(1.0, 0.999 * largest_alpha(network, theta) / alpha)
    most = largest_alpha(network, theta)
    if most <= 0:
        raise InputError(
            "controller.theta: H = Θ⁻¹M + M'Θ⁻¹ is not positive definite on this graph: "
            "leave theta out, so that the design chooses it"
        )
    if alpha is not None and alpha > most * (1 + 1e-9):
        raise InputError(
            f"controller.alpha: {alpha:g} is too large. The theorem allows at most λmin(H)/2 = "
            f"{most:.6g}: lower alpha, or leave it out"
        )
    return Weighting(network, theta, most if alpha is None else alpha, float(theta.min()))


def largest_alpha(network: Network, theta: Floats) -> float:
    """Return λmin(H)/2, less what rounding may have added."""
    if network.size > _MOST_DENSE:
        weighted = diags(1 / theta) @ network.sparse
        return _least_eigenvalue((weighted + weighted.T).tocsc()) / 2
    weighted = network.M / theta[:, None]
    values = np.linalg.eigvalsh(weighted + weighted.T)
    return float(values[0] - _ROUNDING * values[-1]) / 2


def _least_eigenvalue(H: Any) -> float:
    """Just under λmin of a sparse symmetric H with no positive entry off its diagonal, or ≤ 0.

    Such a matrix is positive definite exactly if Hx is all ones for some x > 0. Iteration is quick
    on a well-connected graph. On a chain-like graph it is slow, but a factorisation is quick.
    """
    ones, rounding = np.ones(H.shape[0]), _ROUNDING * 2 * float(H.diagonal().max())
    scaling = diags(1 / H.diagonal())

    def solve(right: Floats) -> Floats:
        solution = np.zeros(len(right))
        for _ in range(3):  # Each round gains five digits.
            step, failed = cg(H, right - H @ solution, M=scaling, maxiter=300, atol=0)
            if failed:
                raise np.linalg.LinAlgError
            solution += step
        return solution

    with suppress(ArpackNoConvergence, np.linalg.LinAlgError):
        if solve(ones).min() > 0:
            inverse = LinearOperator(H.shape, solve, dtype=float)
            largest = eigsh(inverse, 1, which="LA", v0=ones, maxiter=3, tol=1e-10)[0][0]
            return (1 - 1e-9) / float(largest) - rounding
    low, high = rounding, float(H.diagonal().min())
    while high > low * (1 + 1e-10):
        middle = (low * high) ** 0.5
        try:
            definite = splu((H - middle * identity(len(ones))).tocsc()).solve(ones).min() > 0
        except RuntimeError:
            definite = False
        low, high = (middle, high) if definite else (low, middle)
    return low - rounding


def best_theta(network: Network) -> Floats:
    """Return the Θ with ϑmin = 1 that makes α largest, and so the gain least."""
    ones = np.ones(network.size)
    if network.symmetric:  # The least eigenvector of M shows that no Θ does better.
        return ones
    # This choice makes H positive definite on every graph, and stands in if the SDP fails.
    solve: Any = _sparse_solve if network.size > _MOST_DENSE else np.linalg.solve
    M = network.sparse if network.size > _MOST_DENSE else network.M
    choices = [solve(M, ones) / solve(M.T, ones)]
    if network.sparse.nnz <= _MOST_SDP_LINKS:
        weights = _sdp_weights(network)
        if weights is not None and weights.min() > 0:
            choices.append(1 / weights)
    scaled = [theta / theta.min() for theta in choices]
    best: Floats = max(scaled, key=lambda theta: largest_alpha(network, theta))
    return best


def _sparse_solve(M: Any, right: Floats) -> Any:
    """Solve by iteration, or by factorisation on the graphs where iteration is slow."""
    solution, failed = gmres(M, right, restart=100, maxiter=3, atol=0)
    return spsolve(M, right) if failed else solution


def _sdp_weights(network: Network) -> Floats | None:
    try:
        from et_design.convex import solve_weights
    except ImportError:
        raise InputError(
            "controller.theta: the design needs cvxpy to choose theta for a directed graph: "
            "install cvxpy, or give theta"
        ) from None
    return solve_weights(network.sparse)


def _least_lambda(network: Network, controller: Controller) -> float:
    if not network.symmetric:
        raise InputError("controller.law: theorem2 needs an undirected graph: use theorem1")
    estimate, margin = controller.lambda_estimate, controller.lambda_margin or 0.0
    if estimate is None:
        return network.least_gain
    if estimate <= margin:
        raise InputError(
            f"controller.lambda_margin: {margin:g} must be smaller than "
            f"controller.lambda_estimate, which is {estimate:g}"
        )
    if estimate - margin > network.least_gain * (1 + 1e-9):
        raise InputError(
            f"controller.lambda_estimate: the estimate minus its margin is {estimate - margin:g}, "
            f"which is above the graph's smallest eigenvalue, {network.least_gain:.6g}: widen "
            "lambda_margin"
        )
    return estimate - margin
