"""Steer by the neighbours' own states, and hold the input between events, as the paper does."""

from collections.abc import Sequence

import numpy as np

from et_core.arrays import Bools, Floats, Ints, stacked
from et_core.broadcasts import Broadcasts, Reason
from et_core.config import Robot, Shared
from et_core.coupling.base import Coupling
from et_core.forecast import Drift
from et_core.links import Links
from et_core.supervisor import Supervisor


class ToNeighbours(Coupling):
    """z_i = Σ_j [(x̂_j − d_j) − (x_i − d_i)] over the usable neighbours j, the leader among them.

    At an event u = v − Kz, where v is the leader's input plus the one that holds the offset d.
    A new input of the leader's is an event too, unless the follower goes by the clock.
    """

    handshake = True

    def __init__(
        self, shared: Shared, robots: Sequence[Robot], links: Links, supervisor: Supervisor
    ) -> None:
        super().__init__(shared, robots, links, supervisor)
        self._open_loop = shared.feedback == "model"
        self._link_offset = stacked(
            ((robot.neighbour_offsets, len(robot.neighbours)) for robot in robots), shared.states
        )
        self._link_holding = -self._link_offset @ (np.linalg.pinv(shared.B) @ shared.A).T
        self._in_formation = bool(self._offset.any() or self._link_offset.any())
        self._drift = Drift(shared, robots)
        self._untimed = np.array([robot.interval is None for robot in robots])
        # The leader's input on each link, and as it was at each follower's last event.
        self._link_leader_u = np.zeros((links.count, shared.inputs))
        self._used_leader_u = np.zeros_like(self.leader_u)
        self._outdated: Bools = np.zeros(len(robots), bool)
        self._any_outdated = False

    def rewire(self, now: int) -> int:
        links, supervisor = self._links, self._supervisor
        again = super().rewire(now)
        if self._shared.driven:
            expiry = links.leader_stamp + self._input_timeout
            links.choose(links.freshest(supervisor.usable & (expiry >= now)))
            self.leader_u = links.total(self._link_leader_u)
            self._note_outdated()
            again = int(expiry.min(initial=again - 1, where=expiry >= now)) + 1
        links.choose(supervisor.usable)
        self._degree = links.total(np.ones((links.count, self._n)))
        self._formation = self._degree * self._offset - links.total(self._link_offset)
        self._followed = supervisor.running & ~supervisor.cut_off
        return again

    def own_state(self, x: Floats) -> Floats:
        if not self._open_loop:
            return x
        supervisor, expected = self._supervisor, self._expected()
        return (
            expected if supervisor.settled else np.where(supervisor.engaged[:, None], expected, x)
        )

    def steer(self, x: Floats, acting: Floats | None) -> Floats:
        links = self._links
        z: Floats = links.total(self.forecast.rows[: links.count])[:, : self._n] - self._degree * x
        if self._in_formation:
            z += self._formation
        return z

    def calm(self, x: Floats) -> bool:
        drift = self._drift
        return not self._any_outdated and (not drift.watched or drift.calm(x - self._expected()))

    def events(self, x: Floats) -> tuple[Bools, Ints] | None:
        if not (self._drift.watched or self._any_outdated):
            return None
        strayed = self._drift.passed(x - self._expected()) & self._followed
        return strayed | self._outdated, np.where(self._outdated, Reason.RELAY, Reason.DRIFT)

    def update(self, who: Ints, z: Floats) -> None:
        forward = self._holding.take(who, 0)
        if self._shared.driven:
            self._used_leader_u[who] = self.leader_u[who]
            self._note_outdated()
            forward += self.leader_u[who]
        self.u[who] = self._own.saturate(self._gain.times(z, who) + forward, who)

    def tell(self, who: Ints, x: Floats, z: Floats) -> Floats:
        self.forecast.rows[self._links.count + who] = np.hstack([x, self.u.take(who, 0)])
        return x[:, :0]

    def _expected(self) -> Floats:
        return self.forecast.rows[self._links.count :, : self._n]

    def _note_outdated(self) -> None:
        changed = (self.leader_u != self._used_leader_u).any(axis=1)
        self._outdated = changed & self._untimed & self._supervisor.engaged
        self._any_outdated = bool(self._outdated.any())

    def _told(self, heard: Broadcasts) -> Floats:
        return np.concatenate([heard.x, heard.u], axis=1)

    def _expiry(self) -> Ints:
        return self._links.stamp + self._input_timeout

    def _wanted_angles(self, links: Ints, x: Floats, angle: int) -> Floats:
        listeners = self._links.listener[links]
        wanted: Floats = (
            x[listeners, angle] - self._offset[listeners, angle] + self._link_offset[links, angle]
        )
        return wanted

    def _believed(self, links: Ints, heard: Broadcasts, age: float, rows: Floats) -> Floats:
        if self._shared.driven:
            self._link_leader_u[links] = heard.leader_u
        if not self._open_loop:
            return rows
        # The paper's Section 5: after the handshake, z only says which input took over.
        who = self._links.listener.take(links)
        wanted = self._gain.times(heard.z, who) + self._link_holding.take(links, 0)
        u = self._own.saturate(wanted, who)
        forecast = self.forecast
        switched = forecast.predictor.switch_input(forecast.rows.take(links, 0), u, age)
        introducing = (heard.reason <= Reason.ENGAGE) | ~self._supervisor.usable.take(links)
        return np.where(introducing[:, None], rows, switched)
