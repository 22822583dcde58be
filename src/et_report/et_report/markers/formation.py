"""A running formation's places, from the leader's last broadcast."""

from typing import Any

import numpy as np

from et_core.arrays import Floats
from et_core.formation import guide
from et_core.formation.places import Places
from et_core.message import HUGE
from et_core.stamps import SECOND
from et_scenario.formation import geometry
from et_scenario.model import Scenario

_LONGEST_GUESS = 2.0  # Seconds for which a guide is carried forward.


def guide_of(scenario: Scenario, broadcast: Any) -> Floats | None:
    """Return the guide in a broadcast, if it has one that can be this scenario's."""
    row = np.array(broadcast.formation[sum(scenario.plant.B.shape) :], float)
    if len(row) < guide.POSE.start or not np.abs(row).max() < HUGE:
        return None
    shapes = range(len(scenario.graph.shapes) + 1)
    return row if row[guide.LEFT] in shapes and row[guide.TAKEN] in shapes else None


class ToldPlaces:
    """They are where the followers are told to be, so a viewer may join late."""

    def __init__(self, scenario: Scenario) -> None:
        plant, self._scenario, self._formation = scenario.plant, scenario, geometry(scenario)
        self._places = Places(self._formation, plant.A, plant.B, scenario.graph.offsets_by_shape)
        self._guide: Floats | None = None
        self._stamp = 0

    def hear(self, broadcast: Any) -> None:
        """Take one of the leader's."""
        row = guide_of(self._scenario, broadcast)
        if row is not None and len(row) == guide.guide_size(self._formation):
            self._guide, self._stamp = row, broadcast.stamp.sec * SECOND + broadcast.stamp.nanosec

    def offsets(self, leader: Floats, stamp: int) -> Floats:
        """Return each place less the `leader`'s state at `stamp`, as (N + 1, n)."""
        (n, p), count = self._scenario.plant.B.shape, len(self._scenario.graph.followers)
        if self._guide is None or not np.isfinite(leader).all():
            return np.full((count + 1, n), np.nan)
        guides = np.tile(self._guide, (count, 1))
        seconds = min(max(stamp - self._stamp, 0) / SECOND, _LONGEST_GUESS)
        guide.advance(self._formation, guides, seconds)
        rows = self._places.rows(np.tile(np.pad(leader, (0, p)), (count, 1)), guides)
        return np.pad(rows[:, :n] - leader, ((1, 0), (0, 0)))
