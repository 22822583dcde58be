"""Whether a sample is something that the robot could have done."""

import math
from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from et_core.arrays import Floats, wrap_angles
from et_core.config import Shared
from et_core.prediction.linear import Linear
from et_core.stamps import NEVER, SECOND

_SPEED_SPAN = SECOND // 5  # Speed is taken over this long, so that noise does not count.
_LAGS = 3  # Time constants of the actuator for which a command still acts.
_LONGEST = 600.0  # Seconds. After a longer silence a robot may be anywhere.

#: A stamp, the measured values, and the same weighted.
_Sample = tuple[int, Floats, list[float]]


class Surprise(NamedTuple):
    """The prediction error of the last of some samples, when it is predicted from the others."""

    #: (samples, m, m): the difference is the sum of each of these times its sample.
    of_samples: Floats
    #: (samples - 1, m, n) and (samples - 1, m, p): it is also the sum of these times what was
    #: added to the state, and of these times the input, between each sample and the next.
    of_states: Floats
    of_inputs: Floats

    @classmethod
    def of(cls, model: Linear, C: Floats, inputs: int, gaps: Sequence[float]) -> "Surprise":
        """`gaps` are the seconds between the samples. The state is fitted by least squares."""
        (m, n), count = C.shape, len(gaps)
        steps = [model.flow(np.eye(n + inputs), gap)[:, :n].T for gap in gaps]
        # What each sample shows of the first state, and of what is added to it after each gap.
        shown, state = np.zeros((count + 1, m, count + 1, n)), np.zeros((n, count + 1, n))
        for k in range(count + 1):
            if k:
                state = np.tensordot(steps[k - 1][:, :n], state, 1)
            state[:, k] = np.eye(n)
            shown[k] = np.tensordot(C, state, 1)
        fit = shown[-1, :, 0] @ np.linalg.pinv(shown[:-1, :, 0].reshape(-1, n))
        of_samples = np.hstack([-fit, np.eye(m)]).reshape(m, count + 1, m).swapaxes(0, 1)
        of_states = np.einsum("kij,kjln->lin", of_samples, shown[:, :, 1:])
        return cls(of_samples, of_states, of_states @ np.array(steps)[:, :, n:])


class JumpCheck:
    """Believes a sample within `max_jump` of how far the robot's speed and inputs could take it.

    Where the sensor gives only a part of the state, the last few samples stand in for the rest.

    Samples that go on smoothly from a refused one are refused too, however long that lasts. They
    are accepted again after a jump to a reachable state, or a return to the last good one.
    """

    def __init__(self, shared: Shared, limit: Floats | None) -> None:
        self._shared, self._model = shared, Linear(shared.A, shared.B)
        self._limit = np.ones(shared.inputs) if limit is None else limit
        weights = shared.jump_weights
        self._weights = np.ones(shared.outputs) if weights is None else weights
        self._output = (np.eye(shared.states) if shared.C is None else shared.C).T * self._weights
        #: The last n good samples, which determine the state. Empty if the sensor gives it whole.
        self._past: deque[_Sample] = deque(maxlen=0 if shared.C is None else shared.states)
        lagging = math.ceil(_LAGS * shared.actuator_lag / shared.period)
        self._commands: deque[Floats] = deque(maxlen=shared.states + lagging)
        #: How far the first refused sample was from the last good one. None while all is well.
        self.jump: float | None = None
        self.forget()

    def forget(self) -> None:
        """Believe the next sample, whatever it is."""
        self._good = self._refused = self._mark = (NEVER, self._weights, [0.0])
        self._speed: float | None = None
        self._past.clear()
        self.jump = None

    def believes(self, stamp: int, y: Floats, u: Floats) -> bool:
        """Judge the measured values `y` (m,) of `stamp`. `u` is the robot's last command."""
        sample = stamp, y, (y * self._weights).tolist()
        self._commands.append(u)
        if self._good[0] == NEVER:
            self._good = self._mark = sample
            self._past.append(sample)
            return True
        if self.jump is not None:
            if not self._is_back(sample):
                self._refused = sample
                return False
            self.jump, self._mark = None, sample
        elif not self._follows(sample):
            self.jump, self._refused = self._distance(self._good, sample), sample
            return False
        if self._speed is None or stamp - self._mark[0] > _SPEED_SPAN:
            seconds = max(stamp - self._mark[0], 1) / SECOND
            self._speed, self._mark = math.dist(sample[2], self._mark[2]) / seconds, sample
        self._good = sample
        self._past.append(sample)
        return True

    def trouble(self, name: str) -> str | None:
        if self.jump is None:
            return None
        return (
            f"its samples have jumped: they changed by {self.jump:.3g}, which is more than the "
            "robot could have moved, so they are ignored. If the new values are right, run "
            f"`et-fleet resume {name}`. If such jumps are normal, raise controller.max_jump"
        )

    def _is_back(self, sample: _Sample) -> bool:
        good, limit = self._good, self._shared.max_jump
        if self._distance(good, sample) + self._travel(good, sample) <= limit:
            return True
        # A stuck sensor reads the same after a silence, so judge any change as one period's.
        step = (self._refused[0] + round(self._shared.period * SECOND), *sample[1:])
        return not self._reaches(self._refused, step) and self._follows(sample)

    def _follows(self, sample: _Sample) -> bool:
        """Whether the robot could have got there from its last good sample."""
        return self._reaches(self._good, sample) or self._is_foreseen(sample)

    def _is_foreseen(self, sample: _Sample) -> bool:
        """Whether the last samples predict this one. A robot that swings outruns its mean speed."""
        shared, samples = self._shared, [*self._past, sample]
        if shared.C is None or len(samples) <= shared.states:
            return shared.C is not None  # The first samples have nothing to be judged by.
        gaps = np.diff([stamp for stamp, _, _ in samples]) / SECOND
        with np.errstate(all="ignore"):
            try:
                surprise = Surprise.of(self._model, shared.C, shared.inputs, gaps.tolist())
            except np.linalg.LinAlgError:  # An unstable model has overflowed in a long silence.
                return False
            found = np.einsum("kij,kj->i", surprise.of_samples, [y for _, y, _ in samples])
            driven = abs(surprise.of_inputs).sum(axis=0) @ self._largest_inputs()
            noise = shared.sensor_noise * np.linalg.norm(surprise.of_samples, axis=(1, 2)).sum()
            allowed = shared.max_jump + np.linalg.norm(self._weights * driven) + noise
            return bool(np.linalg.norm(self._weights * found) <= allowed)

    def _largest_inputs(self) -> Floats:
        largest: Floats = np.maximum(self._limit, np.abs(np.array(self._commands)).max(axis=0))
        return largest

    def _travel(self, start: _Sample, end: _Sample) -> float:
        return (self._speed or 0.0) * (end[0] - start[0]) / SECOND

    def _reaches(self, start: _Sample, end: _Sample) -> bool:
        shared, travel = self._shared, self._travel(start, end)
        if math.dist(start[2], end[2]) <= shared.max_jump + travel:  # Nearly every sample.
            return True
        seconds, (n, p) = (end[0] - start[0]) / SECOND, shared.B.shape
        if seconds > _LONGEST:
            return True
        # The model's motion with no input, and then that of each input alone. Inputs that push
        # the same way add up.
        rows = np.zeros((1 + p, n + p))
        rows[0, :n] = start[1] if shared.C is None else 0
        rows[1:, n:] = np.diag(self._largest_inputs())
        with np.errstate(all="ignore"):
            moves = [self._model.flow(rows, seconds * part) - rows for part in (0.3, 0.6, 1)]
            seen = abs(np.array(moves)[..., :n] @ self._output)
            free, driven = np.linalg.norm([seen[:, 0], seen[:, 1:].sum(axis=1)], axis=2).max(axis=1)
            reach = max(free, travel) + driven
        return not self._distance(start, end) > shared.max_jump + reach

    def _distance(self, start: _Sample, end: _Sample) -> float:
        change = end[1] - start[1]
        wrap_angles(change, self._shared.measured_angles)
        return float(np.linalg.norm(change * self._weights))
