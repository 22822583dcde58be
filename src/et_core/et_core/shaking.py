"""Notices a base that weaves because it speeds up and turns more slowly than the design assumes.

Such a base goes on moving one way long after it is told to move the other, again and again.
"""

import math
from collections import deque
from collections.abc import Iterator, Sequence

from et_core.stamps import NEVER, SECOND

#: For the speeds along x and y and for the turn rate: slower motion is taken for noise.
_SLOWEST = (0.1, 0.1, 0.2)
_SMOOTHING = 0.1  # Seconds, for both the command and the measured motion.
# An overshoot is a motion against the command for this many seconds, plus this many actuator lags.
_LATE, _LAGS_LATE = 0.15, 1.5
_OVERSHOOTS, _WITHIN = 3, 20 * SECOND


class Shaking:
    def __init__(self, actuator_lag: float) -> None:
        self._overshoot_time = _LATE + _LAGS_LATE * actuator_lag
        self._now = NEVER
        self._pose: Sequence[float] = ()
        self._commanded, self._measured, self._wrong_for = ([0.0] * len(_SLOWEST) for _ in range(3))
        self._overshoots: list[deque[int]] = [deque(maxlen=_OVERSHOOTS) for _ in _SLOWEST]

    def note(self, now: int, pose: Sequence[float], velocity: Sequence[float]) -> None:
        """Take a tick's x, y and yaw, and the rates that were then commanded for them."""
        seconds, before = (now - self._now) / SECOND, self._pose
        self._now, self._pose = now, pose
        if not 0 < seconds < 1:
            return
        share = min(seconds / _SMOOTHING, 1)
        moves = (
            pose[0] - before[0],
            pose[1] - before[1],
            math.remainder(pose[2] - before[2], math.tau),
        )
        for k, slowest in enumerate(_SLOWEST):
            told = self._commanded[k] = self._commanded[k] + share * (
                velocity[k] - self._commanded[k]
            )
            seen = self._measured[k] = self._measured[k] + share * (
                moves[k] / seconds - self._measured[k]
            )
            wrong, so_far = (
                told * seen < 0 and min(abs(told), abs(seen)) > slowest,
                self._wrong_for[k],
            )
            self._wrong_for[k] = (so_far + seconds) * wrong
            if so_far <= self._overshoot_time < self._wrong_for[k]:
                self._overshoots[k].append(now)

    def troubles(self) -> Iterator[str]:
        if any(
            len(at) == _OVERSHOOTS and 0 <= self._now - at[0] < _WITHIN for at in self._overshoots
        ):
            yield (
                "it shakes: the base keeps overshooting. It probably speeds up or turns more "
                "slowly than the design assumes. Set or lower robot.drive.max_acceleration and "
                "robot.drive.max_turn_acceleration, and design again"
            )
