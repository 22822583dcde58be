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
    M, K, (count, n) = task.steering.sparse, candidate.gain.K, task.errors.shape
    A_d, B_d = discretise(task.scenario.plant, candidate.step)
    coupled = task.steering.size
    Phi = (sparse.kron(sparse.identity(coupled), A_d) + sparse.kron(M, B_d @ K)).tocsr()
    to_inputs, dense = sparse.kron(M, K).tocsr(), coupled * n <= _MOST_DENSE_STATES
    horizon = _DEADLINES * task.deadline
    if dense:
        Phi = Phi.toarray()
    else:
        horizon = min(horizon, _MOST_SPARSE_STEPS * candidate.step)

    goal, step, stride = SETTLED * task.wanted, candidate.step, 1
    # Followers with separate loops get one column each.
    state, steps = task.errors.reshape(count // coupled, -1).T, [0]
    sizes, inputs = [float(np.vdot(state, state))], np.abs(to_inputs @ state)
    with np.errstate(all="ignore"):
        while steps[-1] * step < horizon and 1e-4 * goal < sizes[-1] < 1e100:
            for _ in range(_SAMPLES_AN_OCTAVE):
                for _ in range(1 if dense else stride):
                    state = Phi @ state
                steps.append(steps[-1] + stride)
                sizes.append(float(np.vdot(state, state)))
                if task.spare_input is not None:
                    inputs = np.maximum(inputs, np.abs(to_inputs @ state))
            stride *= 2
            if dense:
                Phi = Phi @ Phi
                Phi[np.abs(Phi) < 1e-100] = 0  # Subnormal numbers are very slow.
        times, errors = np.array(steps) * step, np.array(sizes)
        peaks = inputs.T.reshape(count, -1).max(axis=0)
        integral = float(np.diff(times) @ (errors[1:] + errors[:-1]) / 2)
    last = int(np.flatnonzero(~(errors <= goal))[-1])
    return Transient(
        candidate,
        settling_time=float(times[last + 1]) if last + 1 < len(times) else math.inf,
        integral_error=integral if math.isfinite(integral) else math.inf,
        saturates=task.spare_input is not None and not (peaks <= task.spare_input).all(),
    )
