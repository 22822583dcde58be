"""Makes guides from the samples of leaders."""

import numpy as np

from et_core.arrays import Floats, Ints
from et_core.formation import guide
from et_core.formation.body import Body
from et_core.formation.frames import Frame, Heading, Trail
from et_core.formation.places import Complexes
from et_core.formation.settings import FLEET, MOVING, TRAIL, Formation

_FORGOTTEN = 8.0  # Time constants of the filter. After a longer silence its rates are worthless.


class Tracker:
    """Follows some leaders, one a row. `guides` is theirs at the last sample.

    With `exact`, as for true states, the pose is the frame's own, and only its rates are estimated.
    """

    def __init__(self, formation: Formation, body: Body, count: int, exact: bool = False) -> None:
        self._formation, self._body, self._exact = formation, body, exact
        self.guides: Floats = np.zeros((count, guide.guide_size(formation)))
        self.guides[:, guide.DONE] = 1
        #: The shape that each was last told to take.
        self.ordered: Ints = np.zeros(count, int)
        #: Seconds since each frame last moved.
        self.still: Floats = np.zeros(count)
        #: How quickly each frame's motion is estimated, in 1/s.
        self.rate: Floats = np.full(count, formation.rate)
        self._gains = 0.0, np.zeros(0)
        self._frame: Frame | None = None
        self._estimate = np.zeros((count, 3, 3))

    def start_in(self, shape: int) -> None:
        self.ordered[:] = self.guides[:, guide.LEFT] = self.guides[:, guide.TAKEN] = shape

    def update(self, seconds: float, leaders: Floats, headings: Floats | None) -> None:
        """Take the leaders' rows [x, u] and sensed headings, `seconds` after the last."""
        formation, guides = self._formation, self.guides
        if formation.shapes:
            self._change_shape(seconds)
        if formation.frame == FLEET:
            return
        axles = leaders[:, formation.axes[0]] + 1j * leaders[:, formation.axes[1]]
        if headings is not None:
            axles -= formation.lever * np.exp(1j * headings)
        frame = self._frame or self._begin(leaders, axles, headings)
        pose = frame.follow(axles, headings)
        if self._frame is None:
            self._frame, self._estimate[:, 0] = frame, pose
        elif seconds * self.rate[0] > _FORGOTTEN:
            self._estimate[:, 0], self._estimate[:, 1:] = pose, 0
        elif seconds > 0:
            self._filter(pose, seconds)
        self.still = (self.still + seconds) * ~frame.moved
        guides[:, guide.MOTION] = self._estimate.reshape(-1, 9)
        if self._exact:
            guides[:, guide.POSE] = pose
        if isinstance(frame, Trail):
            knots, first = frame.window()
            guides[:, guide.KNOTS] = knots.view(float)
            guides[:, guide.POSE.stop - 1] -= first

    def _change_shape(self, seconds: float) -> None:
        """An order waits until the change before it is over, so that only checked ones are made."""
        guides = self.guides
        guides[:, guide.DONE] = (guides[:, guide.DONE] + seconds / self._formation.shape_time).clip(
            max=1
        )
        due = (guides[:, guide.DONE] == 1) & (guides[:, guide.TAKEN] != self.ordered)
        if np.count_nonzero(due):
            guides[due, guide.LEFT] = guides[due, guide.TAKEN]
            guides[due, guide.TAKEN], guides[due, guide.DONE] = self.ordered[due], 0

    def _begin(self, leaders: Floats, axles: Complexes, headings: Floats | None) -> Frame:
        formation, velocity = self._formation, self._body.split(leaders)[1][:, :2]
        travel = velocity[:, 0] + 1j * velocity[:, 1]
        if headings is None:
            headings = np.where(abs(travel) > MOVING, np.angle(travel), formation.start_heading)
        self._estimate[:] = 0
        if formation.frame == TRAIL:
            self._estimate[:, 1, 2] = (travel * np.exp(-1j * headings)).real
            return Trail(formation, axles, headings)
        self._estimate[:, 1, :2] = velocity
        return Heading(formation, axles, headings)

    def _filter(self, pose: Floats, seconds: float) -> None:
        """Fit a parabola to the poses, with a memory that fades at `rate`."""
        if seconds != self._gains[0]:
            kept = np.exp(-self.rate * seconds)
            fresh = (1 - kept) / seconds
            gains = 1 - kept**3, 1.5 * fresh * (1 - kept * kept), fresh * fresh * (1 - kept)
            self._gains = seconds, np.array(gains).T[:, :, None]
        estimate = self._estimate
        rows = estimate.reshape(-1, 9)
        rows[:] = rows.dot(guide.flow(seconds))
        estimate += self._gains[1] * (pose - estimate[:, 0])[:, None]
