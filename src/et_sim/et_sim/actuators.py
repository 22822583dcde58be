"""The followers' actuators, with their lag, strength, bias and command timeout."""

import numpy as np

from et_core.arrays import Bools, Floats
from et_core.observer import lagged
from et_sim.batch import Batch, Setup
from et_sim.seeded_noise import Purpose, generator, model_errors


class Actuators:
    """The actuators of a batch, one row for each robot. A leader's actuator has no faults.

    `own_lag` is the part of each robot's lag that the plant already has, so it is not added here.
    """

    def __init__(self, batch: Batch, width: int, own_lag: Floats | float = 0.0) -> None:
        self._followers = slice(batch.fleets, None)
        self.commands: Floats = np.zeros((batch.robots, width))
        self._commanded_at = np.zeros(batch.robots - batch.fleets, int)
        self._all_commanded_at = 0
        self._timeout = max(batch.tick_at(batch.simulation.actuator_timeout), 1)
        self._bias = batch.gather(lambda design: _disturbance(design, width))
        worlds = [design.scenario.world for design in batch.designs]
        lags, strengths = np.array([(w.actuator_lag, w.actuator_strength) for w in worlds]).T
        extras = [interface.drive.extra_lag or 0 for interface in batch.interfaces]
        lags = np.maximum(lags[batch.fleet_of] + extras - own_lag, 0)
        shortfalls = [lagged(lag, batch.period) for lag in lags.tolist()]
        faults = np.column_stack([shortfalls, strengths[batch.fleet_of]])
        faults[: batch.fleets] = 0, 0, 1
        self._faulty = bool((faults != (0, 0, 1)).any())
        self._mean, self._left, self._strength = faults.T[:, :, None]
        if batch.simulation.dynamics == "mobile" and any(w.model_error for w in worlds):
            # On a mobile base, a model error scales each part of the twist, as wrong wheels do.
            errors = batch.gather(lambda design: model_errors(design, (width,)))
            self._faulty, self._strength = True, self._strength * (1 + errors)
        self._reached = np.zeros_like(self.commands)

    def command(self, tick: int, commands: Floats, fresh: Bools | None = None) -> None:
        """Take the followers' commands; with `fresh`, only those flagged are new."""
        held = self.commands[self._followers]
        if fresh is None:
            held[:] = commands
            self._all_commanded_at = tick
            return
        held[fresh] = commands[fresh]
        self._commanded_at[fresh] = tick
        held[tick - np.maximum(self._commanded_at, self._all_commanded_at) >= self._timeout] = 0

    def step(self) -> Floats:
        """Advance one period, and return the mean input that acted on each robot."""
        if not self._faulty:
            return self.commands + self._bias
        shortfall = self._reached - self.commands
        self._reached = self.commands + self._left * shortfall
        acting: Floats = self._strength * (self.commands + self._mean * shortfall) + self._bias
        return acting


def _disturbance(design: Setup, width: int) -> Floats:
    bound = design.scenario.world.disturbance
    shape = (len(design.fleet.names), width)
    if not bound:
        return np.zeros(shape)
    bias = generator(design, Purpose.DISTURBANCE).uniform(-bound, bound, shape)
    bias[0] = 0
    return bias
