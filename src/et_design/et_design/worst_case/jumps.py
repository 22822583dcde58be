"""Whether the nodes accept every sample that the proof allows. See `et_core.jumps`."""

import numpy as np

from et_core.arrays import Floats
from et_core.config import Shared
from et_core.jumps import Surprise
from et_core.prediction.linear import Linear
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

    if shared.C is None:  # The check knows the free motion, from one noisy sample.
        identity = np.eye(len(A))
        surprise = Surprise(np.array([-F, identity]), identity[None], G[None])
    else:
        surprise = Surprise.of(Linear(A, B), C, len(commands), [period] * len(A))
    of_noise, of_ripple, of_inputs = (np.abs(gains).sum(axis=0) for gains in surprise)

    def excess(inputs: Floats, expected: Floats) -> float:
        unforeseen = (
            of_inputs @ inputs + of_ripple @ ripple(A, B, period, inputs) + of_noise @ noise
        )
        allowed = np.linalg.norm(weights * (of_inputs @ expected))
        return float(np.linalg.norm(weights * unforeseen) - allowed)

    return max(excess(problem.leader_input, watched), excess(acting, limit))
