"""A reconstruction of the self-triggered law in the paper's Simulation 4.

The paper takes that law from Zhu and Jiang (2015), and lists only its constants. This rule comes
close to the paper's figures with those constants. It was not checked against Zhu and Jiang's text.
"""

import math
from collections.abc import Sequence

import numpy as np

from et_core.arrays import Bools, Floats, Ints
from et_core.broadcasts import Broadcasts
from et_core.config import Robot, Shared
from et_core.laws.base import DecayingLaw, constant
from et_core.links import Links
from et_core.rows import OwnRows
from et_core.stamps import SECOND

_LARGEST_EXPONENT = 100.0  # After a long stall, b is past any threshold without overflowing.


class SelfTriggered(DecayingLaw):
    """Never watches z. It bounds how far z can have moved from ẑ, its value at the last event:

        db/dt = ‖A‖b + ‖Aẑ‖ + d‖BKẑ‖ + ‖BK Σ_j ẑ_j‖,

    from b = 0, over its d neighbours j. It fires when b ≥ μ‖ẑ‖ + ν·e^{−σt} + γ. The paper calls
    μ, ν and σ here β₁, β₂ and γ, and has no floor.
    """

    constants = ("mu", "nu", "sigma", "gamma")
    own_gains = True

    def __init__(self, shared: Shared, robots: Sequence[Robot]) -> None:
        super().__init__(shared, robots)
        self._A, self._growth = shared.A, float(np.linalg.norm(shared.A, 2))
        self._BK = OwnRows(shared, robots).matrices(lambda own: shared.B @ own.K)
        self._mu = constant(robots, "mu")
        self._links = Links(robots)
        self._heard = np.zeros((self._links.count, shared.states))
        self._degree = np.zeros(len(robots))
        self._b = np.zeros(len(robots))
        self._last_tick: int | None = None
        # Cached until a ẑ changes: the constant part of db/dt, and μ‖ẑ‖ of the threshold.
        self._terms: tuple[Floats, Floats] | None = None

    def hear(self, links: Ints, heard: Broadcasts) -> None:
        self._heard[links] = heard.z
        self._terms = None

    def rewire(self, usable: Bools) -> None:
        self._links.choose(usable)
        self._degree[:] = np.bincount(self._links.listener, usable, len(self._b))
        self._terms = None

    def updated(self, followers: Ints, now: int, leader_stamp: Ints) -> None:
        self._b[followers] = 0
        self._terms = None

    def fires(self, now: int, z: Floats, held: Floats, leader_stamp: Ints) -> Bools:
        rate, relative = self._terms = self._terms or self._held_terms(held)
        seconds = 0.0 if self._last_tick is None else (now - self._last_tick) / SECOND
        self._last_tick = now
        grown = math.expm1(min(self._growth * seconds, _LARGEST_EXPONENT))
        b = self._b * (1 + grown) + rate * (grown / self._growth if self._growth else seconds)
        threshold = relative + self.floor(now)
        self._b = np.minimum(b, threshold)  # A waiting follower has no event that resets its b.
        fired: Bools = b >= threshold
        return fired

    def _held_terms(self, held: Floats) -> tuple[Floats, Floats]:
        theirs = self._links.total(self._heard)
        vectors = [held, held @ self._A.T, self._BK.times(held), self._BK.times(theirs)]
        size, drifting, own, neighbours = np.linalg.norm(vectors, axis=2)
        return drifting + self._degree * own + neighbours, self._mu * size
