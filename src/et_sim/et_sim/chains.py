"""A plant seen as chains of states: a position, its speed, and perhaps its acceleration."""

from dataclasses import dataclass

import numpy as np

from et_core.arrays import Floats
from et_scenario.model import Plant

_LONGEST = 3


@dataclass(frozen=True, eq=False)
class Chains:
    """A plant made of chains. It can repeat any motion at another speed, and from another place.

    A motion is held as `derivatives`, (4, times, chains): each chain's position and its first
    three derivatives. Those beyond a chain's own states and input are not used.
    """

    #: For each state: its chain, which derivative it is, and the factor from state to derivative.
    chain: list[int]
    order: list[int]
    scale: Floats

    @classmethod
    def of(cls, plant: Plant) -> "Chains | None":
        """Return the plant's chains, or None if they share an input or A depends on a position."""
        A, driven = plant.A, np.count_nonzero(plant.B, axis=1) > 0
        found: dict[int, tuple[int, int, float]] = {}
        for chain, state in enumerate(np.flatnonzero(~A.any(axis=0)).tolist()):
            scale = 1.0
            for order in range(_LONGEST):
                if state in found:
                    return None
                found[state] = chain, order, scale
                if driven[state]:
                    break
                if np.count_nonzero(A[state]) != 1:
                    return None
                state, scale = int(np.flatnonzero(A[state])[0]), scale * A[state].sum()
            else:
                return None
        if len(found) < len(A) or np.linalg.matrix_rank(plant.B) < driven.sum():
            return None
        chains, orders, scales = zip(*(found[state] for state in range(len(A))), strict=True)
        return cls(list(chains), list(orders), np.array(scales))

    @property
    def count(self) -> int:
        return max(self.chain) + 1

    def derivatives(self, states: Floats, rates: Floats) -> Floats:
        found = np.zeros((_LONGEST + 1, len(states), self.count))
        found[np.add(self.order, 1), :, self.chain] = (rates * self.scale).T
        found[self.order, :, self.chain] = (states * self.scale).T
        return found

    def states_and_rates(self, derivatives: Floats) -> tuple[Floats, Floats]:
        states = derivatives[self.order, :, self.chain].T / self.scale
        return states, derivatives[np.add(self.order, 1), :, self.chain].T / self.scale


def retimed(derivatives: Floats, clock: Floats) -> Floats:
    """Return the derivatives of x(τ(t)), given those of x and, in `clock` (4, times, 1), of τ."""
    (position, speed, acceleration, jerk), (_, pace, change, bend) = derivatives, clock
    return np.array(
        [
            position,
            pace * speed,
            pace**2 * acceleration + change * speed,
            pace**3 * jerk + 3 * pace * change * acceleration + bend * speed,
        ]
    )
