"""Steer at every tick to an estimate of the leader, and pass that estimate on."""

from collections.abc import Sequence

import numpy as np

from et_core.arrays import Floats, Ints
from et_core.broadcasts import Broadcasts
from et_core.config import Robot, Shared
from et_core.coupling.base import Coupling
from et_core.links import Links
from et_core.supervisor import Supervisor


class ToLeader(Coupling):
    """z_i = x̂_0 + d_i − x_i, from the one link with the freshest leader data.

    u = v − Kz + K_a(v − a), where v is the leader's input plus the one that holds the offset d,
    and a is the input that the lagging actuator has reached.
    """

    handshake = False

    def __init__(
        self, shared: Shared, robots: Sequence[Robot], links: Links, supervisor: Supervisor
    ) -> None:
        super().__init__(shared, robots, links, supervisor)
        self._feeds_forward = self._shared.driven or bool(self._holding.any())
        self._actuator_gain = None
        if self._own.any(lambda own: own.actuator_gain):
            none = np.zeros((shared.inputs, shared.inputs))
            self._actuator_gain = self._own.matrices(lambda own: own.actuator_gain, none)

    def rewire(self, now: int) -> int:
        self._links.choose(self._links.freshest(self._supervisor.usable))
        self._heard = self._links.total(np.ones((self._links.count, 1)))
        return super().rewire(now)

    def steer(self, x: Floats, acting: Floats | None) -> Floats:
        supervisor, n = self._supervisor, self._n
        leader = self._links.total(self.forecast.rows[: self._links.count])
        z: Floats = leader[:, :n] - x + self._offset
        if not supervisor.settled:
            z *= self._heard
        u = self._gain.times(z)
        self.leader_u = leader[:, n:]
        forward = self.leader_u + self._holding if self._feeds_forward else 0.0
        if self._feeds_forward:
            u += forward
        if acting is not None and self._actuator_gain is not None:
            u += self._actuator_gain.times(forward - acting)
        self.u = self._own.saturate(u)
        if not supervisor.settled:
            self.u = np.where(supervisor.engaged[:, None], self.u, self._own.safe_input)
        return z

    def tell(self, who: Ints, x: Floats, z: Floats) -> Floats:
        return z.take(who, 0) + x - self._offset.take(who, 0)

    def _told(self, heard: Broadcasts) -> Floats:
        u = heard.leader_u if self._shared.driven else np.zeros_like(heard.u)
        return np.concatenate([heard.leader_x, u], axis=1)

    def _expiry(self) -> Ints:
        return self._links.leader_stamp + self._input_timeout

    def _wanted_angles(self, links: Ints, x: Floats, angle: int) -> Floats:
        listeners = self._links.listener[links]
        wanted: Floats = x[listeners, angle] - self._offset[listeners, angle]
        return wanted
