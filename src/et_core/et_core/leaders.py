"""What leaders do at a tick: watch the robot, and speak when listeners would be wrong."""

import math
from collections.abc import Sequence

import numpy as np

from et_core.arrays import Floats, Ints, row_dots
from et_core.broadcasts import Broadcasts, Reason, Spoken
from et_core.config import Robot, Shared
from et_core.laws import law_named
from et_core.laws.periodic import interval_wait
from et_core.prediction import make_predictor
from et_core.stamps import FOREVER, NEVER, SECOND, nanoseconds

# A relay passes the leader's heartbeat on, which does for its own if it comes a little early.
_RELAYED_HEARTBEAT = 0.95


class Leaders:
    """The leaders of one or more fleets with the same shared settings, one a row."""

    def __init__(self, shared: Shared, robots: Sequence[Robot]) -> None:
        self._n, self._p = shared.states, shared.inputs
        self._relays = law_named(shared.law).relays
        self._open_loop = shared.feedback == "model"
        self._predictor = make_predictor(shared.predictor, shared.A, shared.B)
        early = _RELAYED_HEARTBEAT if self._relays else 1
        heartbeat = nanoseconds(shared.heartbeat * early or None)
        intervals = np.array(
            [FOREVER if r.interval is None else interval_wait(shared, r.interval) for r in robots]
        )
        self._waits = np.minimum(intervals, heartbeat)
        self._routine = np.where(intervals < heartbeat, Reason.TRIGGER, Reason.HEARTBEAT)
        drift = np.array([math.inf if robot.drift is None else robot.drift for robot in robots])
        self._drift_squared = drift**2
        self._watches_drift = bool(np.isfinite(drift).any()) and not self._open_loop

        # What listeners predict.
        self._table: Floats = np.zeros((len(robots), self._n + self._p))
        self._time = NEVER
        self._running = np.ones(len(robots), bool)
        self._starting = np.ones(len(robots), bool)
        self._due = np.full(len(robots), NEVER)
        self._next_due = NEVER

    def set_running(self, leaders: Ints, running: bool) -> None:
        """Switch leaders off, or on again with a new handshake."""
        self._running[leaders] = self._starting[leaders] = running
        self._due[leaders] = NEVER if running else FOREVER
        self._next_due = int(self._due.min())

    def tick(self, now: int, x: Floats) -> Spoken | None:
        """Act on the states `x` (leaders, n) measured at `now`. Returns what to broadcast."""
        if now < self._next_due and not self._watches_drift:
            return None
        if self._time != NEVER and (self._watches_drift or self._open_loop):
            self._table = self._predictor.flow(self._table, (now - self._time) / SECOND)
        self._time = now
        predicted = self._table[:, : self._n]
        gap = x - predicted
        drifted = row_dots(gap, gap) > self._drift_squared
        if now < self._next_due and not np.count_nonzero(drifted):
            return None
        drifted &= self._watches_drift
        who = np.flatnonzero(self._running & (drifted | (self._due <= now)))
        if not len(who):
            return None

        reason = np.where(drifted, Reason.DRIFT, self._routine)
        reason[self._starting] = Reason.HANDSHAKE
        if self._open_loop:
            x = np.where(self._starting[:, None], x, predicted)
        x = predicted[who] = x[who]
        self._starting[who] = False
        self._due[who] = now + self._waits[who]
        self._next_due = int(self._due.min())
        return who, Broadcasts(
            stamp=now,
            reason=reason[who],
            cut_off=np.zeros(len(who), bool),
            leader_stamp=np.full(len(who), now),
            z=np.zeros_like(x),
            x=x,
            u=np.zeros((len(who), self._p)),
            leader_x=x if self._relays else x[:, :0],
        )
