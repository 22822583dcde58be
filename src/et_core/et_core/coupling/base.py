"""What every coupling offers, over a group of followers with one row each."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from et_core.arrays import Bools, Floats, Ints
from et_core.broadcasts import Broadcasts
from et_core.config import Robot, Shared
from et_core.formation.body import Body
from et_core.formation.governor import Governor
from et_core.links import Links
from et_core.rows import OwnRows
from et_core.schedule import Schedule
from et_core.supervisor import Supervisor
from et_core.track.value import Track


class Group(NamedTuple):
    """The other parts of a group of followers."""

    own: OwnRows
    links: Links
    supervisor: Supervisor
    schedule: Schedule


class Told(NamedTuple):
    """The part of some followers' broadcasts that depends on their coupling."""

    leader_x: Floats
    leader_u: Floats
    place: Floats | None = None
    track: Track | None = None
    #: Who stands in its place behind a leader at rest.
    resting: Bools | None = None


class Coupling(ABC):
    """Turns what is heard on the links into z, and z into the input u."""

    #: Whether a follower broadcasts its state before it engages, because its neighbours need it.
    handshake = True

    def __init__(self, shared: Shared, robots: Sequence[Robot], group: Group) -> None:
        self._shared, self._n = shared, shared.states
        self._own, self._links, self._supervisor, self._schedule = group
        self._gain = self._own.matrices(lambda each: -each.K)
        #: (followers, p): the input to apply.
        self.u: Floats = self._own.safe_input.copy()
        #: Limits u as the last step, for robots that have limits or a base to steer.
        self.governor: Governor | None = None
        if shared.formation:
            self.governor = Governor(
                shared, robots, Body(shared.A, shared.B, shared.formation.axes)
            )
        #: Which way each follower faces. With a governor, set it before a tick if it is known.
        self.headings: Floats | None = None

    @abstractmethod
    def hear(self, links: Ints, heard: Broadcasts, x: Floats) -> None:
        """Take in one broadcast for each of `links`. The followers are at `x`."""

    @abstractmethod
    def advance(self, now: int) -> None:
        """Predict what was heard up to this tick."""

    @abstractmethod
    def rewire(self, now: int) -> int:
        """Use the links that the supervisor has just found usable. Returns when to call again."""

    def own_state(self, x: Floats) -> Floats:
        """Return the states to act on, given those from the sensors."""
        return x

    @abstractmethod
    def steer(self, x: Floats, acting: Floats | None) -> Floats:
        """Return z, and set what changes of u at every tick. `acting` is the lagging input."""

    def calm(self, x: Floats) -> bool:
        """A shortcut: True only if `events` would find no one."""
        return True

    def events(self, x: Floats) -> tuple[Bools, Ints] | None:
        """Return who has an event besides the law's, and each one's reason."""
        return None

    def update(self, who: Ints, z: Floats) -> None:  # noqa: B027 (an optional hook)
        """Note that these followers, whose z is given, have just engaged or had an event."""

    @abstractmethod
    def tell(self, who: Ints, x: Floats) -> Told:
        """Return the coupling's part of these followers' broadcasts. Their states are `x`."""

    def soften(self, factor: float) -> None:
        """Multiply the designed gain K by `factor` from now on."""
        self._gain = self._own.matrices(lambda each: -factor * each.K)

    def hinderers(self, follower: int) -> list[int]:
        """Return the `Sightings` columns of the robots that keep a follower from its place."""
        return []

    def _apply(self, u: Floats) -> None:
        """Set the inputs of the followers that are engaged. The others get the safe command."""
        supervisor = self._supervisor
        settled = supervisor.settled
        self.u = u if settled else np.where(supervisor.engaged[:, None], u, self._own.safe_input)
