"""What every predictor offers."""

from abc import ABC, abstractmethod

import numpy as np

from et_core.arrays import Floats


class Predictor(ABC):
    """Moves rows [x, u], of shape (robots, n + p), through time with u held."""

    #: The oldest broadcast worth predicting from, in seconds. It bounds the work of one tick,
    #: and keeps out stamps from another kind of clock.
    horizon: float

    @abstractmethod
    def flow(self, rows: Floats, seconds: float) -> Floats:
        """Return new rows, `seconds` later."""

    def flow_each(self, rows: Floats, seconds: Floats) -> Floats:
        """Like `flow`, with a time for each row."""
        moved = np.empty(rows.shape)
        for time in set(seconds.tolist()):
            moved[seconds == time] = self.flow(rows[seconds == time], time)
        return moved

    def switch_input(self, rows: Floats, u: Floats, seconds_ago: float) -> Floats:
        """Return the rows as they would be now, had the input become `u` a while ago."""
        earlier = self.flow(rows, -seconds_ago)
        earlier[:, -u.shape[1] :] = u
        return self.flow(earlier, seconds_ago)
