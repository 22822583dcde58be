"""What a search is asked for, and what its steps hand to each other."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse.linalg import spsolve

from et_core.arrays import Floats
from et_core.laws import Law, law_named
from et_design.network import Network
from et_design.values import Gain, Weighting, feedforward, initial_errors
from et_scenario.model import Scenario

#: A fleet has settled once its error stays under this part of the goal.
SETTLED = 0.7

_SETTLED_BY = 0.6  # With no settling time, the deadline is this part of the scenario's duration.


@dataclass(frozen=True, eq=False)
class Task:
    scenario: Scenario
    #: The goal's `tracking_error` and `settling_time`.
    wanted: float
    settling_time: float | None
    weighting: Weighting
    #: Whether the paper's Δ is to meet the goal, rather than our certificate.
    by_paper: bool
    #: Whether our certificate is to meet it. If a large fleet has none, Δ or a trial is used.
    certifies: bool
    #: Whether the fleet is too large to search for one ellipsoid that holds all of it.
    large: bool
    #: Whether seeded trials are to meet the goal, and no bound at all.
    statistical: bool = False

    @property
    def law(self) -> type[Law]:
        return law_named(self.scenario.controller.law)

    @cached_property
    def steering(self) -> Network:
        return self.weighting.network.steering(self.scenario.controller.law)

    @property
    def deadline(self) -> float:
        """The time from which the error should stay under the goal."""
        return self.settling_time or _SETTLED_BY * self.scenario.simulation.duration

    @cached_property
    def reach(self) -> float:
        """‖ε‖, where every follower's z is 1."""
        M = self.steering.sparse
        each = np.mean(spsolve(M, np.ones(M.shape[0])) ** 2)
        return math.sqrt(each * self.weighting.network.size)

    @cached_property
    def errors(self) -> Floats:
        """The scenario's initial errors, or if they already meet the goal, some that do not."""
        errors, goal = initial_errors(self.scenario), self.wanted
        if (errors**2).sum() > goal:
            return errors
        drawn: Floats = np.random.default_rng(0).uniform(-1, 1, errors.shape)
        return drawn * math.sqrt(3 * goal / (drawn**2).sum())

    @cached_property
    def spare_input(self) -> Floats | None:
        """What `max_input` leaves for feedback, after the offsets and the disturbance."""
        limit, disturbance = self.scenario.controller.max_input, self.scenario.world.disturbance
        if limit is None:
            return None
        spare: Floats = limit - np.abs(feedforward(self.scenario)).max(axis=0) - disturbance
        return spare


@dataclass(frozen=True, eq=False)
class Candidate:
    """A gain and its step: the period, or under the periodic law the interval."""

    gain: Gain
    step: float
    #: The step that stability alone allows. It is longer than `step` only under Theorem 2.
    natural_step: float


@dataclass(frozen=True, eq=False)
class Transient:
    """How a candidate does with no threshold at all."""

    candidate: Candidate
    #: Infinite if it was not seen to settle.
    settling_time: float
    integral_error: float
    saturates: bool
