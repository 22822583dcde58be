"""Which way to draw a base that is known only from its broadcasts, which carry no heading."""

import math

import numpy as np

from et_core.arrays import Floats
from et_scenario.formation import axes_of, start_headings
from et_scenario.model import Scenario

_LEAST_TRAVEL = 0.1  # Metres. Over less, noise would decide the direction.


class GuessedHeadings:
    """Points a base along its path if it cannot move sideways. Others keep their first heading."""

    def __init__(self, scenario: Scenario) -> None:
        self._plane = list(axes_of(scenario)[:2])
        self._holonomic = [scenario.interfaces[n].drive.kind.holonomic for n in scenario.names]
        self._headings = start_headings(scenario).astype(float)
        self._last: dict[int, Floats] = {}

    def at(self, robot: int, state: Floats) -> float:
        """Take a robot's next state, and return its heading."""
        point = state[self._plane]
        if not self._holonomic[robot] and np.isfinite(point).all():
            x, y = point - self._last.setdefault(robot, point)
            if math.hypot(x, y) > _LEAST_TRAVEL:
                self._last[robot] = point
                # More than a quarter turn at once means that it is backing up.
                turn = math.remainder(math.atan2(y, x) - self._headings[robot], math.pi)
                self._headings[robot] += turn
        return float(self._headings[robot])
