"""The Riccati equation of the least invariant ellipsoid, solved by doubling.

SciPy's solver takes one matrix at a time, and a QZ decomposition of twice its size. Doubling
takes a stack, needs only products and solves, and is some ten times faster on a large fleet.
"""

import numpy as np

from et_core.arrays import Floats

_MOST_DOUBLINGS = 50
_CONVERGED = 1e-13
_NEGLIGIBLE = 1e-100  # Smaller entries end as subnormal numbers, which are very slow.


def least_solution(F: Floats, G: Floats, H: Floats) -> Floats | None:
    """Return the least X = F(X⁻¹ − G)⁻¹F' + H for stacks with G, H ≥ 0, or None if none is seen.

    Each round doubles the number of steps of the recursion from X = 0 that H stands for.
    """
    identity, size, coupled = np.eye(F.shape[-1]), F.shape[-1], bool(G.any())
    with np.errstate(all="ignore"):
        for _ in range(_MOST_DOUBLINGS):
            solved_F, solved_H = F, H
            if coupled:
                try:
                    solved = np.linalg.solve(identity - H @ G, np.concatenate([F, H], axis=-1))
                except np.linalg.LinAlgError:
                    return None
                solved_F, solved_H = solved[..., :size], solved[..., size:]
                G = tidy(G + transposed(F) @ (G @ solved_F))
            added = F @ solved_H @ transposed(F)
            F, H = tidy(F @ solved_F), tidy(H + (added + transposed(added)) / 2)
            growth, reached = diagonals(added), diagonals(H)
            # The recursion only ever grows, unless it has passed through infinity.
            if not np.isfinite(reached).all() or (growth < -1e-9 * reached.max()).any():
                return None
            if (growth <= _CONVERGED * reached + _NEGLIGIBLE).all():
                return H
    return None


def transposed(stack: Floats) -> Floats:
    return stack.swapaxes(-1, -2)


def diagonals(stack: Floats) -> Floats:
    return stack.diagonal(axis1=-2, axis2=-1)


def tidy(stack: Floats) -> Floats:
    stack[np.abs(stack) < _NEGLIGIBLE] = 0
    return stack
