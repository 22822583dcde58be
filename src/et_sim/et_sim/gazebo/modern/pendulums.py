"""Pendulums in modern Gazebo, stepped in lock step."""

import numpy as np

from et_core.arrays import Floats
from et_scenario.model import Scenario
from et_sim.gazebo.modern.installation import Installation
from et_sim.gazebo.modern.server import Server
from et_sim.gazebo.pendulum import match_pendulum
from et_sim.gazebo.rigs.pendulums import JOINT
from et_sim.plants.base import Plant


class PendulumPlant(Plant):
    """The pendulums, one row for each robot."""

    def __init__(
        self, gazebo: Installation, scenario: Scenario, period: float, gui: bool = False
    ) -> None:
        self._torque_sign = match_pendulum(scenario).torque_sign
        self._state: Floats = scenario.simulation.initial_states.astype(float)
        self._tilts = self._state * [1.0, 0.0]
        # Robots whose new state Gazebo does not have yet. It takes a state only with a step.
        self._moved = set(range(len(self._state)))
        self._server = Server(gazebo, scenario, period, gui, "joints", joint=JOINT)
        try:
            # Run one period with no torque, then undo it, so the driver learns the accelerations.
            self._advance(np.zeros((len(self._state), 1)))
        except BaseException:
            self.close()
            raise

    @property
    def state(self) -> Floats:
        return self._state

    def step(self, actuation: Floats) -> None:
        self._state = self._advance(self._torque_sign * actuation)
        self._moved.clear()

    def push(self, robot: int, change: Floats) -> None:
        self._state = self._state.copy()
        self._state[robot] += change
        self._moved.add(robot)

    def close(self) -> None:
        self._server.close()

    def _advance(self, torques: Floats) -> Floats:
        placed = {robot: self._state[robot] - self._tilts[robot] for robot in self._moved}
        states: Floats = np.array(self._server.advance(torques, placed)) + self._tilts
        return states
