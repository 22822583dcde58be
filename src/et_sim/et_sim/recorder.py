"""Builds traces while fleets run, without keeping every state of every tick."""

from array import array
from typing import Any

import numpy as np

from et_core.arrays import Bools, Floats, Ints, wrap_angles
from et_core.errors import RunError
from et_core.message import HUGE
from et_sim.batch import Batch
from et_sim.places import TruePlaces
from et_sim.separation import Separations
from et_sim.trace import Trace

#: About how many states a trace keeps for drawing.
SAMPLES = 1000

_BUFFERED_NUMBERS = 32_768  # Errors are worked out for many ticks at once, within the CPU's cache.


class Recorder:
    """Records the true states at each tick, from tick 0 to the state after the last tick."""

    def __init__(self, batch: Batch, inputs: int, samples: int) -> None:
        self._batch = batch
        n, points = batch.shared.states, batch.ticks + 1
        self._stride = max(batch.ticks // samples, 1)
        kept = batch.ticks // self._stride + 1
        self._states = np.empty((kept, batch.robots, n))
        self._inputs = np.empty((kept, batch.robots, inputs))
        self._errors = np.empty((points, batch.fleets))
        self._buffer = np.empty((max(_BUFFERED_NUMBERS // (batch.robots * n), 1), batch.robots, n))
        self._added = self._flushed = 0
        self._offsets = np.concatenate([d.scenario.graph.offsets for d in batch.designs])
        self._first = np.array([(rows[1] - batch.fleets) * n for rows in batch.rows])
        self._positions = batch.designs[0].scenario.plant.position_states
        # Squared distances: the largest of each stride, and the largest from the settling time on.
        self._peaks = np.zeros((kept, len(self._offsets)))
        self._worst = np.zeros(len(self._offsets))
        goals = [design.scenario.goal for design in batch.designs]
        settled = [batch.tick_at((goal and goal.settling_time) or 0) for goal in goals]
        self._settled = np.minimum(settled, batch.ticks)[batch.fleet_of[batch.fleets :]]
        scenarios, formation = [d.scenario for d in batch.designs], batch.shared.formation
        self._separations = Separations(scenarios, batch.rows, batch.ticks)
        moving = bool(formation) or any(scenario.lags for scenario in scenarios)
        self._true_places = TruePlaces(formation, scenarios) if moving else None
        self._places = np.empty((kept * moving, len(self._offsets), n))
        self._headings: list[Floats] = []
        #: Which fleets' states have grown without bound. That ends the run with an error, unless
        #: `tolerant` is set and other fleets remain. The trace of a diverged fleet is meaningless.
        self.diverged: Bools = np.zeros(batch.fleets, bool)
        self.tolerant = False
        self._broadcast_ticks = array("q")
        self._broadcast_rows = array("q")
        self._broadcast_reasons = array("q")

    @property
    def messages(self) -> int:
        return len(self._broadcast_rows)

    def order(self, fleet: int, shape: str) -> None:
        """Note that a fleet's leader was told to change to this shape, which moves the places."""
        if self._true_places:
            self._true_places.order(fleet, shape)

    def add(self, states: Floats, inputs: Floats, headings: Floats | None = None) -> None:
        sample, between = divmod(self._added, self._stride)
        if not between:
            self._states[sample], self._inputs[sample] = states, inputs
            if headings is not None:
                self._headings.append(headings.copy())
        if self._true_places:
            leaders = slice(self._batch.fleets)
            facing = None if headings is None else headings[leaders]
            self._true_places.follow(self._batch.period, states[leaders], facing)
        self._buffer[self._added - self._flushed] = states
        self._added += 1
        if self._added - self._flushed == len(self._buffer):
            self._flush()

    def add_broadcasts(self, tick: int, rows: Ints, reasons: Ints) -> None:
        self._broadcast_ticks.extend([tick] * len(rows))
        self._broadcast_rows.extend(rows.tolist())
        self._broadcast_reasons.extend(reasons.tolist())

    def traces(self, repairs: Ints) -> list[Trace]:
        self._flush()
        batch = self._batch
        times = np.arange(self._added) * batch.period
        kept = len(times[:: self._stride])
        ticks, senders = np.array(self._broadcast_ticks), np.array(self._broadcast_rows)
        reasons, fleet_of = np.array(self._broadcast_reasons), batch.fleet_of[senders]
        order = np.lexsort((senders, ticks, fleet_of))
        ends = np.searchsorted(fleet_of[order], np.arange(batch.fleets + 1))
        worst, headings, traces = np.sqrt(self._worst), np.array(self._headings), []
        for fleet, rows in enumerate(batch.rows):
            own, followers = order[ends[fleet] : ends[fleet + 1]], rows[1:] - batch.fleets
            names = batch.designs[fleet].fleet.names[1:]
            trace = Trace(
                duration=float(times[-1]),
                error_times=times,
                errors=self._errors[: self._added, fleet].copy(),
                times=times[:: self._stride],
                states=self._states[:kept].take(rows, 1),
                inputs=self._inputs[:kept].take(rows[1:], 1),
                broadcast_times=ticks[own] * batch.period,
                broadcast_robots=np.searchsorted(rows, senders[own]),
                broadcast_reasons=reasons[own],
                distances=np.sqrt(self._peaks[:kept].take(followers, 1)),
                worst_error_by_robot=dict(zip(names, worst[followers].tolist(), strict=True)),
                leader_inputs=self._inputs[:kept, fleet].copy(),
                repairs=int(repairs[fleet]),
                closest=self._separations.closest(fleet),
                places=self._places[:kept].take(followers, 1) if self._true_places else None,
                headings=headings.take(rows, 1) if len(headings) else None,
            )
            traces.append(trace)
        return traces

    def _flush(self) -> None:
        batch, states = self._batch, self._buffer[: self._added - self._flushed]
        if not len(states):
            return
        ticks = np.arange(self._flushed, self._added)
        if self._true_places:
            places, kept = self._true_places.take(), ticks % self._stride == 0
            self._places[ticks[kept] // self._stride] = places[kept]
            errors = places - states[:, batch.fleets :]
        else:
            errors = states.take(batch.fleet_of[batch.fleets :], 1)
            errors -= states[:, batch.fleets :]
            errors += self._offsets
        wrap_angles(errors, batch.shared.angles)
        errors *= errors
        sums = np.add.reduceat(errors.reshape(len(states), -1), self._first, axis=1)
        sizes = np.maximum(sums.max(axis=0), abs(states[-1, : batch.fleets]).max(axis=1))
        self.diverged |= ~(sizes < HUGE)
        if self.diverged.all() if self.tolerant else self.diverged.any():
            raise RunError(
                f"the states grew without bound before {self._added * batch.period:g} s. "
                "The control loop may be unstable in this world. If the leader itself is unstable, "
                "shorten simulation.duration"
            )
        self._errors[self._flushed : self._added] = sums
        self._note_distances(ticks, sum(errors[:, :, k] for k in self._positions))
        self._separations.add(ticks * batch.period, states)
        self._flushed = self._added

    def _note_distances(self, ticks: Ints, squares: Any) -> None:
        strides, starts = np.unique(ticks // self._stride, return_index=True)
        for stride, part in zip(strides.tolist(), np.split(squares, starts[1:]), strict=True):
            np.maximum(self._peaks[stride], part.max(axis=0), out=self._peaks[stride])
        if ticks[0] < self._settled.max():
            squares[ticks[:, None] < self._settled] = 0
        np.maximum(self._worst, squares.max(axis=0), out=self._worst)
