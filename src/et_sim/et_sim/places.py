"""The followers' true places, computed from their leaders' true motion."""

from collections.abc import Sequence

import numpy as np

from et_core.arrays import Floats, Ints
from et_core.formation.places import Places
from et_core.formation.settings import DEFAULT_SHAPE, Formation
from et_core.formation.tracker import Tracker
from et_core.track.keyframes import first_velocity
from et_core.track.value import Trail
from et_scenario.model import Scenario


class TruePlaces:
    """The places in fleets that share a plant. Call `follow` at each sample, `take` for results."""

    def __init__(
        self, formation: Formation, scenarios: Sequence[Scenario], shape: str = DEFAULT_SHAPE
    ) -> None:
        plant, graphs = scenarios[0].plant, [scenario.graph for scenario in scenarios]
        offsets = np.concatenate([graph.offsets_by_shape for graph in graphs])
        self._formation, self._A = formation, plant.A
        self._places = Places(formation, plant.A, plant.B, offsets)
        self._tracker = Tracker(formation, plant.A, plant.B, len(graphs), exact=True)
        self._tracker.start_in(formation.shape_names.index(shape))
        self._fleet_of: Ints = np.repeat(range(len(graphs)), [len(g.followers) for g in graphs])
        self._waiting: list[tuple[float, Floats, Trail | None]] = []
        self._gaps = np.concatenate([graph.time_gaps for graph in graphs])
        self._time = 0.0
        # Recent times and places. A follower with a time gap takes its place from these.
        self._recent: tuple[Floats, Floats] | None = None

    def order(self, fleet: int, shape: str) -> None:
        """Have a fleet change to this shape from the next sample on."""
        self._tracker.ordered[fleet] = self._formation.shape_names.index(shape)

    def follow(self, seconds: float, leaders: Floats, headings: Floats | None) -> None:
        """Take the leaders' states (fleets, n) and headings, `seconds` after the last."""
        self._tracker.update(seconds, leaders, headings)
        self._time += seconds
        self._waiting.append((self._time, self._tracker.now.values.copy(), self._tracker.trail()))

    def take(self) -> Floats:
        """Return the places (samples, followers, n) of the samples since the last call."""
        (times, values, trails), self._waiting = zip(*self._waiting, strict=True), []
        leaders, n = self._tracker.now.like(np.concatenate(values)), len(self._A)
        trail = trails[0] and Trail.joined(trails)
        rows = (np.arange(len(times))[:, None] * len(values[0]) + self._fleet_of).ravel()
        places = self._places.rows(leaders.take(rows), trail, rows)[:, :n].reshape(
            len(times), -1, n
        )
        if not self._gaps.any():
            return places
        return self._a_time_gap_ago(np.array(times), places, leaders.leader[self._fleet_of, :n])

    def _a_time_gap_ago(self, times: Floats, places: Floats, first_states: Floats) -> Floats:
        longest = float(self._gaps.max()) + 1
        if self._recent is None:
            before = places[:1] - longest * first_velocity(self._A, first_states)
            self._recent = times[:1] - longest, before
        known_at, known = (
            np.concatenate(each) for each in zip(self._recent, (times, places), strict=True)
        )
        wanted, followers = times[:, None] - self._gaps, np.arange(len(self._gaps))
        after = np.searchsorted(known_at, wanted).clip(1, len(known_at) - 1)
        part = ((wanted - known_at[after - 1]) / (known_at[after] - known_at[after - 1]))[..., None]
        kept = max(int(np.searchsorted(known_at, times[-1] - longest)) - 1, 0)
        self._recent = known_at[kept:], known[kept:]
        found: Floats = (1 - part) * known[after - 1, followers] + part * known[after, followers]
        return found
