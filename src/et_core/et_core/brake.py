"""The safe command that brings a robot to rest, and keeps it there."""

import numpy as np

from et_core.arrays import Bools, Floats, wrap_angles
from et_core.config import Shared
from et_core.rows import OwnRows
from et_core.stamps import NEVER
from et_core.supervisor import Supervisor


class Brake:
    """u = −K_b x − K_h (x − x_s), for followers that are not engaged.

    K_b damps all motion. K_h acts only on the point at which that damping would bring the robot
    to rest, and holds it at the resting point of x_s. x_s is the state when the robot began to
    brake, or when its input was last clipped.
    """

    def __init__(self, shared: Shared, own: OwnRows) -> None:
        self._angles, self._own, none = shared.angles, own, np.zeros(shared.B.T.shape)
        self._damping = own.matrices(lambda each: each.brake_gain, none)
        self._holding = own.matrices(lambda each: each.hold_gain, none)
        self._fitted = own.numbers(lambda each: each.brake_gain is not None) > 0
        self._anchors = np.zeros_like(own.safe_input)
        self._anchored = np.zeros_like(self._fitted)
        self._coast_until = np.full(len(self._fitted), NEVER)
        #: How long a follower that has just started waits for a first message before it brakes.
        self.delay = own.durations(lambda each: each.brake_delay)

    def reset(self, started: Bools, engaged: Bools, now: int) -> None:
        """Note who has just started, and who has just engaged."""
        self._anchored[started | engaged] = False
        self._coast_until[started] = now + self.delay[started]

    def apply(self, now: int, x: Floats, u: Floats, supervisor: Supervisor) -> None:
        """Overwrite the rows of `u` (followers, p) of those who must brake."""
        due = self._fitted & (supervisor.cut_off | (now >= self._coast_until))
        who = (due & supervisor.running & ~supervisor.engaged).nonzero()[0]
        if not len(who):
            return
        x = x.take(who, 0)
        pull = -self._holding.times(x, who)
        anchors = np.where(self._anchored[who, None], self._anchors[who], pull)
        wrap_angles(x, self._angles)
        wanted = pull - anchors - self._damping.times(x, who)
        u[who] = given = self._own.saturate(wanted, who)
        self._anchors[who], self._anchored[who] = anchors, (given == wanted).all(axis=1)
