"""Array types, and the few array idioms that the tick relies on for speed."""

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
