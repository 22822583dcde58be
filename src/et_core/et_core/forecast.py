"""What listeners expect of robots between their broadcasts, and how wrong that has become."""

import math
from collections.abc import Sequence

import numpy as np

from et_core.arrays import Bools, Floats, row_dots, sum_of_squares
from et_core.config import Robot, Shared
from et_core.prediction import make_predictor
from et_core.rows import OwnRows
from et_core.stamps import NEVER, SECOND


class Forecast:
    """Rows [x, u] that move with their inputs held. One call moves them all."""

    def __init__(self, shared: Shared, count: int) -> None:
        self.predictor = make_predictor(shared.predictor, shared.A, shared.B)
        self.rows: Floats = np.zeros((count, shared.states + shared.inputs))
        self.time = NEVER

    def seconds_to(self, now: int) -> float:
        return 0.0 if self.time == NEVER else (now - self.time) / SECOND

    def advance(self, now: int) -> None:
        if now != self.time and self.time != NEVER:
            self.rows = self.predictor.flow(self.rows, (now - self.time) / SECOND)
        self.time = now


class Drift:
    """Tells which robots are further than their `drift` from what listeners predict.

    A gap is a row of the real state less the predicted one, or of [x, u] less its prediction.
    """

    def __init__(self, shared: Shared, robots: Sequence[Robot]) -> None:
        limits = np.array([math.inf if robot.drift is None else robot.drift for robot in robots])
        self._squared, self._least = limits**2, float(limits.min()) ** 2
        own, self._n = OwnRows(shared, robots), shared.states
        self._size, self._metric = shared.states + shared.inputs, None
        if own.any(lambda each: each.drift_metric):
            states_alone = np.diag(np.arange(self._size) < self._n)
            self._metric = own.matrices(lambda each: each.drift_metric, states_alone)
        self.watched = math.isfinite(self._least) and shared.feedback == "sensor"

    def calm(self, gaps: Floats) -> bool:
        """A shortcut: True only if `passed` would find no one."""
        return self._metric is None and not sum_of_squares(gaps) > self._least

    def passed(self, gaps: Floats) -> Bools:
        if self._metric is None:
            gaps = weighted = gaps[:, : self._n]
        else:
            if gaps.shape[1] < self._size:
                gaps = np.concatenate([gaps, np.zeros((len(gaps), self._size - self._n))], axis=1)
            weighted = self._metric.times(gaps)
        passed: Bools = row_dots(weighted, gaps) > self._squared
        return passed
