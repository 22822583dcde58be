"""Where a recorded fleet's robots belonged, which way they faced, and how close they came."""

from collections.abc import Callable

import numpy as np

from et_core.arrays import Floats
from et_report.markers.scene import robot_offsets
from et_report.recording.clocks import Clock, Skew
from et_report.recording.series import Recorded
from et_report.recording.tracks import Timed, in_order
from et_scenario.formation import geometry, yaw_state
from et_scenario.model import Scenario
from et_sim.places import TruePlaces
from et_sim.separation import Approach, Separations

_STATES_AT_ONCE = 50_000


class RecordedFormation:
    """Rebuilds the places: the frame from the leader's motion, the shape from its broadcasts."""

    def __init__(
        self, recorded: Recorded, clock: Clock, skews: dict[int, Skew], scenario: Scenario
    ) -> None:
        self._scenario = scenario
        self._headings: dict[int, Timed] = {}
        for robot, series in recorded.headings.items():
            times, rows = in_order(clock.times(series, skews[robot]), series.rows, distinct=True)
            self._headings[robot] = times, np.unwrap(rows[:, 0])
        self._shapes: Timed = np.zeros(1), np.zeros((1, 1))
        if told := recorded.shapes.get(0):
            self._shapes = in_order(clock.times(told, skews[0]), told.rows)

    def headings(self, times: Floats) -> Floats | None:
        """Return the robots' headings as (times, N + 1), or None if none is known."""
        if not self._headings:
            return None
        found = np.full((len(times), len(self._scenario.names)), np.nan)
        for robot, track in self._headings.items():
            found[:, robot] = np.interp(times, *track)
        return found

    def offsets(self, times: Floats, leader: Floats) -> Floats:
        """Return each place minus the leader's state, as (times, N + 1, n)."""
        scenario, fixed = self._scenario, robot_offsets(self._scenario)
        formation = geometry(scenario)
        if not (formation or scenario.lags):
            return np.broadcast_to(fixed, (len(times), *fixed.shape))
        facing: Floats | None = None
        if (yaw := yaw_state(scenario)) is not None:
            facing = leader[:, yaw]
        elif 0 in self._headings:
            facing = np.interp(times, *self._headings[0])
        told_at, told = self._shapes
        shapes = told[(np.searchsorted(told_at, times + 1e-9) - 1).clip(min=0), 0].astype(int)
        places = TruePlaces(formation, [scenario], formation.shape_names[shapes[0]])
        for k, seconds in enumerate(np.diff(times, prepend=times[0])):
            places.order(0, formation.shape_names[shapes[k]])
            places.follow(seconds, leader[k : k + 1], None if facing is None else facing[k : k + 1])
        return np.pad(places.take() - leader[:, None], ((0, 0), (1, 0), (0, 0)))


def closest(
    scenario: Scenario, times: Floats, states: Callable[[slice], Floats]
) -> Approach | None:
    """Return the closest approach. `states` gives (samples, N + 1, n) for a slice of `times`."""
    separations = Separations([scenario], [np.arange(len(scenario.names))], len(times))
    step = max(_STATES_AT_ONCE // len(scenario.names), 1)
    for part in (slice(first, first + step) for first in range(0, len(times), step)):
        separations.add(times[part] - times[0], states(part))
    return separations.closest(0)
