"""How close the robots of a fleet come to each other."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from et_core.arrays import Floats, Ints
from et_scenario.formation import axes_of
from et_scenario.model import Scenario

_FEW_ROBOTS = 32  # In a larger fleet, a k-d tree is quicker than trying every pair.
_SEARCHES = 100  # How many times in a run a large fleet is searched, if it has no `min_separation`.


class Approach(NamedTuple):
    """The two robots that came closest, and the time."""

    distance: float
    at: float
    robots: tuple[str, str]


class Separations:
    """Finds the closest approach in fleets that share a plant. `rows` are each fleet's robots."""

    def __init__(self, scenarios: Sequence[Scenario], rows: Sequence[Ints], ticks: int) -> None:
        self._scenarios, self._rows, self._axes = scenarios, rows, axes_of(scenarios[0])
        self._large = [k for k, each in enumerate(rows) if len(each) > _FEW_ROBOTS]
        self._stride, self._seen = max(ticks // _SEARCHES, 1), 0
        sizes = {len(each) for each in rows if len(each) <= _FEW_ROBOTS}
        within = {size: np.array(np.triu_indices(size, 1)) for size in sizes}
        # A large fleet has one column, for whichever of its pairs has come closest.
        pairs = [each[within.get(len(each), np.array([[0], [1]]))] for each in rows]
        self._first = np.cumsum([0, *(each.shape[1] for each in pairs)])
        self._pairs = np.hstack(pairs)
        self._squares, self._times = np.full((2, self._first[-1]), np.inf)

    def add(self, times: Floats, states: Floats) -> None:
        """Take the next states (samples, robots, n). A robot that was not seen is NaN."""
        places = np.stack([states[:, :, axis].T for axis in self._axes])
        gaps = places.take(self._pairs[0], 1)
        gaps -= places.take(self._pairs[1], 1)
        squares = np.einsum("kpt,kpt->pt", gaps, gaps)
        least = np.fmin.reduce(squares, axis=1)
        if len(closer := np.flatnonzero(least < self._squares)):
            self._squares[closer] = least[closer]
            self._times[closer] = times[(squares[closer] == least[closer, None]).argmax(axis=1)]
        for fleet in self._large:
            stride = 1 if self._scenarios[fleet].min_separation else self._stride
            for sample in range(-self._seen % stride, len(times), stride):
                self._search(fleet, times[sample], places[:, :, sample].T)
        self._seen += len(times)

    def closest(self, fleet: int) -> Approach | None:
        first, last = self._first[fleet : fleet + 2]
        best = first + self._squares[first:last].argmin()
        if not np.isfinite(self._squares[best]):
            return None
        names = self._scenarios[fleet].names
        one, other = sorted(np.searchsorted(self._rows[fleet], self._pairs[:, best]))
        distance, at = float(np.sqrt(self._squares[best])), round(float(self._times[best]), 9)
        return Approach(distance, at, (names[one], names[other]))

    def _search(self, fleet: int, time: float, places: Floats) -> None:
        from scipy.spatial import cKDTree

        rows, column = self._rows[fleet], self._first[fleet]
        rows = rows[np.isfinite(places[rows]).all(axis=1)]
        if len(rows) < 2 or not self._squares[column]:
            return
        distances, nearest = cKDTree(places[rows]).query(places[rows], 2)
        one = int(distances[:, 1].argmin())
        if distances[one, 1] ** 2 < self._squares[column]:
            other = next(each for each in nearest[one] if each != one)
            self._squares[column], self._times[column] = distances[one, 1] ** 2, time
            self._pairs[:, column] = rows[[one, other]]
