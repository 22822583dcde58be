"""How a gain would do with no threshold at all: a quick first look, before any trial."""

import math

import numpy as np
from scipy import sparse

from et_design.sampling import discretise
from et_design.search.values import SETTLED, Candidate, Task, Transient

_SAMPLES_AN_OCTAVE = 24
_MOST_DENSE_STATES = 500
_MOST_SPARSE_STEPS = 30_000
_DEADLINES = 30


def transient(task: Task, candidate: Candidate) -> Transient:
    """Step the linear loop from the task's errors, in strides that double as time passes."""
    network, K, (count, n) = task.weighting.network, candidate.gain.K, task.errors.shape
    M = network.sparse if task.steering is network else sparse.identity(count, format="csr")
    A_d, B_d = discretise(task.scenario.plant, candidate.step)
    Phi = (sparse.kron(sparse.identity(count), A_d) + sparse.kron(M, B_d @ K)).tocsr()
    dense = count * n <= _MOST_DENSE_STATES
    horizon = _DEADLINES * task.deadline
    if dense:
        Phi = Phi.toarray()
    else:
        horizon = min(horizon, _MOST_SPARSE_STEPS * candidate.step)

    goal, step, stride = SETTLED * task.wanted, candidate.step, 1
    steps, states = [0], [task.errors.ravel()]
    with np.errstate(all="ignore"):
        while steps[-1] * step < horizon and 1e-4 * goal < states[-1] @ states[-1] < 1e100:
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
        times, errors = np.array(steps) * step, np.square(states).sum(axis=1)
        z = (M @ np.array(states).T.reshape(count, -1)).reshape(count, n, -1)
        peaks = np.abs(K @ z).max(axis=(0, 2))
        integral = float(np.diff(times) @ (errors[1:] + errors[:-1]) / 2)
    last = int(np.flatnonzero(~(errors <= goal))[-1])
    return Transient(
        candidate,
        settling_time=float(times[last + 1]) if last + 1 < len(times) else math.inf,
        integral_error=integral if math.isfinite(integral) else math.inf,
        saturates=task.spare_input is not None and not (peaks <= task.spare_input).all(),
    )
