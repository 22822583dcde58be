"""What the design needs to know of a graph, each figure computed once."""

from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import svdvals
from scipy.sparse import csr_matrix, diags
from scipy.sparse.csgraph import connected_components, dijkstra

from et_core.arrays import Floats, Ints
from et_core.laws import law_named
from et_scenario.model import Graph


class Network:
    """The sparse matrix M = L + G, with z = (M ⊗ I)ε. A dense copy is made only when needed."""

    def __init__(self, M: Any) -> None:
        self.sparse = csr_matrix(M)
        self.size: int = self.sparse.shape[0]
        self.symmetric = (self.sparse != self.sparse.T).nnz == 0
        #: How many robots each follower hears, the leader included.
        self.degrees: Floats = self.sparse.diagonal()
        self._pins: Floats = self.sparse @ np.ones(self.size)
        #: Σ_j |M_ij|, the paper's 2d_i + g_i.
        self.row_sums: Floats = 2 * self.degrees - self._pins

    @classmethod
    @lru_cache(maxsize=2)  # Every candidate of a design asks for it.
    def of(cls, graph: Graph) -> "Network":
        number = {name: index for index, name in enumerate(graph.followers)}
        ends = np.array([(number[to], number[sender]) for sender, to in graph.edges], int)
        heard = csr_matrix((np.ones(len(ends)), ends.reshape(-1, 2).T), (len(number),) * 2)
        return cls(diags([float(len(graph.neighbours[name])) for name in number]) - heard)

    @cached_property
    def M(self) -> Floats:
        dense: Floats = self.sparse.toarray()
        return dense

    @cached_property
    def components(self) -> Ints:
        """A label for each follower, shared by those that lie on a cycle together."""
        labels: Ints = connected_components(self.sparse, connection="strong")[1]
        return labels

    @cached_property
    def cycle_links(self) -> Any:
        """Sparse, with a 1 where a row's follower hears a column's over a link on a cycle."""
        rows, columns = self.sparse.nonzero()
        kept = (rows != columns) & (self.components[rows] == self.components[columns])
        return csr_matrix((np.ones(kept.sum()), (rows[kept], columns[kept])), self.sparse.shape)

    @cached_property
    def eigenvalues(self) -> NDArray[np.complexfloating]:
        """The eigenvalues of M, in rising order if M is symmetric.

        Rounding badly scatters the repeated eigenvalue of a directed chain, so each strongly
        connected component is solved separately.
        """
        if self.symmetric:
            return np.linalg.eigvalsh(self.M).astype(complex)
        members = (np.flatnonzero(self.components == each) for each in np.unique(self.components))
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
        pinned = np.flatnonzero(self._pins > 0)
        hops: Floats = dijkstra(abs(self.sparse.T), indices=pinned, unweighted=True, min_only=True)
        return hops + 1

    def steering(self, law: str) -> "Network":
        """The network that feedback runs over. Under a relay, each follower has its own loop."""
        return _ALONE if law_named(law).relays else self


def _eigenvalues(block: Floats) -> Floats | NDArray[np.complexfloating]:
    return np.linalg.eigvalsh(block) if (block == block.T).all() else np.linalg.eigvals(block)


_ALONE = Network(np.ones((1, 1)))
