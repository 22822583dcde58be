"""Robots that move exactly as a predictor says."""

import numpy as np

from et_core.arrays import Floats, Ints
from et_core.prediction import make_predictor
from et_sim.batch import Batch
from et_sim.plants.base import Plant


class ModelPlant(Plant):
    """Linear dynamics, the true pendulum, or a user's own dx/dt = f(x, u)."""

    def __init__(self, batch: Batch) -> None:
        shared = batch.shared
        self._model = make_predictor(batch.simulation.dynamics, shared.A, shared.B)
        self._period, self._n = batch.period, shared.states
        self._rows = np.hstack([batch.initial_states, np.zeros((batch.robots, shared.inputs))])

    @property
    def state(self) -> Floats:
        return self._rows[:, : self._n]

    def step(self, actuation: Floats) -> None:
        self._rows[:, self._n :] = actuation
        self._rows = self._model.flow(self._rows, self._period)

    def push(self, robot: int, change: Floats) -> None:
        self._rows[robot, : self._n] += change

    def place(self, robots: Ints, states: Floats) -> None:
        self._rows[robots, : self._n] = states
