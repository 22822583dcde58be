"""From the errors that trials show to the highest threshold that can be trusted."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from et_core.arrays import Floats

#: For what the simulator leaves out, such as ticks that are not in step.
LEAST_MARGIN = 1.06
_WORTH_A_STEP = 0.98


@dataclass(frozen=True)
class Finding:
    """The goal is met if `excess` is at most 1."""

    threshold: float
    excess: float
    cost: float

    def beats(self, other: "Finding") -> bool:
        if max(self.excess, other.excess) > 1:
            return self.excess <= 1 or self.excess < _WORTH_A_STEP * other.excess
        return self.cost < _WORTH_A_STEP * other.cost


def unlikely(errors: Floats, deviations: float) -> Floats:
    """From errors (rising thresholds, seeds, stretches), one each that a run will seldom pass."""
    worst = errors.max(axis=2)
    with np.errstate(invalid="ignore", divide="ignore"):
        mean = worst.mean(axis=1)
        own = np.nan_to_num(worst.std(axis=1, ddof=1) / mean)
        # A dozen seeds say little of the spread, so the thresholds on either side have a say.
        spread = np.sqrt(np.convolve(np.pad(own**2, 1, "edge"), [1, 2, 1], "valid") / 4)
        bound: Floats = np.fmax(mean * (1 + deviations * spread), LEAST_MARGIN * worst.max(axis=1))
    return bound


def crossing(thresholds: Sequence[float], excess: Floats, costs: Floats) -> Finding:
    """Where the error first passes the goal as the threshold rises. Past there it may be luck."""
    first = int(np.argmax(excess <= 1) if (excess <= 1).any() else excess.argmin())
    over = first + np.flatnonzero(excess[first:] > 1)
    if not len(over) or over[0] == first or not math.isfinite(excess[over[0]]):
        at = max(over[0] - 1, first) if len(over) else len(excess) - 1
        return Finding(thresholds[at], float(excess[at]), float(costs[at]))
    pair = slice(over[0] - 1, over[0] + 1)
    threshold, cost = (
        math.exp(np.interp(1, excess[pair], np.log(values[pair]))) for values in (thresholds, costs)
    )
    return Finding(threshold, 1.0, cost)
