"""Find the ellipsoid that gives the least bound. docs/theory.md has the derivation."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from et_core.arrays import Floats
from et_design.certificate.doubling import diagonals, least_solution, transposed
from et_design.certificate.loop import Certificate, Loop
from et_design.certificate.windows import Reach, Windows, radius
from et_design.sampling import discretise, spectral_radius

# The part of the loop's own decay that the ellipsoid keeps, as a logit. Long chains keep little.
_LOGITS = np.arange(0.0, -12.0, -0.9)
# The factors by which the relative threshold may be overstated, to understate the rest.
_HEADROOMS = (1.001, 1.25, 2.0, 6.0, 30.0)
# What is added to X's equation, relative to its diagonal, so that the inequality is strict.
_PADDINGS = (1e-10, 1e-8, 1e-6)
_ROUNDING = 1 + 1e-6
_TINY = 1e-12


@dataclass(frozen=True, eq=False)
class Ellipsoid:
    """A fitted ellipsoid. It also bounds the same loop with other floors and another drift."""

    X: Floats
    decay: float
    shape: Floats
    headroom: float
    error: Reach
    #: The largest ε'Gε on ε'X⁻¹ε = 1, headroom included. Left out until it is sharpened.
    feedback: float = 0.0
    doublings: int = 0
    #: For Theorem 2, once sharpened: z, its jump in one step, and ‖B_d S‖.
    swing: tuple[Reach, Reach, float] | None = None

    def bound(self, loop: Loop) -> float:
        return self.certificate(loop).bound

    def certificate(self, loop: Loop) -> Certificate:
        peak = self._peak(loop) if loop.by_product else 0.0
        split, bound = np.full(len(loop.floor), 0.5), math.inf
        if math.isfinite(peak) and np.isfinite(loop.reach).all():
            split, budgets = self._budgets(loop, peak)
            level = float(budgets.sum()) / (1 - self.decay)
            r = math.sqrt(self.feedback * level + budgets.sum())
            at_updates = self.error.size(math.sqrt(level), r)
            between = (1 + loop.state_bend) * at_updates + loop.input_bend * _norm(self.shape) * r
            bound = between * between * _ROUNDING
        return Certificate(
            X=self.X,
            decay=self.decay,
            shape=self.shape,
            split=split,
            doublings=self.doublings,
            peak=peak,
            bound=bound,
        )

    def _budgets(self, loop: Loop, peak: float) -> tuple[Floats, Floats]:
        """The best splits, and with them each b of ‖S⁻¹r‖² ≤ a·z'Yz + b."""
        held, rest = _input_sizes(loop, self.shape, peak)
        least = np.where(_slopes(loop, self.shape) > 0, 1 / self.headroom, _TINY)
        split = np.clip(held / np.maximum(held + rest, 1e-300), least, 1 - _TINY)
        return split, held**2 / split + rest**2 / (1 - split)

    def _peak(self, loop: Loop) -> float:
        """The least bound on ‖s‖ that Theorem 2's trigger keeps, once it holds."""
        if self.swing is None:  # While the decay is sought, any peak ranks ellipsoids alike.
            return math.sqrt(loop.floor.max())
        z_reach, jump_reach, push = self.swing
        v = float(_measurement_errors(loop).max())

        def next_peak(peak: float) -> float:
            r = np.add(*_input_sizes(loop, self.shape, peak))
            sizes = math.sqrt(r @ r / (1 - self.decay)), math.sqrt(r @ r)
            jump = jump_reach.size(*sizes) + loop.network.row_sums.max() * push * r.max() + 2 * v
            z = z_reach.size(*sizes) + v
            return float(math.sqrt(8 * loop.floor.max()) + loop.relative.max() * z + jump)

        start = next_peak(0.0)
        slope = (next_peak(1e3 * start) - start) / (1e3 * start) if start else 0.0
        return start / (1 - slope) * _ROUNDING if slope < 0.99 else math.inf


def fit(loop: Loop) -> Ellipsoid | None:
    """Return the ellipsoid with the least bound, unverified, or None if none was found."""
    equation = _Equation(loop)
    best = _search(equation)
    return None if best is None else equation.sharpened(best)


def certificates(loop: Loop) -> Iterator[Certificate]:
    """Yield the best certificate, with ever more room for rounding."""
    equation = _Equation(loop)
    best = _search(equation)
    if best is None:
        return
    scale = diagonals(best.X) + 1e-3 * diagonals(equation.H).max() + 1e-80
    for padding in _PADDINGS:
        padded = equation.solve(best.decay, best.headroom, padding * scale)
        if padded is not None:
            yield equation.sharpened(padded).certificate(loop)


class _Equation:
    """X = Φ(decay·X⁻¹ − headroom·G)⁻¹Φ' + H, where ε'Gε = Σ a_i z_i'Yz_i."""

    def __init__(self, loop: Loop) -> None:
        network, (A_d, B_d) = loop.network, discretise(loop.plant, loop.step)
        self.loop, self.shape = loop, _shape(loop)
        self.radius = spectral_radius(loop.plant, loop.K, network.eigenvalues, loop.step)
        slopes = _slopes(loop, self.shape)
        if network.symmetric:  # Its eigenvectors split the fleet into loops of one robot's size.
            M, slopes = network.eigenvalues.real[:, None, None], slopes.max(keepdims=True)
        else:
            M = network.M[None]
        each = np.broadcast_to(np.eye(M.shape[-1]), M.shape)
        pushed = B_d @ self.shape
        self._push = _norm(pushed)
        self._Phi = np.kron(each, A_d[None]) + np.kron(M, (B_d @ loop.K)[None])
        self._Z = np.kron(M, np.eye(len(A_d))[None])
        self._C = np.kron(np.sqrt(slopes)[:, None] * M, np.linalg.cholesky(loop.Y).T[None])
        self._G = transposed(self._C) @ self._C
        self.H = np.kron(each, (pushed @ pushed.T)[None])

    def solve(
        self, decay: float, headroom: float, padding: Floats | None = None
    ) -> Ellipsoid | None:
        identity = np.eye(self.H.shape[-1])
        G = self._G * (headroom / decay)
        H = self.H if padding is None else self.H + padding[..., None] * identity
        X = least_solution(self._Phi / math.sqrt(decay), G, H)
        if X is None:
            return None
        sizes = np.linalg.eigvalsh(X)
        if sizes.min() < -1e-9 * sizes.max():
            return None
        return Ellipsoid(X, decay, self.shape, headroom, Reach(math.sqrt(sizes.max())))

    def sharpened(self, ellipsoid: Ellipsoid) -> Ellipsoid:
        windows, swing = Windows(self._Phi, self.H, ellipsoid.X, ellipsoid.decay), None
        if self.loop.by_product:
            jump = self._Z @ self._Phi - self._Z
            swing = (windows.reach(self._Z), windows.reach(jump), self._push)
        feedback = ellipsoid.headroom * radius(self._C @ ellipsoid.X @ transposed(self._C)) ** 2
        return replace(
            ellipsoid,
            error=windows.reach(),
            feedback=feedback,
            doublings=windows.doublings,
            swing=swing,
        )


def _search(equation: _Equation) -> Ellipsoid | None:
    """Search over the decay, and then over the headroom."""
    loop = equation.loop
    if equation.radius >= 1:
        return None
    held, rest = _input_sizes(loop, equation.shape, 0.0)
    relative = _slopes(loop, equation.shape).any()
    useful = float(((held + rest) / np.maximum(held, 1e-300)).max()) if relative else 1.0
    headrooms = sorted({min(each, max(useful, _HEADROOMS[0])) for each in _HEADROOMS})
    first = min(2, len(headrooms) - 1)
    best = _best_decay(equation, headrooms[first])
    if best is None:
        found = (_best_decay(equation, headroom) for headroom in reversed(headrooms[:first]))
        return next((each for each in found if each is not None), None)
    for others in (headrooms[first + 1 :], headrooms[:first][::-1]):
        start = best
        for headroom in others:
            other = equation.solve(best.decay, headroom)
            if other is None or _score(other, loop) >= _score(best, loop):
                break
            best = other
        if best is not start:
            break
    return best


def _best_decay(equation: _Equation, headroom: float) -> Ellipsoid | None:
    """Walk down the grid until the bound rises, then try either side of the best point."""
    found: dict[float, tuple[float, Ellipsoid | None]] = {}

    def attempt(logit: float) -> float:
        decay = 1 - (1 - equation.radius**2) / (1 + math.exp(-logit))
        ellipsoid = equation.solve(decay, headroom)
        found[logit] = (_score(ellipsoid, equation.loop), ellipsoid)
        return found[logit][0]

    least, centre = math.inf, 0.0
    for logit in _LOGITS.tolist():
        score = attempt(logit)
        if score > least:
            break
        least, centre = score, logit
    if least == math.inf:
        return None
    if attempt(centre + 0.4) > least:
        attempt(centre - 0.4)
    return min(found.values(), key=lambda entry: entry[0])[1]


def _score(ellipsoid: Ellipsoid | None, loop: Loop) -> float:
    """The bound; or where nothing disturbs the loop and every bound is 0, the gain."""
    if ellipsoid is None:
        return math.inf
    return ellipsoid.bound(loop) or ellipsoid.error.plain**2 / (1 - ellipsoid.decay)


def _shape(loop: Loop) -> Floats:
    """An ellipsoid that fits the sum of K times a ball and the disturbance's box."""
    gain, inputs = _norm(loop.K) or 1.0, len(loop.K)
    through_K = gain * float((np.sqrt(loop.floor) + _measurement_errors(loop)).mean())
    direct = loop.disturbance * math.sqrt(inputs)
    part = direct / (direct + through_K) if direct and math.isfinite(through_K) else 0.0
    values, vectors = np.linalg.eigh(loop.K @ loop.K.T / gain**2)
    shape: Floats = vectors * np.sqrt((1 - part) * np.abs(values) + part + 1e-8)
    return shape


def _slopes(loop: Loop, shape: Floats) -> Floats:
    """Return each a of ‖S⁻¹Ks‖² ≤ a·z'Yz + b. It is 0 for Theorem 2, which uses its peak."""
    return loop.relative * (0.0 if loop.by_product else _norm(np.linalg.solve(shape, loop.K)) ** 2)


def _input_sizes(loop: Loop, shape: Floats, peak: float) -> tuple[Floats, Floats]:
    """What ‖S⁻¹r‖ gets from the threshold's floor, and what from all else but z."""
    inverse = np.linalg.inv(shape)
    K = inverse @ loop.K
    held = np.full(len(loop.floor), peak) if loop.by_product else np.sqrt(loop.floor)
    rest = (
        _norm(K) * (loop.reach * loop.drift + loop.stray)
        + _box_gain(K) * loop.noise
        + _box_gain(inverse) * loop.disturbance
        + np.sqrt(_slopes(loop, shape) * _norm(loop.Y)) * _measurement_errors(loop)
    )
    return _norm(K) * held, rest


def _measurement_errors(loop: Loop) -> Floats:
    """The largest ‖v_i‖."""
    largest: Floats = loop.reach * loop.drift + loop.stray + math.sqrt(len(loop.Y)) * loop.noise
    return largest


def _box_gain(matrix: Floats) -> float:
    """A bound on ‖matrix·x‖ where no entry of x passes 1."""
    by_rows = float(np.linalg.norm(np.abs(matrix).sum(axis=1)))
    return min(by_rows, _norm(matrix) * math.sqrt(matrix.shape[1]))


def _norm(matrix: Floats) -> float:
    return float(np.linalg.svd(matrix, compute_uv=False)[0])
