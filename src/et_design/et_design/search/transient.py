"""How a gain would do with no threshold at all: a quick first look, before any rehearsal."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from et_design.sampling import discretise
from et_design.search.ladder import Rung
from et_design.search.task import Task

#: A fleet has settled once its error stays under this part of the goal.
SETTLED = 0.7

_SAMPLES_AN_OCTAVE = 24
_MOST_DENSE_STATES = 500
_MOST_SPARSE_STEPS = 30_000
_DEADLINES = 30


@dataclass(frozen=True, eq=False)
class Transient:
    rung: Rung
    #: Infinite if it was not seen to settle.
    settling_time: float
    integral_error: float
    saturates: bool


def transient(task: Task, rung: Rung) -> Transient:
    """Step the linear loop from the task's errors, in strides that double as time passes."""
    network, K, (count, n) = task.weighting.network, rung.gain.K, task.errors.shape
    M = network.sparse if task.steering is network else sparse.identity(count, format="csr")
    A_d, B_d = discretise(task.scenario.plant, rung.step)
    Phi = (sparse.kron(sparse.identity(count), A_d) + sparse.kron(M, B_d @ K)).tocsr()
    dense = count * n <= _MOST_DENSE_STATES
    horizon = _DEADLINES * task.deadline
    if dense:
        Phi = Phi.toarray()
    else:
        horizon = min(horizon, _MOST_SPARSE_STEPS * rung.step)

    goal, stride = SETTLED * task.goal.tracking_error, 1
    steps, states = [0], [task.errors.ravel()]
    with np.errstate(all="ignore"):
        while steps[-1] * rung.step < horizon and 1e-4 * goal < states[-1] @ states[-1] < 1e100:
            for _ in range(_SAMPLES_AN_OCTAVE):
                state = states[-1]
                for _ in range(1 if dense else stride):
                    state = Phi @ state
                steps.append(steps[-1] + stride)
                states.append(state)
            stride *= 2
            if dense:
                Phi = Phi @ Phi
                Phi[np.abs(Phi) < 1e-100] = 0  # Subnormal numbers are very slow.
        times, errors = np.array(steps) * rung.step, np.square(states).sum(axis=1)
        z = (M @ np.array(states).T.reshape(count, -1)).reshape(count, n, -1)
        peaks = np.abs(K @ z).max(axis=(0, 2))
        integral = float(np.diff(times) @ (errors[1:] + errors[:-1]) / 2)
    last = int(np.flatnonzero(~(errors <= goal))[-1])
    return Transient(
        rung,
        settling_time=float(times[last + 1]) if last + 1 < len(times) else math.inf,
        integral_error=integral if math.isfinite(integral) else math.inf,
        saturates=task.spare_input is not None and not (peaks <= task.spare_input).all(),
    )
