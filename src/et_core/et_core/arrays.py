"""Array types, and a few array idioms. The tick relies on some of them for speed."""

import math
from collections.abc import Iterable, Sequence
from functools import cache

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]


@cache
def _ones(size: int) -> Floats:
    return np.ones(size)


def row_dots(a: Floats, b: Floats) -> Floats:
    """Return a[k]·b[k] for each row k. For short rows this beats `sum` and `einsum`."""
    dots: Floats = (a * b).dot(_ones(a.shape[-1]))
    return dots


def sum_of_squares(values: Floats) -> float:
    flat = values.ravel()
    return float(flat.dot(flat))


def wrap_angles(differences: Floats, angles: Sequence[int]) -> None:
    """In place, take whole turns off those columns of the last axis that are angles."""
    for angle in angles:
        differences[..., angle] -= math.tau * np.round(differences[..., angle] / math.tau)


def stacked(blocks: Iterable[tuple[Floats | None, int]], width: int) -> Floats:
    """Stack the blocks of (block, row count) pairs. A block that is None becomes zeros."""
    return np.vstack([np.zeros((rows, width)) if b is None else b for b, rows in blocks])


def null_projector(matrix: Floats) -> Floats:
    """Return the orthogonal projector onto the null space of `matrix`."""
    projector: Floats = np.eye(matrix.shape[1]) - np.linalg.pinv(matrix) @ matrix
    return np.where(abs(projector) < 1e-12, 0, projector)
