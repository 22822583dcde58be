"""The paper's coupling, for places that turn, change shape or keep apart."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from et_core.arrays import Bools, Floats, Ints, wrap_angles
from et_core.broadcasts import Broadcasts, Reason
from et_core.config import Robot, Shared
from et_core.coupling.base import Group, Told
from et_core.coupling.neighbours import ToNeighbours
from et_core.coupling.staged import Staged
from et_core.formation.settings import NO_FORMATION


class ToPlaces(Staged):
    """Runs an inner `ToNeighbours` on each robot's error from its place, and not on its state.

    For the inner coupling, the leader stands at zero and no robot has an offset. At every tick,
    the input that moves the place is added to the inner coupling's input.
    """

    def __init__(self, shared: Shared, robots: Sequence[Robot], group: Group) -> None:
        super().__init__(shared, robots, group)
        plain = replace(shared, driven=False, formation=NO_FORMATION)
        centred = [
            replace(r, offset=None, neighbour_offsets=None, feedforward=None) for r in robots
        ]
        self._inner = ToNeighbours(plain, centred, group)
        self._held = np.zeros_like(self.u)
        self._untimed = np.array([robot.interval is None for robot in robots])

    def hear(self, links: Ints, heard: Broadcasts, x: Floats) -> None:
        assert heard.place is not None
        astray = np.hstack([heard.x, heard.u]) - heard.place
        wrap_angles(astray, self._shared.angles)
        relative = replace(heard, x=astray[:, : self._n], u=astray[:, self._n :])
        self._inner.hear(links, relative, 0 * x)
        super().hear(links, heard, x)

    def advance(self, now: int) -> None:
        self._inner.advance(now)
        super().advance(now)

    def rewire(self, now: int) -> int:
        self._held[~self._supervisor.engaged] = 0
        return min(super().rewire(now), self._inner.rewire(now))

    def calm(self, x: Floats) -> bool:
        return not np.count_nonzero(self._due(x)) and self._inner.calm(-self._error)

    def events(self, x: Floats) -> tuple[Bools, Ints] | None:
        strayed = (self._inner.events(-self._error) or (False,))[0]
        return self._due(x) | strayed, np.where(self._relays(), Reason.RELAY, Reason.DRIFT)

    def update(self, who: Ints, z: Floats) -> None:
        if len(who):
            self._held[who] = self._inner.wanted(who, z)
            self.u[who] = self._limited(self._held + self._place[:, self._n :])[who]

    def tell(self, who: Ints, x: Floats) -> Told:
        self._inner.u[who] = self.u.take(who, 0) - self._place[who, self._n :]
        self._inner.tell(who, -self._error.take(who, 0))
        return super().tell(who, x)

    def soften(self, factor: float) -> None:
        self._inner.soften(factor)

    def _feedback(self) -> tuple[Floats, Floats]:
        return self._inner.steer(-self._error, None), self._held + self._place[:, self._n :]

    def _relays(self) -> Bools:
        relays: Bools = self._has_fresher_track() & self._untimed
        return relays

    def _due(self, x: Floats) -> Bools:
        """Return who must broadcast its own position, or pass on news of the leader."""
        return self._announces(x) | self._relays() & self._supervisor.engaged
