"""Steer by the neighbours' own states, and hold the input between events, as the paper does."""

import math
from collections.abc import Sequence

import numpy as np

from et_core.arrays import Bools, Floats, Ints, stacked
from et_core.broadcasts import Broadcasts, Reason
from et_core.config import Robot, Shared
from et_core.coupling.base import Coupling, Group, Told
from et_core.forecast import Drift, Forecast
from et_core.stamps import FOREVER, SECOND


class ToNeighbours(Coupling):
    """z_i = Σ_j [(x̂_j − d_j) − (x_i − d_i)] over the usable neighbours j, the leader among them.

    At an event u = v − Kz, where v is the leader's input plus the one that holds the offset d.
    A change of the leader's input is an event too, unless the follower has an `interval`.
    """

    def __init__(self, shared: Shared, robots: Sequence[Robot], group: Group) -> None:
        super().__init__(shared, robots, group)
        links, own = self._links, self._own
        self._offset = stacked(((robot.offset, 1) for robot in robots), shared.states)
        self._holding = stacked(((robot.feedforward, 1) for robot in robots), shared.inputs)
        self._inputs_expire = own.any(lambda each: each.input_timeout)
        self._input_timeout = own.durations(lambda each: each.input_timeout)[links.listener]
        #: First a row for each link's sender, then what listeners predict for each follower.
        self.forecast = Forecast(shared, links.count + len(robots))
        #: (followers, p): the leader's input, as each follower knows it.
        self.leader_u: Floats = np.zeros_like(self.u)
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

    def hear(self, links: Ints, heard: Broadcasts, x: Floats) -> None:
        forecast = self.forecast
        if heard.stamp > forecast.time:
            forecast.advance(heard.stamp)
        rows = np.concatenate([heard.x, heard.u], axis=1)
        if age := (forecast.time - heard.stamp) / SECOND:
            if self._inputs_expire:
                rows[self._expiry().take(links) < forecast.time, self._n :] = 0
            rows = forecast.predictor.flow(rows, age)
        rows = self._believed(links, heard, age, rows)
        for angle in self._shared.angles:
            apart = rows[:, angle] - self._wanted_angles(links, x, angle)
            rows[:, angle] -= math.tau * np.round(apart / math.tau)
        forecast.rows[links] = rows

    def advance(self, now: int) -> None:
        self.forecast.advance(now)

    def rewire(self, now: int) -> int:
        links, supervisor, again = self._links, self._supervisor, FOREVER
        heard = self.forecast.rows[: links.count]
        heard[~supervisor.usable] = 0  # An unused prediction could grow without bound.
        if self._inputs_expire:  # A held input would carry a prediction away for ever.
            expiry = self._expiry()
            heard[expiry < now, self._n :] = 0
            again = int(expiry.min(initial=FOREVER, where=expiry >= now)) + 1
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
        self.u[who] = self._own.saturate(self.wanted(who, z), who)

    def wanted(self, who: Ints, z: Floats) -> Floats:
        """Return the inputs that the law asks of these followers at an event, with no limit."""
        forward = self._holding.take(who, 0)
        if self._shared.driven:
            self._used_leader_u[who] = self.leader_u[who]
            self._note_outdated()
            forward += self.leader_u[who]
        return self._gain.times(z, who) + forward

    def tell(self, who: Ints, x: Floats) -> Told:
        self.forecast.rows[self._links.count + who] = np.hstack([x, self.u.take(who, 0)])
        return Told(x[:, :0], self.leader_u.take(who, 0))

    def _expected(self) -> Floats:
        return self.forecast.rows[self._links.count :, : self._n]

    def _note_outdated(self) -> None:
        changed = (self.leader_u != self._used_leader_u).any(axis=1)
        self._outdated = changed & self._untimed & self._supervisor.engaged
        self._any_outdated = bool(self._outdated.any())

    def _expiry(self) -> Ints:
        """Return the time until which the input in each link's row is believed."""
        return self._links.stamp + self._input_timeout

    def _wanted_angles(self, links: Ints, x: Floats, angle: int) -> Floats:
        """Return the angle that each sender would have if its listener were in its place."""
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
