"""What both couplings offer, over a group of followers with one row each."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import ClassVar

import numpy as np

from et_core.arrays import Bools, Floats, Ints, stacked
from et_core.broadcasts import Broadcasts
from et_core.config import Robot, Shared
from et_core.forecast import Forecast
from et_core.links import Links
from et_core.rows import OwnRows
from et_core.stamps import FOREVER, SECOND
from et_core.supervisor import Supervisor


class Coupling(ABC):
    """Turns what is heard on the links into z, and z into the input u."""

    #: Whether a follower tells of itself before it engages, since its neighbours wait for that.
    handshake: ClassVar[bool]

    def __init__(
        self, shared: Shared, robots: Sequence[Robot], links: Links, supervisor: Supervisor
    ) -> None:
        self._shared, self._n = shared, shared.states
        self._links, self._supervisor = links, supervisor
        self._offset = stacked(((robot.offset, 1) for robot in robots), shared.states)
        self._holding = stacked(((robot.feedforward, 1) for robot in robots), shared.inputs)
        self._own = own = OwnRows(shared, robots)
        self._gain = own.matrices(lambda each: -each.K)
        self._inputs_expire = own.any(lambda each: each.input_timeout)
        self._input_timeout = own.durations(lambda each: each.input_timeout)[links.listener]
        #: First a row for what each link tells of, then what listeners predict for each follower.
        self.forecast = Forecast(shared, links.count + len(robots))
        #: (followers, p) each: the input to apply, and the leader's as each follower knows it.
        self.u: Floats = own.safe_input.copy()
        self.leader_u: Floats = np.zeros_like(self.u)

    def hear(self, links: Ints, heard: Broadcasts, x: Floats) -> None:
        """Take in one broadcast for each of `links`. The followers are at `x`."""
        forecast = self.forecast
        if heard.stamp > forecast.time:
            forecast.advance(heard.stamp)
        self._links.note(links, heard)
        rows = self._told(heard)
        if age := (forecast.time - heard.stamp) / SECOND:
            if self._inputs_expire:
                rows[self._expiry().take(links) < forecast.time, self._n :] = 0
            rows = forecast.predictor.flow(rows, age)
        rows = self._believed(links, heard, age, rows)
        for angle in self._shared.angles:
            apart = rows[:, angle] - self._wanted_angles(links, x, angle)
            rows[:, angle] -= math.tau * np.round(apart / math.tau)
        forecast.rows[links] = rows

    def rewire(self, now: int) -> int:
        """Follow a review by the supervisor. Returns the time at which to do so again."""
        heard = self.forecast.rows[: self._links.count]
        heard[~self._supervisor.usable] = 0  # Or it could grow without bound.
        if not self._inputs_expire:
            return FOREVER
        # A held input would carry a prediction away for ever.
        expiry = self._expiry()
        heard[expiry < now, self._n :] = 0
        return int(expiry.min(initial=FOREVER, where=expiry >= now)) + 1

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
    def tell(self, who: Ints, x: Floats, z: Floats) -> Floats:
        """Note that these followers speak, and return their `leader_x`."""

    @abstractmethod
    def _told(self, heard: Broadcasts) -> Floats:
        """Return new rows [x, u] of the robot that each broadcast tells of."""

    @abstractmethod
    def _expiry(self) -> Ints:
        """Return the time until which the input in each link's row is believed."""

    @abstractmethod
    def _wanted_angles(self, links: Ints, x: Floats, angle: int) -> Floats:
        """Return the angle that each link would tell of, were its listener in its place."""

    def _believed(self, links: Ints, heard: Broadcasts, age: float, rows: Floats) -> Floats:
        return rows
