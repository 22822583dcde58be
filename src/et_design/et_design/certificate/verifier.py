"""Check a certificate against its loop, step by step as docs/theory.md derives it.

Nothing here comes from the solver, on purpose. The plant is discretised by the robots' own
predictor, and the Riccati equation is replaced by the matrix inequality that it stands for.
"""

import math

import numpy as np
from numpy.linalg import eigvalsh, norm

from et_core.arrays import Floats
from et_core.prediction import Linear
from et_design.certificate.loop import Certificate, Gains, Loop


class Rejected(Exception):
    """The certificate does not prove its bound."""


def verify(loop: Loop, certificate: Certificate) -> None:
    """Return only if `certificate.bound` bounds Σ‖ε_i‖² in the long run."""
    _check_form(loop, certificate)
    X, S = certificate.X, certificate.shape
    slopes, budgets = _input_bounds(loop, certificate)
    Phi, pushes, Z = _matrices(loop, certificate)
    weights = slopes if X.shape[-1] > loop.plant.A.shape[0] else slopes.max(keepdims=True)
    C = np.kron(np.diag(np.sqrt(weights)), np.linalg.cholesky(loop.Y).T) @ Z
    _check_decrease(X, certificate.decay, Phi, pushes, C)

    level = budgets.sum() / (1 - certificate.decay)
    r = math.sqrt(level * _top(_seen(C, X)) + budgets.sum())

    def largest(output: Floats) -> float:
        by_ellipsoid = math.sqrt(level * _top(_seen(output, X)))
        by_inputs, power = _recent_inputs(output, Phi, pushes, certificate.doublings)
        return min(by_ellipsoid, by_inputs * r + math.sqrt(level * _top(_seen(output @ power, X))))

    if loop.by_product:
        pushed = norm(loop.network.M, np.inf) * norm(pushes[0], 2) * math.sqrt(budgets.max())
        _check_peak(loop, certificate.peak, largest(Z), largest(Z @ Phi - Z) + pushed)
    at_updates = largest(np.eye(X.shape[-1])[None])
    between = at_updates + loop.state_bend * at_updates + loop.input_bend * norm(S, 2) * r
    _require(between**2 <= certificate.bound, "the error can pass the bound")


def verify_gains(loop: Loop, proof: Gains) -> None:
    """Do the same as `verify`, for a proof that goes follower by follower."""
    (n, p), M, X, weights = loop.plant.B.shape, loop.network.sparse, proof.X, proof.weights
    degrees, kinds = np.unique(M.diagonal(), return_inverse=True)
    shapes = ((3, len(degrees), n, n), (2, len(degrees)), loop.floor.shape)
    _require((X.shape, proof.gains.shape, weights.shape) == shapes, "it has the wrong size")
    numbers = (X, proof.gains, weights, proof.bound)
    _require(all(np.isfinite(each).all() for each in numbers), "a number is not finite")
    _require(np.array_equal(X, X.swapaxes(2, 3)), "X is not symmetric")
    _require(0 < proof.decay < 1, "the decay is not between 0 and 1")
    _require(min(weights.min(), proof.gains.min()) > 0, "a weight or a gain is not positive")
    _require(not loop.by_product, "the trigger does not limit s")

    A_d, B_d = _held(loop)
    Phi, pushes = A_d + degrees[:, None, None] * (B_d @ loop.K), np.array([B_d] * len(degrees))
    square_K = np.linalg.qr(np.vstack([loop.K, np.zeros((n, n))]), mode="r")
    outputs = (square_K, np.linalg.cholesky(loop.Y).T)
    for ellipsoids, C, gains in zip(X[:2], outputs, proof.gains, strict=True):
        _check_decrease(ellipsoids, proof.decay, Phi, pushes, C / gains[:, None, None])
    _check_decrease(X[2], proof.decay, Phi, pushes, np.zeros_like(Phi))

    K, root_Y = norm(loop.K, 2), math.sqrt(eigvalsh(loop.Y)[-1])
    slopes, (to_K, to_Y) = K * np.sqrt(loop.relative), proof.gains[:, kinds] * weights
    own = K * np.sqrt(loop.floor) + (K + slopes * root_Y) * _v(loop)
    own += math.sqrt(p) * loop.disturbance
    left = weights - (M.diagonal() * to_K - M @ to_K) - slopes * (abs(M) @ to_Y)
    _require((left > 1e-12 * weights).all(), "errors can grow from follower to follower")
    inputs = weights * (own / left).max()
    errors = np.sqrt(eigvalsh(X[2])[kinds, -1] / (1 - proof.decay)) * inputs
    r = own + slopes * root_Y * (abs(M) @ errors)
    between = (1 + loop.state_bend) * norm(errors) + loop.input_bend * norm(r)
    _require(between**2 <= proof.bound, "the error can pass the bound")


def _check_form(loop: Loop, certificate: Certificate) -> None:
    X, split, (n, p) = certificate.X, certificate.split, loop.plant.B.shape
    M = loop.network.M
    expected = (len(M), n, n) if np.array_equal(M, M.T) else (1, len(M) * n, len(M) * n)
    shapes = (X.shape, split.shape, certificate.shape.shape)
    _require(shapes == (expected, loop.floor.shape, (p, p)), "it has the wrong size")
    numbers = (X, split, certificate.shape, certificate.peak, certificate.bound)
    _require(all(np.isfinite(each).all() for each in numbers), "a number is not finite")
    _require(np.array_equal(X, X.swapaxes(1, 2)), "X is not symmetric")
    _require(0 < certificate.decay < 1, "the decay is not between 0 and 1")
    _require(((split > 0) & (split < 1)).all(), "a split is not between 0 and 1")
    _require(min(certificate.peak, certificate.doublings) >= 0, "a count or a size is negative")
    _require(np.linalg.cond(certificate.shape) < 1e8, "the input's shape is singular")


def _input_bounds(loop: Loop, certificate: Certificate) -> tuple[Floats, Floats]:
    """Return each a and b of ‖S⁻¹r_i‖² ≤ a·z_i'Yz_i + b."""
    inverse = np.linalg.inv(certificate.shape)
    K = inverse @ loop.K
    relative, floor = loop.relative, loop.floor
    if loop.by_product:
        relative, floor = np.zeros_like(floor), np.full_like(floor, certificate.peak**2)
    predictions = loop.reach * loop.drift + loop.stray
    raised = np.sqrt(relative * eigvalsh(loop.Y)[-1]) * _v(loop)  # What v adds to the threshold.
    rest = norm(K, 2) * (predictions + raised)
    rest += _over_box(K) * loop.noise + _over_box(inverse) * loop.disturbance
    scale = norm(K, 2) ** 2 / certificate.split
    return scale * relative, scale * floor + rest**2 / (1 - certificate.split)


def _matrices(loop: Loop, certificate: Certificate) -> tuple[Floats, Floats, Floats]:
    """Return the stacks Φ, I ⊗ B_d S and M ⊗ I, for the whole fleet or by eigenvalue."""
    (A_d, B_d), M, n = _held(loop), loop.network.M, len(loop.plant.A)
    blocks = eigvalsh(M).reshape(-1, 1, 1) if certificate.X.shape[-1] == n else [M]
    each = np.eye(len(blocks[0]))
    return (
        np.array([np.kron(each, A_d) + np.kron(block, B_d @ loop.K) for block in blocks]),
        np.array([np.kron(each, B_d @ certificate.shape)] * len(blocks)),
        np.array([np.kron(block, np.eye(n)) for block in blocks]),
    )


def _held(loop: Loop) -> tuple[Floats, Floats]:
    n, p = loop.plant.B.shape
    flow = Linear(loop.plant.A, loop.plant.B).flow(np.eye(n + p), loop.step).T
    return flow[:n, :n], flow[:n, n:]


def _check_decrease(X: Floats, decay: float, Phi: Floats, pushes: Floats, C: Floats) -> None:
    """V⁺ ≤ decay·V + ‖S⁻¹r‖² − ‖Cε‖² for V = ε'X⁻¹ε, by two Schur complements."""
    moved, seen, zeros = Phi @ X, C @ X, np.zeros_like(X)
    lmi = np.block(
        [
            [decay * X, moved.swapaxes(1, 2), seen.swapaxes(1, 2)],
            [moved, X - pushes @ pushes.swapaxes(1, 2), zeros],
            [seen, zeros, zeros + np.eye(X.shape[-1])],
        ]
    )
    diagonal = lmi.diagonal(axis1=1, axis2=2)
    _require((diagonal > 0).all(), "the ellipsoid is not invariant")
    # On a unit diagonal one allowance for rounding suits every entry, however large X grows.
    scale = 1 / np.sqrt(diagonal)
    lmi *= scale[:, :, None]
    lmi *= scale[:, None, :]
    size = np.arange(lmi.shape[-1])
    lmi[:, size, size] -= 8 * len(size) * np.finfo(float).eps
    try:
        np.linalg.cholesky(lmi)
    except np.linalg.LinAlgError:
        raise Rejected("the ellipsoid is not invariant") from None


def _recent_inputs(
    output: Floats, Phi: Floats, pushes: Floats, doublings: int
) -> tuple[float, Floats]:
    """Return the gain from the last T = 2^doublings inputs to the output, and Φ^T."""
    gramian = pushes @ pushes.swapaxes(1, 2)
    power, steps, window = Phi, 1, _seen(output, gramian)
    weights, mixed = 0.0, np.zeros_like(window)
    for remaining in range(doublings, -1, -1):
        weight = math.sqrt(_top(window)) + 1e-150
        weights, mixed = weights + weight, mixed + window / weight
        if remaining:
            earlier = _seen(power, gramian)
            window = steps * _seen(output, earlier)
            gramian, power, steps = gramian + earlier, power @ power, 2 * steps
            power[np.abs(power) < 1e-100] = 0  # Subnormal numbers are very slow.
    return math.sqrt(weights * _top(mixed)), power


def _check_peak(loop: Loop, peak: float, z: float, jump: float) -> None:
    """Theorem 2's trigger must keep ‖s‖ under the peak that was assumed of it."""
    v = _v(loop).max()
    kept = 2 * math.sqrt(2 * loop.floor.max()) + loop.relative.max() * (z + v) + jump + 2 * v
    _require(kept <= peak, "the trigger lets s pass the peak")


def _seen(output: Floats, X: Floats) -> Floats:
    seen: Floats = output @ X @ output.swapaxes(1, 2)
    return seen


def _top(stack: Floats) -> float:
    return max(float(eigvalsh(stack).max()), 0.0)


def _v(loop: Loop) -> Floats:
    v: Floats = loop.reach * loop.drift + loop.stray + loop.noise * math.sqrt(loop.K.shape[1])
    return v


def _over_box(matrix: Floats) -> float:
    return float(min(norm(norm(matrix, 1, axis=1)), norm(matrix, 2) * math.sqrt(matrix.shape[1])))


def _require(holds: object, complaint: str) -> None:
    if not holds:
        raise Rejected(complaint)
