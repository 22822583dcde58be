"""A guide: all that is needed, beside the leader's state, to work out every robot's place.

It is one row of numbers, which the leader makes and every broadcast carries:

    the shape that is being left, the one that is being taken, and the part of the change done;
    in a frame that turns, the pose [x, y, q], then its rate, then its acceleration;
    on a trail, the knots [x, y], the oldest first.

In the `leader` frame (x, y) is the frame's origin and q its heading. On a trail (x, y) is added to
the knots, and q is how far along them the leader is.
"""

from functools import lru_cache

import numpy as np

from et_core.arrays import Bools, Floats
from et_core.formation.settings import CREEPING, FLEET, TRAIL, Formation

LEFT, TAKEN, DONE = range(3)
POSE, RATE, ACCELERATION, KNOTS = slice(3, 6), slice(6, 9), slice(9, 12), slice(12, None)
MOTION = slice(POSE.start, ACCELERATION.stop)


def guide_size(formation: Formation) -> int:
    return POSE.start if formation.frame == FLEET else KNOTS.start + 2 * formation.knots


def advance(formation: Formation, guides: Floats, seconds: float) -> None:
    """In place, carry guides forward with their accelerations held."""
    guides[:, DONE] += seconds / formation.shape_time
    if formation.frame != FLEET:
        guides[:, MOTION] = guides[:, MOTION].dot(flow(seconds))


def may_reverse(formation: Formation, guides: Floats, headings: Floats) -> Bools | None:
    """Whether bases with these headings should back up after their places, and not turn round."""
    if formation.frame == FLEET:
        return None
    if formation.frame == TRAIL:
        return guides[:, RATE.stop - 1] < CREEPING
    facing: Bools = np.cos(guides[:, POSE.stop - 1] - headings) > 0
    return facing


@lru_cache(64)
def flow(seconds: float) -> Floats:
    """Return what multiplies a row of MOTION to carry it forward."""
    one: Floats = np.array([[1, 0, 0], [seconds, 1, 0], [seconds * seconds / 2, seconds, 1]])
    return np.kron(one, np.eye(3))
