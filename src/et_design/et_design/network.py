"""What the design needs to know of a graph, each figure computed once."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import svdvals
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import connected_components, dijkstra

from et_core.arrays import Floats
from et_core.laws import law_named


class Network:
    """The matrix M = L + G, by which z = (M ⊗ I)ε."""

    def __init__(self, M: Floats) -> None:
        self.M = M
        self.size = len(M)
        self.sparse = csr_matrix(M)
        self.symmetric = (self.sparse != self.sparse.T).nnz == 0
        #: How many robots each follower hears, the leader included.
        self.degrees: Floats = M.diagonal()
        #: Σ_j |M_ij|, the paper's 2d_i + g_i.
        self.row_sums: Floats = 2 * self.degrees - M.sum(axis=1)

    @cached_property
    def eigenvalues(self) -> NDArray[np.complexfloating]:
        """In rising order if M is symmetric.

        Rounding scatters the repeated eigenvalue of a directed chain far and wide, so each
        strongly connected component is taken alone.
        """
        if self.symmetric:
            return np.linalg.eigvalsh(self.M).astype(complex)
        count, labels = connected_components(self.sparse, connection="strong")
        members = (np.flatnonzero(labels == label) for label in range(count))
        blocks = (self.M[np.ix_(rows, rows)] for rows in members)
        return np.concatenate([_eigenvalues(block) for block in blocks]).astype(complex)

    @cached_property
    def _singular_values(self) -> Floats:
        values: Floats = self.eigenvalues.real if self.symmetric else svdvals(self.M)
        return values

    @property
    def norm(self) -> float:
        return float(self._singular_values.max())

    @property
    def least_gain(self) -> float:
        """The least singular value, √λmin(F)."""
        return float(self._singular_values.min())

    @cached_property
    def hops(self) -> Floats:
        """How many links the leader's data crosses to reach each follower."""
        pinned = np.flatnonzero(self.M.sum(axis=1) > 0)
        hops: Floats = dijkstra(abs(self.sparse.T), indices=pinned, unweighted=True, min_only=True)
        return hops + 1

    def steering(self, law: str) -> "Network":
        """The network that feedback runs over. A relay steers to the leader, and so alone."""
        return Network(np.ones((1, 1))) if law_named(law).relays else self


def _eigenvalues(block: Floats) -> Floats | NDArray[np.complexfloating]:
    return np.linalg.eigvalsh(block) if (block == block.T).all() else np.linalg.eigvals(block)
