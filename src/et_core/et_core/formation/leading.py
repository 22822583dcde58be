"""A leader's part in a formation: it makes the guide, and speaks when the places have strayed."""

from collections.abc import Sequence

import numpy as np

from et_core.arrays import Bools, Floats, Ints
from et_core.config import Robot, Shared
from et_core.forecast import Drift
from et_core.formation import guide
from et_core.formation.barrier import Announcer
from et_core.formation.places import Places
from et_core.formation.tracker import Tracker
from et_core.rows import OwnRows
from et_core.stamps import NEVER, SECOND

_STANDING = 0.5  # Seconds without travel, after which what seems to be motion is noise.


class Leading:
    """For some leaders, one a row. Each watches the places that its `shape_offsets` give."""

    def __init__(self, shared: Shared, robots: Sequence[Robot]) -> None:
        self._formation = formation = shared.formation
        own = OwnRows(shared, robots)
        offsets = [robot.offsets_by_shape(shared) for robot in robots]
        self._owner = np.repeat(np.arange(len(robots)), [len(each) for each in offsets])
        self._first = np.searchsorted(self._owner, np.arange(len(robots)))
        self._places = Places(formation, shared.A, shared.B, np.concatenate(offsets))
        self._drift = Drift(shared, [robots[k] for k in self._owner.tolist()])
        self._announcer = Announcer(own, self._places.body)
        self.tracker = Tracker(formation, self._places.body, len(robots))
        self.tracker.rate = own.numbers(lambda each: each.formation.rate)
        self._told = self.tracker.guides.copy()
        self._rows = np.zeros((len(robots), shared.states + shared.inputs))
        self._time = NEVER

    def news(self, now: int, known: Floats, expected: Floats, headings: Floats | None) -> Bools:
        """Return who must speak, given their rows [x, u] and what listeners expect of those."""
        seconds = 0.0 if self._time == NEVER else (now - self._time) / SECOND
        self._time, rows, told = now, self._rows, self._told
        rows[:, : known.shape[1]] = known
        self.tracker.update(seconds, rows, headings)
        guide.advance(self._formation, told, seconds)
        guides = self.tracker.guides
        news: Bools = guides[:, guide.TAKEN] != told[:, guide.TAKEN]
        news |= self._announcer.due(now, rows)
        if self._drift.watched:
            guides = self._to_tell(np.arange(len(rows)))
            owners = np.concatenate([self._owner, self._owner + len(rows)])
            both = self._places.rows(
                np.concatenate([rows, expected]).take(owners, 0),
                np.concatenate([guides, told]).take(owners, 0),
            )
            gaps = both[: len(self._owner)] - both[len(self._owner) :]
            news |= np.logical_or.reduceat(self._drift.passed(gaps), self._first)
        return news

    def read(self, who: Ints) -> None:
        """Have these leaders tell what they know now, and not a copy of their last word."""
        self._told[who] = self._to_tell(who)

    def tell(self, who: Ints, rows: Floats) -> Floats:
        """Return the `formation` of their broadcasts. A leader is always in its place."""
        self._announcer.spoke(who, self._time, rows)
        return np.hstack([rows, self._told.take(who, 0)])

    def _to_tell(self, who: Ints) -> Floats:
        guides = self.tracker.guides.take(who, 0)
        guides[self.tracker.still.take(who) > _STANDING, guide.RATE.start : guide.KNOTS.start] = 0
        return guides
