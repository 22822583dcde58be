"""Whether the nodes believe every sample that the proof allows. See `et_core.jumps`."""

import numpy as np

from et_core.arrays import Floats
from et_core.config import Shared
from et_core.jumps import SPEED_SPAN
from et_core.stamps import SECOND
from et_design.sampling import discretise
from et_design.worst_case.growth import ripple
from et_design.worst_case.problem import Problem
from et_scenario.model import Plant


def least_jump(shared: Shared, problem: Problem, commands: Floats) -> float:
    """Return a `max_jump` that no sample passes, while followers command at most `commands`."""
    A, B, C, period, noise = problem.A, problem.B, problem.C, problem.period, problem.noise
    F, G = discretise(Plant(A, B), period)
    weights = np.ones(len(C)) if shared.jump_weights is None else shared.jump_weights
    ones = np.ones(len(commands))
    limit = ones if shared.max_input is None else shared.max_input
    acting = problem.strength * commands + problem.disturbance
    watched = limit if shared.leader_max_input is None else shared.leader_max_input

    def excess(inputs: Floats, expected: Floats) -> float:
        if shared.C is None:  # The check knows the free motion, from a noisy sample.
            unforeseen = np.abs(G) @ inputs + ripple(A, B, period, inputs)
            unforeseen += noise + np.abs(F) @ noise
        else:  # It knows only a mean speed, over a span whose middle is at most this long ago.
            age = 1.5 * (SPEED_SPAN / SECOND + period)
            change = (age * np.abs(C @ A @ B) + 2 * np.abs(C @ B)) @ inputs
            unforeseen = period * change + 4 * noise
        allowed = np.linalg.norm(weights[:, None] * (C @ G) * expected)
        return float(np.linalg.norm(weights * unforeseen) - allowed)

    return max(excess(problem.leader_input, watched), excess(acting, limit))


def depends_on_states(shared: Shared) -> bool:
    """Whether a measured speed also changes with the state, which `least_jump` cannot bound."""
    return bool(shared.max_jump and shared.C is not None and (shared.C @ shared.A @ shared.A).any())
