"""Detects a leader at rest. Its fleet can then use the longer `rest_heartbeat`."""

import numpy as np

from et_core.arrays import Bools, Floats, Ints, null_projector, row_dots
from et_core.config import Shared
from et_core.rows import OwnRows
from et_core.stamps import NEVER, nanoseconds

_HEARTBEATS = 1.5  # A leader that has not moved for longer than this is at rest.


class Rest:
    """Tells which leaders are at rest, from rows [x, u] as a driven leader estimates them."""

    def __init__(self, shared: Shared, own: OwnRows) -> None:
        self._positions = list(shared.positions or shared.formation.axes or range(shared.states))
        self._squared_limit = own.numbers(lambda each: each.stillness) ** 2
        self._wait = nanoseconds(_HEARTBEATS * shared.heartbeat)
        self._to_rest = null_projector(np.hstack([shared.A, shared.B]))
        count = len(self._squared_limit)
        # Where each has stood, and since when.
        self._anchors, self._since = np.zeros((count, len(self._positions))), np.full(count, NEVER)
        self.resting: Bools = np.zeros(count, bool)

    def woken(self, rows: Floats) -> Bools:
        """Return who was at rest, and has moved. They must say so."""
        return self.resting & self._moved(rows) if np.count_nonzero(self.resting) else self.resting

    def judge(self, who: Ints, now: int, rows: Floats, routine: Bools) -> None:
        """Decide for leaders that are about to speak. Only a `routine` broadcast can be at rest."""
        moving = who[self._moved(rows)[who] | ~routine | (self._since[who] == NEVER)]
        self._anchors[moving], self._since[moving] = rows[moving][:, self._positions], now
        self.resting[who] = now - self._since[who] > self._wait

    def standing(self, rows: Floats) -> Floats:
        """Return the nearest rows in which nothing moves."""
        still: Floats = rows.dot(self._to_rest)
        return still

    def _moved(self, rows: Floats) -> Bools:
        way = rows[:, self._positions] - self._anchors
        moved: Bools = row_dots(way, way) > self._squared_limit
        return moved
