"""What leaders do at a tick: watch the robot, and speak when listeners would be wrong."""

from collections.abc import Sequence

import numpy as np

from et_core.arrays import Bools, Floats, Ints
from et_core.broadcasts import Broadcasts, Reason, Spoken
from et_core.config import Robot, Shared
from et_core.forecast import Drift, Forecast
from et_core.laws.periodic import interval_wait
from et_core.observer import Observer
from et_core.rows import OwnRows
from et_core.schedule import CHANGE, CONFIRMATION, Schedule, leaders_heartbeat
from et_core.stamps import FOREVER, NEVER
from et_core.track.rest import Rest
from et_core.track.told import ToldTracks


class Leaders:
    """The leaders of one or more fleets with the same protocol, one a row."""

    def __init__(self, shared: Shared, robots: Sequence[Robot]) -> None:
        self._shared, count, own = shared, len(robots), OwnRows(shared, robots)
        heartbeat = leaders_heartbeat(shared)
        intervals = np.array(
            [FOREVER if r.interval is None else interval_wait(shared, r.interval) for r in robots]
        )
        routine = np.where(intervals < heartbeat, Reason.TRIGGER, Reason.HEARTBEAT)
        waits = np.minimum(intervals, heartbeat)
        self._schedule = Schedule(shared, robots, waits, routine, leaders=True)
        self._drift = Drift(shared, robots)
        self._observer = None
        if shared.driven or shared.observer_gain is not None:
            known_input = None if shared.driven else np.zeros((count, shared.inputs))
            self._observer = Observer(shared, own, known_input)
        self._believed = own.durations(lambda each: each.input_timeout).clip(max=FOREVER // 4)
        self._expected = Forecast(shared, count)
        self._measured_at = np.full(count, NEVER)
        self._running = np.ones(count, bool)
        self._paused, self._no_one = np.zeros((2, count), bool)
        self._rest = Rest(shared, own) if shared.rest_heartbeat else None
        self.leading = ToldTracks(shared, robots) if shared.tracked else None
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
        schedule = self._schedule
        known = self._observer.update(now, y) if self._observer else y
        if now < schedule.next and not self._drift.watched and not self._shared.placed:
            return None
        self._expected.advance(now)
        strayed, urgent = self._news(now, known, headings)
        if now < schedule.next and not np.count_nonzero(strayed):
            return None
        if schedule.any_patient:  # With `slack`, a change is stored now and sent later.
            changed = self._running & schedule.patient & (strayed | (schedule.due == NEVER))
            self._restart_prediction(changed.nonzero()[0], now, known, routine=self._no_one)
            strayed = np.where(schedule.patient, urgent, strayed)
        who = np.flatnonzero(self._running & (strayed | (schedule.due <= now)))
        return self._speak(who, now, known, strayed.take(who)) if len(who) else None

    def _news(self, now: int, known: Floats, headings: Floats | None) -> tuple[Bools, Bools]:
        """Return who has drifted from its listeners' prediction, and who must say so at once."""
        expected, urgent = self._expected.rows, self._no_one
        if self.leading and self._shared.placed:
            strayed, urgent = self.leading.follow(now, known, expected, headings)
            strayed |= urgent
        elif self._drift.watched:
            strayed = self._drift.passed(known - expected[:, : known.shape[1]])
        else:
            strayed = self._no_one
        return (strayed | self._rest.woken(known) if self._rest else strayed), urgent

    def _speak(self, who: Ints, now: int, known: Floats, strayed: Bools) -> Spoken:
        shared, schedule, rest = self._shared, self._schedule, self._rest
        reason, patient = schedule.reason.take(who), schedule.patient.take(who)
        starting = reason == Reason.HANDSHAKE
        reason[strayed & ~starting] = Reason.DRIFT
        # A copy tells nothing new, or followers would pass each on as news.
        news = reason != Reason.COPY
        self._measured_at[who[news]] = now
        routine = self._no_one.copy()
        routine[who] = reason == Reason.HEARTBEAT
        self._restart_prediction(
            who[(starting if shared.feedback == "model" else news) & ~patient], now, known, routine
        )
        if rest and len(waited := who[patient & routine.take(who)]):
            self._keyframe_at_rest(waited, now, known, routine)
        resting = rest.resting.take(who) if rest else self._no_one.take(who)
        schedule.spoke(who, now, reason, self._measured_at.take(who), resting if rest else None)
        if len(moving := who[patient & news & ~resting]):
            schedule.owe(moving, now, CONFIRMATION, now + self._believed.take(moving))
        return who, self._broadcasts(now, who, reason, resting)

    def _restart_prediction(self, who: Ints, now: int, known: Floats, routine: Bools) -> None:
        """Have listeners predict these leaders from what they know now."""
        if not len(who):
            return
        rows = known.take(who, 0)
        if self._rest:
            resting = self._update_resting(who, now, known, routine)
            rows[resting] = self._rest.standing(rows[resting])
        self._expected.rows[who, : known.shape[1]] = rows
        if self.leading:
            self.leading.read(who, now, self._expected.rows.take(who, 0))
        if self._schedule.any_patient:
            self._schedule.owe(who[self._schedule.patient.take(who)], now, CHANGE, now)

    def _keyframe_at_rest(self, who: Ints, now: int, known: Floats, routine: Bools) -> None:
        """At the heartbeat of a leader with `slack`, add a keyframe if it has just come to rest."""
        assert self._rest is not None
        before = self._rest.resting.take(who)
        self._restart_prediction(
            who[self._update_resting(who, now, known, routine) & ~before], now, known, routine
        )

    def _update_resting(self, who: Ints, now: int, known: Floats, routine: Bools) -> Bools:
        """Return which of these leaders are at rest."""
        assert self._rest and self.leading
        self._rest.judge(who, now, known, (routine & ~np.array(self.leading.changing)).take(who))
        return self._rest.resting.take(who)

    def _broadcasts(self, now: int, who: Ints, reason: Ints, resting: Bools) -> Broadcasts:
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
            leader_x=x if shared.tracked else x[:, :0],
            leader_u=u if shared.driven else u[:, :0],
            paused=paused,
            place=rows if shared.placed else None,  # A leader is always in its place.
            track=self.leading.tell(who, now, rows, resting) if self.leading else None,
            silence=resting * shared.rest_heartbeat if self._rest else None,
        )
