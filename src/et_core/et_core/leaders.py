"""What leaders do at a tick: watch the robot, and speak when listeners would be wrong."""

from collections.abc import Sequence

import numpy as np

from et_core.arrays import Floats, Ints
from et_core.broadcasts import Broadcasts, Reason, Spoken
from et_core.config import Robot, Shared
from et_core.forecast import Drift, Forecast
from et_core.formation.leading import Leading
from et_core.laws.periodic import interval_wait
from et_core.observer import Observer
from et_core.rows import OwnRows
from et_core.schedule import Schedule, leaders_heartbeat
from et_core.stamps import FOREVER, NEVER


class Leaders:
    """The leaders of one or more fleets with the same shared settings, one a row."""

    def __init__(self, shared: Shared, robots: Sequence[Robot]) -> None:
        self._shared, count = shared, len(robots)
        heartbeat = leaders_heartbeat(shared)
        intervals = np.array(
            [FOREVER if r.interval is None else interval_wait(shared, r.interval) for r in robots]
        )
        routine = np.where(intervals < heartbeat, Reason.TRIGGER, Reason.HEARTBEAT)
        self._schedule = Schedule(shared, robots, np.minimum(intervals, heartbeat), routine)
        self._drift = Drift(shared, robots)
        self._observer = None
        if shared.driven or shared.observer_gain is not None:
            known_input = None if shared.driven else np.zeros((count, shared.inputs))
            self._observer = Observer(shared, OwnRows(shared, robots), known_input)
        self._expected = Forecast(shared, count)
        self._measured_at = np.full(count, NEVER)
        self._running = np.ones(count, bool)
        self._paused = np.zeros(count, bool)
        self.leading = Leading(shared, robots) if shared.placed else None
        self.set_running(np.arange(count), True)

    def set_running(self, leaders: Ints, running: bool) -> None:
        """Switch leaders off, or on again with a new handshake."""
        self._running[leaders] = running
        self._schedule.set(leaders, NEVER if running else FOREVER, Reason.HANDSHAKE)
        if self._observer:
            self._observer.restart(leaders)

    def pause(self, leaders: Ints, paused: bool) -> None:
        """Have these leaders hold their fleets, or let them go on, from the next tick."""
        self._paused[leaders] = paused
        self._schedule.set(leaders[self._schedule.due[leaders] != NEVER], NEVER, Reason.STATUS)

    def greet(self, leaders: Ints) -> None:
        """Have these leaders speak at the next tick."""
        self._schedule.hurry(leaders)

    def tick(self, now: int, y: Floats, headings: Floats | None = None) -> Spoken | None:
        """Act on the samples `y` (leaders, m) of `now`. Returns what to broadcast."""
        schedule, drift, leading = self._schedule, self._drift, self.leading
        known = self._observer.update(now, y) if self._observer else y
        if now < schedule.next and not drift.watched and not leading:
            return None
        self._expected.advance(now)
        expected = self._expected.rows[:, : known.shape[1]]
        if leading:
            drifted = leading.news(now, known, self._expected.rows, headings)
        else:
            drifted = drift.passed(known - expected)
        if now < schedule.next and not np.count_nonzero(drifted):
            return None
        drifted &= drift.watched or bool(leading)
        who = np.flatnonzero(self._running & (drifted | (schedule.due <= now)))
        if not len(who):
            return None

        reason = schedule.reason.take(who)
        starting = reason == Reason.HANDSHAKE
        reason[drifted.take(who) & ~starting] = Reason.DRIFT
        # A copy tells nothing new, or followers would pass each on as news.
        news = reason != Reason.COPY
        self._measured_at[who[news]] = now
        read = who[starting if self._shared.feedback == "model" else news]
        expected[read] = known[read]
        if leading:
            leading.read(read)
        schedule.spoke(who, now, reason, self._measured_at.take(who))
        return who, self._broadcasts(now, who, reason)

    def _broadcasts(self, now: int, who: Ints, reason: Ints) -> Broadcasts:
        shared, rows = self._shared, self._expected.rows.take(who, 0)
        x, u = rows[:, : shared.states], rows[:, shared.states :]
        paused = self._paused.take(who)
        return Broadcasts(
            stamp=now,
            reason=reason,
            cut_off=paused,
            leader_stamp=self._measured_at.take(who),
            z=np.zeros(x.shape),
            x=x,
            u=u,
            leader_x=x if shared.relays or shared.placed else x[:, :0],
            leader_u=u if shared.driven else u[:, :0],
            paused=paused,
            formation=self.leading.tell(who, rows) if self.leading else None,
        )
