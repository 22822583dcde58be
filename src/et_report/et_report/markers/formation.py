"""A running formation's places, from the leader's last broadcast."""

from typing import Any

import numpy as np

from et_core.arrays import Floats
from et_core.formation import guide
from et_core.formation.places import Places
from et_core.message import HUGE
from et_core.prediction import Linear
from et_core.protocol import Protocol
from et_core.stamps import SECOND
from et_core.track.value import Snapshots, Track
from et_core.track.wire import TrackMessage
from et_scenario.formation import geometry
from et_scenario.model import Scenario

_LONGEST_PREDICTION = 2.0  # The most seconds for which a track is extrapolated.


def guide_of(scenario: Scenario, broadcast: Any) -> Floats | None:
    """Return what follows the place in a broadcast's `formation`, if it fits the scenario."""
    row = np.array(broadcast.formation[sum(scenario.plant.B.shape) :], float)
    if len(row) <= guide.DONE or not np.abs(row).max() < HUGE:
        return None
    shapes = range(len(scenario.graph.shapes) + 1)
    return row if row[guide.LEFT] in shapes and row[guide.TAKEN] in shapes else None


class ToldPlaces:
    """The followers' places, from the leader's last broadcast alone, so a viewer may join late."""

    def __init__(self, scenario: Scenario) -> None:
        plant, graph, formation = scenario.plant, scenario.graph, geometry(scenario)
        self._places = Places(formation, plant.A, plant.B, graph.offsets_by_shape)
        self._model, self._gaps = Linear(plant.A, plant.B), graph.time_gaps
        self._protocol = Protocol(
            A=plant.A, B=plant.B, law="", period=0, history=self._gaps.max(), formation=formation
        )
        self._track: Track | None = None
        if not (scenario.placed or scenario.lags):  # These places do not depend on a broadcast.
            self._track = Track(
                Snapshots.zeros(formation, 1, sum(plant.B.shape)), np.zeros(1, bool)
            )
        self._stamp = 0

    def hear(self, broadcast: Any) -> None:
        """Take a broadcast of the leader. One that does not fit the scenario is ignored."""
        protocol, leader = self._protocol, [*broadcast.x, *broadcast.u]
        message = TrackMessage.read(broadcast.track)
        shape = broadcast.formation[len(leader) :]
        fits = len(leader) == protocol.states + protocol.inputs
        fits &= len(shape) == 3 * bool(protocol.formation.shapes)
        if fits and not message.fault(protocol, shape, following=True):
            self._stamp, confirmed = (
                time.sec * SECOND + time.nanosec
                for time in (broadcast.stamp, broadcast.leader_stamp)
            )
            self._track = message.unpacked(leader, shape, confirmed)

    def offsets(self, leader: Floats, stamp: int) -> Floats:
        """Return each place minus the `leader`'s state at `stamp`, as (N + 1, n)."""
        n, same, track = len(leader), np.zeros(len(self._gaps), int), self._track
        if track is None or not np.isfinite(leader).all():
            return np.full((len(same) + 1, n), np.nan)
        now = self._stamp + min(max(stamp - self._stamp, 0), round(_LONGEST_PREDICTION * SECOND))
        then, told = now - np.round(self._gaps * SECOND), track.present.take(same)
        told_at = np.full(len(same), self._stamp)
        if past := track.past:
            stamps = past.stamps[0]
            at = (np.searchsorted(stamps, then, "right") - 1).clip(0)
            told, told_at = told.like(past.snapshots.values[0, at]), stamps[at]
        ages = (then - told_at) / SECOND
        told.advance_each(ages, self._model, self._protocol.formation.shape_time)
        if not track.past:
            told.leader[:, :n] = leader
        rows = self._places.rows(told, track.trail, same)
        return np.pad(rows[:, :n] - leader, ((1, 0), (0, 0)))
