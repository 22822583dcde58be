"""The safe command that brings a robot to rest, and keeps it there."""

import numpy as np

from et_core.arrays import Bools, Floats, wrap_angles
from et_core.config import Shared
from et_core.stamps import NEVER, nanoseconds
from et_core.supervisor import Supervisor


class Brake:
    """u = −K_b x − K_h (x − x_s), for followers that are not engaged.

    K_b damps all that moves. K_h sees only where that alone would end, and holds the robot to the
    end that belongs to x_s: its state when it began to brake, or when the input was last clipped.
    """

    def __init__(self, shared: Shared, count: int) -> None:
        assert shared.brake_gain is not None
        self._shared, self._damping = shared, -shared.brake_gain.T
        self._holding = 0 * self._damping if shared.hold_gain is None else -shared.hold_gain.T
        self._anchors = np.zeros((count, shared.inputs))
        self._anchored = np.zeros(count, bool)
        self._coast_until = np.full(count, NEVER)
        #: How long a follower that has just started waits for a first word before it brakes.
        self.delay = nanoseconds(shared.brake_delay)

    def reset(self, started: Bools, engaged: Bools, now: int) -> None:
        """Note who has just started, and who has just engaged."""
        self._anchored[started | engaged] = False
        self._coast_until[started] = now + self.delay

    def apply(self, now: int, x: Floats, u: Floats, supervisor: Supervisor) -> None:
        """Overwrite the rows of `u` (followers, p) of those who must brake."""
        due = supervisor.cut_off | (now >= self._coast_until)
        who = (due & supervisor.running & ~supervisor.engaged).nonzero()[0]
        if not len(who):
            return
        x = x.take(who, 0)
        pull = x.dot(self._holding)
        anchors = np.where(self._anchored[who, None], self._anchors[who], pull)
        wrap_angles(x, self._shared.angles)
        wanted = x.dot(self._damping) + pull - anchors
        u[who] = given = self._shared.saturate(wanted)
        self._anchors[who], self._anchored[who] = anchors, (given == wanted).all(axis=1)
