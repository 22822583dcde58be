"""Where followers truly belong, going by their leaders' true motion."""

from collections.abc import Sequence

import numpy as np

from et_core.arrays import Floats, Ints
from et_core.formation.places import Places
from et_core.formation.settings import DEFAULT_SHAPE, Formation
from et_core.formation.tracker import Tracker
from et_scenario.model import Scenario


class TruePlaces:
    """For some fleets with one plant. Give it each sample in turn, and ask for many at once."""

    def __init__(
        self, formation: Formation, scenarios: Sequence[Scenario], shape: str = DEFAULT_SHAPE
    ) -> None:
        plant, graphs = scenarios[0].plant, [scenario.graph for scenario in scenarios]
        offsets = np.concatenate([graph.offsets_by_shape for graph in graphs])
        self._formation, self._n = formation, len(plant.A)
        self._places = Places(formation, plant.A, plant.B, offsets)
        self._tracker = Tracker(formation, self._places.body, len(graphs), exact=True)
        self._tracker.start_in(formation.shape_names.index(shape))
        self._fleet_of: Ints = np.repeat(range(len(graphs)), [len(g.followers) for g in graphs])
        self._row = np.zeros((len(graphs), sum(plant.B.shape)))
        self._waiting: list[Floats] = []

    def order(self, fleet: int, shape: str) -> None:
        """Have a fleet change to this shape from the next sample on."""
        self._tracker.ordered[fleet] = self._formation.shape_names.index(shape)

    def follow(self, seconds: float, leaders: Floats, headings: Floats | None) -> None:
        """Take the leaders' states (fleets, n) and headings, `seconds` after the last."""
        self._row[:, : self._n] = leaders
        self._tracker.update(seconds, self._row, headings)
        self._waiting.append(np.hstack([self._row, self._tracker.guides]))

    def take(self) -> Floats:
        """Return the places (samples, followers, n) of the samples since the last call."""
        known, self._waiting = np.array(self._waiting).take(self._fleet_of, 1), []
        leaders, guides = np.hsplit(known.reshape(-1, known.shape[2]), [self._row.shape[1]])
        return self._places.rows(leaders, guides)[:, : self._n].reshape(len(known), -1, self._n)
