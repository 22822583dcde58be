"""What every law offers, over a group of followers with one row each."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from et_core.arrays import Bools, Floats, Ints
from et_core.broadcasts import Broadcasts, Reason
from et_core.config import Robot, Shared, Trigger
from et_core.stamps import NEVER, SECOND

_CALM_SPAN = SECOND // 10


@dataclass(frozen=True)
class Bound:
    """How stale a follower's held z can be after any tick, in the long run.

    With s the held z minus z, ‖s‖² ≤ relative·z'Yz + floor. If `by_product`, it is
    ‖z‖‖s‖ ≤ relative·‖z‖² + floor instead.
    """

    floor: float = 0.0
    relative: float = 0.0
    by_product: bool = False


class Law(ABC):
    """Decides, at each tick, which followers have an event, and declares what the design needs."""

    #: The fields of `Trigger` that the law needs.
    constants: ClassVar[tuple[str, ...]] = ()
    #: Whether followers pass on an estimate of the leader and steer to it at every tick,
    #: rather than pass on their own state and hold their input between events.
    relays: ClassVar[bool] = False
    #: What an event is called in a broadcast.
    reason: ClassVar[Reason] = Reason.TRIGGER
    #: Whether it broadcasts by the clock when it is given an `interval`.
    timed: ClassVar[bool] = False
    #: Whether the clock alone updates the input, which is then held for a whole `interval`.
    periodic: ClassVar[bool] = False
    needs_undirected: ClassVar[bool] = False
    #: Which of the paper's theorems gives its gain and its constants, if either does.
    theorem: ClassVar[int | None] = None
    #: Whether it reads K, Y and Q through `et_core.rows`, or not at all. If it reads them from
    #: `shared`, only fleets with the same gains are simulated together.
    own_gains: ClassVar[bool] = False

    def __init_subclass__(cls) -> None:
        """Keep a subclass that changes the rule from inheriting `bound` or `own_gains`."""
        if vars(cls).keys() & {"fires", "calm"} and "bound" not in vars(cls):
            cls.bound = staticmethod(Law.bound)  # type: ignore[method-assign]
        if "__init__" in vars(cls) and "own_gains" not in vars(cls):
            cls.own_gains = False

    @staticmethod
    def bound(shared: Shared, trigger: Trigger) -> Bound:
        """What `fires` guarantees of one follower. Without it there is no certificate."""
        raise NotImplementedError

    @classmethod
    def is_bounded(cls) -> bool:
        return cls.bound is not Law.bound

    @abstractmethod
    def __init__(self, shared: Shared, robots: Sequence[Robot]) -> None: ...

    @abstractmethod
    def fires(self, now: int, z: Floats, held: Floats, leader_stamp: Ints) -> Bools:
        """Return who has an event, given z now and as it was at each one's last event."""

    def calm(self, now: int, z: Floats, held: Floats, leader_stamp: Ints) -> bool:
        """An optional shortcut: True only if `fires` would find no one. It is then not called."""
        return False

    def hear(self, links: Ints, heard: Broadcasts) -> None:  # noqa: B027 (an optional hook)
        """Note a broadcast on each of these links, which are numbered as in `Links(robots)`."""

    def rewire(self, usable: Bools) -> None:  # noqa: B027
        """Note which links count towards z from now on."""

    def engaged(self, followers: Ints, now: int) -> None:  # noqa: B027
        """Note that these followers have just engaged."""

    def updated(self, followers: Ints, now: int, leader_stamp: Ints) -> None:  # noqa: B027
        """Note that these followers have just engaged or had an event."""


class DecayingLaw(Law):
    """A law whose threshold has the term ν·e^{−σt} + γ, with t counted from engagement."""

    def __init__(self, shared: Shared, robots: Sequence[Robot]) -> None:
        self._nu = constant(robots, "nu")
        self._gamma = constant(robots, "gamma")
        self._rate = -constant(robots, "sigma") / SECOND
        self._engaged_at = np.full(len(robots), np.iinfo(np.int64).max // 2)
        self._least, self._least_until = 0.0, NEVER

    def engaged(self, followers: Ints, now: int) -> None:
        self._engaged_at[followers] = now
        self._least_until = NEVER

    def least_floor(self, now: int, scale: Floats) -> float:
        """Return a lower bound on every follower's `scale` × `floor`. The floor only falls."""
        if now > self._least_until:
            self._least_until = now + _CALM_SPAN
            self._least = float((scale * self.floor(self._least_until)).min())
        return self._least

    def floor(self, now: int) -> Floats:
        elapsed = np.maximum(now - self._engaged_at, 0)
        floor: Floats = self._nu * np.exp(self._rate * elapsed) + self._gamma
        return floor


def constant(robots: Sequence[Robot], name: str) -> Floats:
    """Gather one trigger constant from every follower."""
    return np.array([getattr(robot.trigger, name) for robot in robots], float)
