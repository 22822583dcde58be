"""Steer at every tick to a place on the leader's track, and pass that track on."""

from collections.abc import Sequence

import numpy as np

from et_core.arrays import Floats, row_dots
from et_core.config import Robot, Shared
from et_core.coupling.base import Group
from et_core.coupling.staged import Staged
from et_core.stamps import NEVER


class ToLeader(Staged):
    """z is the place less the follower's state, and u = v − Kz + K_a(v − a).

    v is the input that moves the place, and a is the one that the lagging actuator has reached.
    """

    def __init__(self, shared: Shared, robots: Sequence[Robot], group: Group) -> None:
        super().__init__(shared, robots, group)
        self.handshake = shared.placed
        self._actuator_gain = None
        if self._own.any(lambda own: own.actuator_gain):
            none = np.zeros((shared.inputs, shared.inputs))
            self._actuator_gain = self._own.matrices(lambda own: own.actuator_gain, none)

    def _feedback(self) -> tuple[Floats, Floats]:
        aim, error = self._aim()
        forward = aim[:, self._n :]
        u = self._gain.times(error) + forward
        if self._acting is not None and self._actuator_gain is not None:
            u += self._actuator_gain.times(forward - self._acting)
        return self._error, u

    def _aim(self) -> tuple[Floats, Floats]:
        """Return the target rows and the errors. A robot far behind aims along the trail."""
        tracks, trail = self._tracks, self._tracks.trail
        if trail is None:
            return self._place, self._error
        errors = self._error[:, self._positions]
        far = (row_dots(errors, errors) > trail.spacing**2) & (tracks.stamps != NEVER)
        if not np.count_nonzero(far):
            return self._place, self._error
        rows = np.hstack([self._x, self.u])
        on_the_way = self._places.rows(self._places.on_the_way(tracks.due, trail, rows), trail)
        aim = np.where(far[:, None], on_the_way, self._place)
        return aim, self._error + (aim - self._place)[:, : self._n]
