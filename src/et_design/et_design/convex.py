"""The two convex programs. Importing this module loads cvxpy, which is slow and large.

Neither answer is trusted, whatever the solver says of it: callers recheck the numbers.
"""

import warnings
from typing import Any

import cvxpy
import numpy as np
from scipy.sparse import csr_matrix, triu

from et_core.arrays import Floats

cp: Any = cvxpy  # Its atoms are exported in a way that type checkers cannot follow.


def solve_lmi(A: Floats, G: Floats, Q: Floats) -> Floats | None:
    """Return the least Y with YA + A'Y − YGY + Q ≤ 0, from the paper's LMI in X = Y⁻¹."""
    n = len(A)
    # In these units Q is I and G has norm 1, which the solver's tolerances assume.
    root = np.linalg.cholesky(Q)
    A, G = root.T @ A @ np.linalg.inv(root.T), root.T @ G @ root
    rate = float(np.sqrt(np.linalg.norm(G, 2))) or 1.0
    A, G = A / rate, G / rate**2
    X = cp.Variable((n, n), symmetric=True)
    lmi = cp.bmat([[A @ X + X @ A.T - G, X], [X, -np.eye(n)]])
    found = _solve(cp.Problem(cp.Maximize(cp.trace(X)), [(lmi + lmi.T) / 2 << 0, X >> 0]), X)
    if found is None:
        return None
    Y: Floats = root @ np.linalg.pinv(found) @ root.T / rate
    return Y


def solve_weights(M: Any) -> Floats | None:
    """Return the d ≤ 1 that maximises λmin(DM + M'D) for a sparse M, where D = diag(d) = Θ⁻¹.

    That matrix has no positive entry off its diagonal, so it is semidefinite exactly when it
    is a sum of semidefinite 2 × 2 blocks, one for each linked pair. The SDP is posed in those
    blocks, and grows with the number of links rather than with N².
    """
    N = M.shape[0]
    first, second = triu(abs(M) + abs(M.T), 1).nonzero()
    pairs = np.arange(len(first))

    def spread(rows: Any) -> Any:
        return csr_matrix((np.ones(len(rows)), (rows, pairs)), shape=(N, len(rows)))

    d, least = cp.Variable(N), cp.Variable()
    a, b = cp.Variable(len(pairs)), cp.Variable(len(pairs))
    forward, backward = (np.asarray(M[i, j]).ravel() for i, j in ((first, second), (second, first)))
    corner = cp.multiply(forward, d[first]) + cp.multiply(backward, d[second])
    constraints = [
        d <= 1,
        cp.SOC(a + b, cp.vstack([2 * corner, a - b]), axis=0),
        spread(first) @ a + spread(second) @ b + least <= 2 * cp.multiply(M.diagonal(), d),
    ]
    return _solve(cp.Problem(cp.Maximize(least), constraints), d)


def _solve(problem: Any, variable: Any) -> Floats | None:
    solver = "CLARABEL" if "CLARABEL" in cp.installed_solvers() else None
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # "Solution may be inaccurate"
        try:
            problem.solve(solver=solver)
        except cp.SolverError:
            return None
    value = variable.value
    return None if value is None or not np.isfinite(value).all() else np.array(value, float)
