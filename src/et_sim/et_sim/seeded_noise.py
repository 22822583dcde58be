"""Seeded randomness that depends on nothing but the seed, the purpose and the tick.

So a fleet meets the same noise and losses alone or in a batch, with ROS or without.
"""

from collections.abc import Callable
from enum import IntEnum

import numpy as np

from et_core.arrays import Floats
from et_sim.batch import Setup

_BLOCK = 128  # Ticks drawn at a time.


class Purpose(IntEnum):
    NOISE = 1
    DISTURBANCE = 2
    LOSS = 3
    REPAIR = 4
    LEADER = 5
    MODEL = 6
    PHASE = 7


def generator(design: Setup, purpose: Purpose, block: int = 0) -> np.random.Generator:
    return np.random.default_rng([design.scenario.simulation.seed, purpose, block])


def model_errors(design: Setup, shape: tuple[int, ...]) -> Floats:
    """Return each robot's relative error in each entry of a model. The leader's errors are zero."""
    bound = design.scenario.world.model_error
    errors = generator(design, Purpose.MODEL).uniform(
        -bound, bound, (len(design.fleet.names), *shape)
    )
    errors[0] = 0
    return errors


class PerTick:
    """Gives one array for each tick. `draw(block, ticks)` returns `ticks` of them, along axis 0."""

    def __init__(self, draw: Callable[[int, int], Floats]) -> None:
        self._draw = draw
        self._block = 0
        self._drawn = draw(0, _BLOCK)

    def at(self, tick: int) -> Floats:
        block, offset = divmod(tick, _BLOCK)
        if block != self._block:
            self._block, self._drawn = block, self._draw(block, _BLOCK)
        drawn: Floats = self._drawn[offset]
        return drawn
