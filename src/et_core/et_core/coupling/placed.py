"""Steer to a place that moves with a guide, by either coupling, and within the robot's limits."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from et_core.arrays import Bools, Floats, Ints, wrap_angles
from et_core.broadcasts import Broadcasts, Reason
from et_core.config import Robot, Shared
from et_core.coupling.base import Coupling
from et_core.coupling.neighbours import ToNeighbours
from et_core.coupling.relay import ToLeader
from et_core.forecast import Forecast
from et_core.formation import guide
from et_core.formation.barrier import Announcer
from et_core.formation.governor import Governor, Scene
from et_core.formation.places import Places
from et_core.formation.settings import FLEET
from et_core.links import Links
from et_core.rows import OwnRows
from et_core.stamps import FOREVER, NEVER, SECOND
from et_core.supervisor import Supervisor

_HEARTBEATS_BELIEVED = 2  # Of a guide's acceleration, where there is no `input_timeout`.


class ToPlaces:
    """Does a `Coupling`'s work through one that sees only how far each robot is from its place.

    To that one the leader stands at zero and no one has an offset. The input that moves the place
    is added to what it asks for at every tick, and the governor has the last word.
    """

    handshake = True

    def __init__(
        self, shared: Shared, robots: Sequence[Robot], links: Links, supervisor: Supervisor
    ) -> None:
        self._shared, self._n, count = shared, shared.states, len(robots)
        self._links, self._supervisor, formation = links, supervisor, shared.formation
        self._own = own = OwnRows(shared, robots)
        plain = replace(shared, driven=False)
        free = {
            each: replace(each, max_input=None, safe_command=None)
            for each in {robot.own or shared for robot in robots}
        }
        centred = [
            replace(
                r, offset=None, neighbour_offsets=None, feedforward=None, own=free[r.own or shared]
            )
            for r in robots
        ]
        kind = ToLeader if shared.relays else ToNeighbours
        self._inner: Coupling = kind(plain, centred, links, supervisor)
        offsets = np.concatenate([robot.offsets_by_shape(shared) for robot in robots])
        self._places = Places(formation, shared.A, shared.B, offsets)
        self.governor = Governor(shared, robots, self._places.body)
        self._announcer = Announcer(own, self._places.body)
        # What each follower knows of the leader, and the leader's stamps of that and of its word.
        self._leader = Forecast(shared, count)
        self._guides = np.zeros((count, guide.guide_size(formation)))
        self._stamps, self._passed_on = np.full((2, count), NEVER)
        self._believed = own.durations(
            lambda each: each.input_timeout or _HEARTBEATS_BELIEVED * shared.heartbeat or None
        )
        self._prompt = np.array([robot.interval is None for robot in robots])
        self._place: Floats = np.zeros_like(self._leader.rows)
        self._x = self._astray = self._place[:, : self._n]
        self._acting: Floats | None = None
        self.forecast = self._inner.forecast
        self.u: Floats = own.safe_input.copy()
        #: Which way each follower faces, if its sensor says.
        self.headings: Floats | None = None

    @property
    def leader_u(self) -> Floats:
        return self._leader.rows[:, self._n :]

    def hear(self, links: Ints, heard: Broadcasts, x: Floats) -> None:
        n, width = self._n, self._place.shape[1]
        assert heard.formation is not None
        rows, places = np.hstack([heard.x, heard.u]), heard.formation[:, :width]
        if barrier := self.governor.barrier:
            following = ~heard.cut_off & (heard.leader_stamp != NEVER)
            barrier.hear(links, heard.stamp, rows, places, following)
        astray = rows - places
        wrap_angles(astray, self._shared.angles)
        relative = replace(heard, x=astray[:, :n], u=astray[:, n:], leader_x=0 * heard.x)
        self._inner.hear(links, relative, 0 * x)
        self._learn(self._links.listener[links], heard)

    def rewire(self, now: int) -> int:
        expiry = self._stamps + self._believed
        old = expiry < now
        self._leader.rows[old, self._n :] = 0
        if self._shared.formation.frame != FLEET:
            self._guides[old, guide.ACCELERATION] = 0
        again = int(expiry.min(initial=FOREVER, where=expiry >= now)) + 1
        return min(again, self._inner.rewire(now))

    def own_state(self, x: Floats) -> Floats:
        return x

    def steer(self, x: Floats, acting: Floats | None) -> Floats:
        n, now, leader = self._n, self.forecast.time, self._leader
        guide.advance(self._shared.formation, self._guides, leader.seconds_to(now))
        leader.advance(now)
        place = self._place = self._places.rows(leader.rows, self._guides)
        if not self._supervisor.settled:  # One that knows of no place must not seem far from it.
            place[self._stamps == NEVER, :n] = x[self._stamps == NEVER]
        self._x, self._acting, self._astray = x, acting, x - place[:, :n]
        wrap_angles(self._astray, self._shared.angles)
        z = self._inner.steer(self._astray, None if acting is None else acting - place[:, n:])
        self.u = self._governed()
        if not self._supervisor.settled:
            self.u = np.where(self._supervisor.engaged[:, None], self.u, self._own.safe_input)
        return z

    def calm(self, x: Floats) -> bool:
        return not np.count_nonzero(self._due(x)) and self._inner.calm(self._astray)

    def events(self, x: Floats) -> tuple[Bools, Ints] | None:
        strayed = (self._inner.events(self._astray) or (False,))[0]
        return self._due(x) | strayed, np.where(self._fresh(), Reason.RELAY, Reason.DRIFT)

    def update(self, who: Ints, z: Floats) -> None:
        if not self._shared.relays and len(who):
            self._inner.update(who, z)
            self.u[who] = self._governed()[who]

    def tell(self, who: Ints, x: Floats, z: Floats) -> Floats:
        n, rows = self._n, np.hstack([x, self.u.take(who, 0)])
        self._announcer.spoke(who, self.forecast.time, rows)
        self._passed_on[who] = self._stamps[who]
        astray = np.hstack([self._astray.take(who, 0), rows[:, n:] - self._place[who, n:]])
        self.forecast.rows[self._links.count + who] = astray
        return self._leader.rows[who, :n]

    def formation(self, who: Ints) -> Floats:
        """Return the `formation` of these followers' broadcasts: the place, and the guide."""
        return np.hstack([self._place.take(who, 0), self._guides.take(who, 0)])

    def hinderers(self, follower: int) -> list[int]:
        """Return which neighbours keep a follower out of its place. The last is the leader."""
        barrier, axes = self.governor.barrier, list(self._shared.formation.axes)
        if not barrier or np.linalg.norm(self._astray[follower, axes]) < self._shared.tolerance:
            return []
        return np.flatnonzero(barrier.hindered[follower]).tolist()

    def _fresh(self) -> Bools:
        fresh: Bools = (self._stamps > self._passed_on) & self._prompt
        return fresh

    def _due(self, x: Floats) -> Bools:
        """Who has news of the leader, or of itself. A robot that brakes has that too."""
        moved = self._announcer.due(self.forecast.time, np.hstack([x, self.u]))
        return (moved | self._fresh() & self._supervisor.engaged) & self._supervisor.running

    def _governed(self) -> Floats:
        rows = np.hstack([self._x, self._inner.u + self._place[:, self._n :]])
        may_reverse = None
        if self.headings is not None:
            may_reverse = guide.may_reverse(self._shared.formation, self._guides, self.headings)
        scene = Scene(self._place, self._leader.rows, self.headings, may_reverse)
        return self.governor.inputs(self.forecast.time, rows, self._acting, scene)

    def _learn(self, listeners: Ints, heard: Broadcasts) -> None:
        """Keep the freshest word on the leader that each listener has had."""
        leader, stamps = self._leader, heard.leader_stamp
        new = np.flatnonzero((stamps > self._stamps[listeners]) & ~heard.cut_off)
        if not len(new):
            return
        new = new[np.argsort(stamps[new], kind="stable")]
        if leader.time == NEVER:
            leader.advance(heard.stamp)
        assert heard.formation is not None
        u = heard.leader_u if self._shared.driven else 0 * heard.u
        rows = np.hstack([heard.leader_x, u])[new]
        guides = heard.formation[new, rows.shape[1] :]
        if age := (leader.time - heard.stamp) / SECOND:
            rows = leader.predictor.flow(rows, age)
            guide.advance(self._shared.formation, guides, age)
        who = listeners[new]
        leader.rows[who], self._guides[who], self._stamps[who] = rows, guides, stamps[new]
