"""What a group of followers knows of each link that it listens to."""

from collections.abc import Sequence

import numpy as np

from et_core.arrays import Bools, Floats, Ints
from et_core.broadcasts import Broadcasts
from et_core.config import Robot
from et_core.stamps import NEVER

_DENSE_ENTRIES = 4096  # Up to here one matrix product is the fastest way to sum over links.


class Links:
    """One entry a link, ordered by listener and then as the listener names its neighbours."""

    def __init__(self, robots: Sequence[Robot]) -> None:
        degrees = [len(robot.neighbours) for robot in robots]
        self.count = sum(degrees)
        self.listener: Ints = np.repeat(np.arange(len(robots)), degrees)
        self.stamp: Ints = np.full(self.count, NEVER)
        self.leader_stamp: Ints = np.full(self.count, NEVER)
        self.cut_off: Bools = np.zeros(self.count, bool)
        #: Whether the sender has switched to the longer `rest_heartbeat`.
        self.quiet: Bools = np.zeros(self.count, bool)
        #: Whether the sender's track says that the leader is at rest.
        self.leader_resting: Bools = np.zeros(self.count, bool)
        self._first = np.cumsum([0, *degrees[:-1]])
        self._dense = len(robots) * self.count <= _DENSE_ENTRIES
        self.choose(np.zeros(self.count, bool))

    def note(self, links: Ints, heard: Broadcasts) -> None:
        self.stamp[links] = heard.stamp
        self.leader_stamp[links] = heard.leader_stamp
        self.cut_off[links] = heard.cut_off
        if heard.silence is not None and heard.track:
            self.quiet[links], self.leader_resting[links] = heard.silence > 0, heard.track.resting

    def advance(self, links: Ints, leader_stamps: Ints) -> bool:
        """Whether each of these leader stamps is at least as new as its link's last one."""
        return not np.count_nonzero(leader_stamps < self.leader_stamp.take(links))

    def any(self, flags: Bools) -> Bools:
        """Return, for each follower, whether any of its links is flagged."""
        found: Bools = np.logical_or.reduceat(flags, self._first)
        return found

    def newest(self, among: Bools) -> Ints:
        """Return, for each follower, the latest `leader_stamp` on the links given."""
        stamps: Ints = np.maximum.reduceat(np.where(among, self.leader_stamp, NEVER), self._first)
        return stamps

    def freshest(self, among: Bools) -> Bools:
        """Pick for each follower the one link, of those given, with the freshest leader data."""
        best = among & (self.leader_stamp == self.newest(among)[self.listener])
        numbers = np.arange(self.count)
        first = np.minimum.reduceat(np.where(best, numbers, self.count), self._first)
        picked: Bools = numbers == first[self.listener]
        return picked

    def choose(self, chosen: Bools) -> None:
        """Set the links that `total` sums over."""
        self._chosen = np.flatnonzero(chosen)
        self._listeners = self.listener[self._chosen]
        self._bins: dict[int, Ints] = {}
        if self._dense:
            self._matrix = np.zeros((len(self._first), self.count))
            self._matrix[self._listeners, self._chosen] = 1

    def total(self, values: Floats) -> Floats:
        """Sum rows of `values`, one a link, over each follower's chosen links."""
        if self._dense:
            total: Floats = self._matrix.dot(values)
            return total
        width = values.shape[1]
        if width not in self._bins:
            self._bins[width] = (self._listeners[:, None] * width + np.arange(width)).ravel()
        picked = values.take(self._chosen, 0).ravel()
        sums = np.bincount(self._bins[width], picked, len(self._first) * width)
        return sums.reshape(-1, width).astype(float, copy=False)
