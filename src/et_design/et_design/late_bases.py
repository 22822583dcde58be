"""A wheeled base obeys a twist late, and a gain that does not allow for that makes it shake."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from et_core.arrays import Floats
from et_core.config import LEADER
from et_design.sampling import discretise
from et_design.values import Draft
from et_scenario.model import Scenario

_RESPONSE = 0.1  # Seconds from a twist to the odometry that shows it, unless a lag is given.
_MOST_STEPS = 5


def bears_a_base(
    scenario: Scenario, K: Floats, modes: NDArray[np.complexfloating], step: float
) -> bool:
    """Whether the loop stays stable on a base that obeys late. Always true for other robots."""
    if scenario.world.actuator_lag or not scenario.interfaces[LEADER].command.kind.steers:
        return True
    modes, step = np.unique(modes.round(2)), max(step, _RESPONSE / _MOST_STEPS)
    (n, p), late = scenario.plant.B.shape, math.ceil(_RESPONSE / step - 1e-9)
    # The state, and then the commands that are on their way, the oldest first.
    loops = np.tile(np.eye(n + late * p, k=p, dtype=complex), (len(modes), 1, 1))
    loops[:, :n] = 0
    loops[:, :n, : n + p] = np.hstack(discretise(scenario.plant, step))
    loops[:, -p:, :n] = modes[:, None, None] * K
    return bool(np.abs(np.linalg.eigvals(loops)).max() < 1)


def base_warning(draft: Draft) -> Iterator[str]:
    if not draft.scenario.interfaces[LEADER].command.kind.steers:  # Skips the slow eigenvalues.
        return
    modes = draft.network.steering(draft.controller.law).eigenvalues
    if not bears_a_base(draft.scenario, draft.gain.K, modes, draft.controller.period or 0):
        yield (
            f"the gain is so high that a base will shake if it takes {_RESPONSE:g} s to obey a "
            "twist: loosen the goal, raise controller.R, or give the base's real world.actuator_lag"
        )
