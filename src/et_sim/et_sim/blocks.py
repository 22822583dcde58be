"""Robots that cannot move, whatever they command."""

import numpy as np

from et_core.arrays import Floats
from et_sim.batch import Batch
from et_sim.plants.base import Plant


class Blocks:
    """Holds blocked robots. A mobile base's wheels stop; any other robot is pinned, at rest."""

    def __init__(self, batch: Batch, plant: Plant) -> None:
        self._plant, self._wheeled = plant, batch.simulation.dynamics == "mobile"
        self._rates = batch.shared.A[~batch.shared.B.any(axis=1)]
        self._held: dict[int, Floats] = {}

    def switch(self, robot: int, blocked: bool) -> None:
        if not blocked:
            self._held.pop(robot, None)
            return
        state = self._plant.state[robot].copy()
        if len(self._rates):
            state -= np.linalg.pinv(self._rates) @ self._rates @ state
        self._held[robot] = state

    def step(self, actuation: Floats) -> None:
        """Advance the plant one period."""
        if not self._held:
            self._plant.step(actuation)
            return
        robots = np.array([*self._held])
        actuation[robots] = 0
        self._plant.halt(robots)
        self._plant.step(actuation)
        if not self._wheeled:
            self._plant.place(robots, np.array([*self._held.values()]))
