"""The paper's coupling, for robots that have limits or a base to steer."""

from collections.abc import Sequence

import numpy as np

from et_core.arrays import Floats, Ints
from et_core.config import Robot, Shared
from et_core.coupling.base import Group
from et_core.coupling.neighbours import ToNeighbours
from et_core.formation.governor import Scene


class ToNeighboursWithinLimits(ToNeighbours):
    """The law's input is held between events, and the governor limits it at every tick.

    The broadcasts are the same as without limits. A follower estimates its place as the mean of
    the places that its neighbours' states imply.
    """

    def __init__(self, shared: Shared, robots: Sequence[Robot], group: Group) -> None:
        super().__init__(shared, robots, group)
        self._held = np.zeros_like(self.u)

    def steer(self, x: Floats, acting: Floats | None) -> Floats:
        z = super().steer(x, acting)
        self._x, self._acting = x, acting
        self._place = np.hstack([x + z / self._degree.clip(1), self.leader_u + self._holding])
        self._apply(self._governed())
        return z

    def update(self, who: Ints, z: Floats) -> None:
        if len(who):
            self._held[who] = self.wanted(who, z)
            self.u[who] = self._governed()[who]

    def _governed(self) -> Floats:
        assert self.governor is not None
        now = self.forecast.time
        scene = Scene(self._place, self._place, self.headings, None)
        return self.governor.inputs(now, np.hstack([self._x, self._held]), self._acting, scene)
