"""What a search is asked for."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from et_core.arrays import Floats
from et_design.assembly import feedforward
from et_design.certificate.loop import within_reach
from et_design.network import Network
from et_design.theorems import initial_errors
from et_design.weighting import Weighting
from et_scenario.model import Goal, Scenario

_SETTLED_BY = 0.6  # Of the scenario's duration, when the goal has no settling time.


@dataclass(frozen=True, eq=False)
class Task:
    scenario: Scenario
    goal: Goal
    weighting: Weighting
    #: Whether the paper's Δ is to meet the goal, rather than our certificate.
    by_paper: bool

    @cached_property
    def steering(self) -> Network:
        return self.weighting.network.steering(self.scenario.controller.law)

    @property
    def certifies(self) -> bool:
        return not self.by_paper and within_reach(self.steering, len(self.scenario.plant.A))

    @property
    def deadline(self) -> float:
        """When the error should be under the goal for good."""
        return self.goal.settling_time or _SETTLED_BY * self.scenario.simulation.duration

    @cached_property
    def errors(self) -> Floats:
        """The scenario's initial errors, or if they already meet the goal, some that do not."""
        errors, goal = initial_errors(self.scenario), self.goal.tracking_error
        if (errors**2).sum() > goal:
            return errors
        drawn: Floats = np.random.default_rng(0).uniform(-1, 1, errors.shape)
        return drawn * math.sqrt(3 * goal / (drawn**2).sum())

    @cached_property
    def spare_input(self) -> Floats | None:
        """What `max_input` leaves for feedback, once offsets and disturbance have had theirs."""
        limit, disturbance = self.scenario.controller.max_input, self.scenario.world.disturbance
        if limit is None:
            return None
        spare: Floats = limit - np.abs(feedforward(self.scenario)).max(axis=0) - disturbance
        return spare
