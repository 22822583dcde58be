"""Sums over the responses of a linear system x⁺ = Λx."""

from typing import NamedTuple

import numpy as np

from et_core.arrays import Floats
from et_design.worst_case.problem import BEYOND_MEASURE, Unproved

MOST_TICKS = 2**17

_BLOCK = 64
_DIED_AWAY = 1e-7


class Responses(NamedTuple):
    sums: Floats
    peaks: Floats
    horizon: int


def orbit(rows: Floats, step: Floats, count: int) -> Floats:
    """Return rows·stepᵏ for each k below `count`, along a new first axis."""
    found = rows[None]
    while len(found) < count:
        found, step = np.concatenate([found, found[: count - len(found)] @ step]), step @ step
    return found[:count]


def running_sums(terms: Floats) -> Floats:
    """Entry k is the sum of the first k terms."""
    return np.concatenate([np.zeros((1, *terms.shape[1:])), terms.cumsum(axis=0)])


def responses(step: Floats, outputs: Floats, pushes: Floats) -> Responses:
    """Bound the sum and the largest of |outputs·Λᵏ·pushes| over all k, entry by entry."""
    if not np.isfinite(step).all():
        raise Unproved(BEYOND_MEASURE)
    radius = np.abs(np.linalg.eigvals(step)).max()
    if radius < _DIED_AWAY ** (1 / MOST_TICKS):
        block = orbit(outputs, step, _BLOCK).reshape(-1, len(step))
        stride, power = np.linalg.matrix_power(step, _BLOCK), np.eye(len(step))
        columns = np.hstack([pushes, power])
        sums, peaks = np.zeros((2, len(outputs), columns.shape[1]))
        for horizon in range(_BLOCK, MOST_TICKS + 1, _BLOCK):
            sizes = np.abs(block @ (power @ columns)).reshape(_BLOCK, len(outputs), -1)
            sums, peaks = sums + sizes.sum(axis=0), np.maximum(peaks, sizes.max(axis=0))
            power = power @ stride
            if (left := np.linalg.norm(power, np.inf)) < _DIED_AWAY:
                count = pushes.shape[1]
                reach = sums[:, count:].sum(axis=1) / (1 - left)
                tails = np.outer(reach, np.abs(power @ pushes).max(axis=0))
                return Responses(sums[:, :count] + tails, peaks[:, :count] + tails, horizon)
    if radius >= 1:
        raise Unproved("a follower's loop is unstable: raise controller.R, or shorten the period")
    raise Unproved(
        f"an error takes over {MOST_TICKS:,} ticks to decay: lengthen controller.period, or "
        "give every state a weight in controller.Q"
    )
