"""Pass the leader's state down the graph, and stay silent while its prediction holds."""

from collections.abc import Sequence

import numpy as np

from et_core.arrays import Bools, Floats, Ints
from et_core.broadcasts import Reason
from et_core.config import Robot, Shared, Trigger
from et_core.laws.base import Bound
from et_core.laws.periodic import Periodic
from et_core.stamps import NEVER, nanoseconds


class Relay(Periodic):
    """Fires on fresher leader data.

    With an `interval` it fires by the clock instead, in step with the leader: if fresher data would
    wait more than a period, it fires at once, and the next interval starts from there. Clocks that
    ran freely would hold the data up for as much as an interval at each hop.

    A follower with `slack` never fires. Its `Schedule` passes the data on later.
    """

    relays = True
    reason = Reason.RELAY
    periodic = False
    own_gains = True

    @staticmethod
    def bound(shared: Shared, trigger: Trigger) -> Bound:
        return Bound()  # The input is never held, so z is never out of date.

    def __init__(self, shared: Shared, robots: Sequence[Robot]) -> None:
        super().__init__(shared, robots)
        self._timed = np.array([robot.interval is not None for robot in robots])
        self._any_timed = bool(self._timed.any())
        self._period = nanoseconds(shared.period)
        self._prompt = np.array([not robot.slack for robot in robots])
        self._any_prompt = bool(self._prompt.any())
        self._passed_on = np.full(len(robots), NEVER)

    def calm(self, now: int, z: Floats, held: Floats, leader_stamp: Ints) -> bool:
        if self._any_timed:
            return False
        return not self._any_prompt or leader_stamp.tobytes() == self._passed_on.tobytes()

    def fires(self, now: int, z: Floats, held: Floats, leader_stamp: Ints) -> Bools:
        fresher: Bools = (leader_stamp > self._passed_on) & self._prompt
        if not self._any_timed:
            return fresher
        out_of_step = fresher & (self._due > now + self._period)
        by_clock = super().fires(now, z, held, leader_stamp) | out_of_step
        return np.where(self._timed, by_clock, fresher)

    def updated(self, followers: Ints, now: int, leader_stamp: Ints) -> None:
        super().updated(followers, now, leader_stamp)
        self._passed_on[followers] = leader_stamp[followers]
