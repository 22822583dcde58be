"""A disturbance observer: it learns a constant push, such as a slope or a wind, and cancels it."""

import numpy as np

from et_core.arrays import Bools, Floats
from et_core.config import Shared
from et_core.rows import OwnRows
from et_core.stamps import NEVER, SECOND

_BLOCK = SECOND // 4  # Samples are averaged over this long, which takes out most of their noise.
#: A push of more than this many times `max_bias` is an obstacle or a hand, and is not learned.
_IMPLAUSIBLE = 2.0
_STEADY = 0.1  # An estimate has settled when its residual is below this share of `max_bias`.


class Bias:
    """Estimates the push on each follower, one a row, as an input b that is added to the command.

    While the estimate of b is wrong, the samples keep differing from the state observer's
    predictions in one direction. That difference gives the residual, the part of b still missing.
    """

    def __init__(self, shared: Shared, own: OwnRows) -> None:
        self._own, none = own, np.zeros((shared.inputs, shared.outputs))
        self._gain = own.matrices(lambda each: each.bias_gain, none)
        self._limit = own.numbers(lambda each: each.max_bias, np.zeros(shared.inputs))
        self._rate = own.numbers(lambda each: each.bias_rate)[:, None]
        #: Which followers have a disturbance observer.
        self.fitted: Bools = self._limit.sum(axis=1) > 0
        self.estimate: Floats = np.zeros_like(self._limit)
        self._settled = self.estimate.copy()
        self._clipped = np.zeros_like(self.fitted)  # Whose input was saturated all this block.
        self._sum, self._samples, self._since = (
            np.zeros((len(self._limit), shared.outputs)),
            0,
            NEVER,
        )

    def note(self, now: int, innovation: Floats) -> bool:
        """Take the samples less their predictions. Returns whether it is time to `learn`."""
        self._sum += innovation
        self._samples += 1
        return now - self._since >= _BLOCK

    def learn(self, now: int, engaged: Bools, far: Bools) -> None:
        """Update the estimates. A robot that is blocked goes back to its last settled estimate."""
        residual, limit = self._gain.times(self._sum / self._samples), self._limit
        held = (
            far | self._clipped | (abs(self.estimate + residual) > _IMPLAUSIBLE * limit).any(axis=1)
        )
        share = -np.expm1(-self._rate * ((now - self._since) / SECOND)) * (self._since != NEVER)
        learned = (self.estimate + share * residual).clip(-limit, limit)
        self.estimate = np.where((engaged & ~held)[:, None], learned, self._settled)
        steady = (abs(residual) <= _STEADY * limit).all(axis=1)
        self._settled[steady] = self.estimate[steady]
        self._sum[:], self._clipped[:], self._samples, self._since = 0, True, 0, now

    def command(self, u: Floats, engaged: Bools) -> Floats:
        """Return the commands that have the effect u. A safe command is sent as it is."""
        wanted = u - self.estimate * engaged[:, None]
        if (limit := self._own.max_input) is None:
            self._clipped[:] = False
        else:
            self._clipped &= (np.maximum(abs(u), abs(wanted)) >= limit).any(axis=1)
        return self._own.saturate(wanted)
