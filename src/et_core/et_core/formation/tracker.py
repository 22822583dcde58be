"""Follows the formation's frame and shape from the samples of leaders."""

import numpy as np

from et_core.arrays import Bools, Floats, Ints
from et_core.formation import frames
from et_core.formation.body import Body
from et_core.formation.settings import FLEET, MOVING, TRAIL, Formation
from et_core.track.value import Complexes, Snapshots, Trail, frame_flow

_STOPPING = 0.5  # Seconds. A leader is never predicted to come to a stand sooner.
_FORGOTTEN = 8.0  # Time constants of the filter. After a longer silence its rates are worthless.


class Tracker:
    """Estimates the frame and shape of some leaders, one a row. `now` is the latest estimate.

    With `exact`, as for true states, the pose is the frame's own, and only its rates are estimated.
    """

    def __init__(
        self, formation: Formation, A: Floats, B: Floats, count: int, exact: bool = False
    ) -> None:
        self._formation, self._model, self._exact = formation, (A, B), exact
        self.now = Snapshots.zeros(formation, count, sum(B.shape))
        #: The shape that each was last told to take.
        self.ordered: Ints = np.zeros(count, int)
        #: Seconds since each frame last moved.
        self.still: Floats = np.zeros(count)
        #: How quickly each frame's motion is estimated, in 1/s.
        self.rate: Floats = np.full(count, formation.rate)
        self._gains = 0.0, np.zeros(0)
        self._frame: frames.Frame | None = None
        self._estimate = np.zeros((count, 3, 3))
        self._spacing, self._length = (
            np.full(count, each) for each in (formation.knot_spacing, formation.knots)
        )

    def start_in(self, shape: int) -> None:
        self.ordered[:] = self.now.shape[:, :2] = shape

    def update(self, seconds: float, leaders: Floats, headings: Floats | None) -> None:
        """Take the leaders' rows [x, u] or states, and headings, `seconds` after the last."""
        formation, now = self._formation, self.now
        now.leader[:, : leaders.shape[1]] = leaders
        if formation.shapes:
            self._change_shape(seconds)
        if formation.frame == FLEET:
            return
        axles = leaders[:, formation.axes[0]] + 1j * leaders[:, formation.axes[1]]
        if headings is not None:
            axles -= formation.lever * np.exp(1j * headings)
        frame = self._frame or self._begin(axles, headings)
        pose = frame.follow(axles, headings)
        if self._frame is None:
            self._frame, self._estimate[:, 0] = frame, pose
        elif seconds * self.rate[0] > _FORGOTTEN:
            self._estimate[:, 0], self._estimate[:, 1:] = pose, 0
        elif seconds > 0:
            self._filter(pose, seconds)
        self.still = (self.still + seconds) * ~frame.moved
        now.frame[:] = self._estimate.reshape(-1, 9)
        if self._exact:
            now.pose[:] = pose
        elif formation.frame == TRAIL:
            self._limit_braking(frame.backing)

    def trail(self, who: Ints | None = None, since: Floats | None = None) -> Trail | None:
        """Return the trails, in a frame that has them.

        With `who`, each is made longer by what its leader has driven since the distance `since`.
        """
        if not isinstance(self._frame, frames.Trail):
            return None
        if who is None or since is None:
            knots, end = self._frame.window(self._formation.knots)
            return Trail(knots, self._spacing, end, self._length)
        travelled = (self.now.pose[who, 2] - since).clip(0) / self._spacing[who]
        lengths = self._length[who] + np.ceil(travelled - 0.1).astype(int)
        knots, end = self._frame.window(int(lengths.max()))
        return Trail(knots[who], self._spacing[who], end[who], lengths.clip(max=knots.shape[1]))

    def _limit_braking(self, backing: Bools) -> None:
        """Limit the estimated braking, so that the prediction does not soon run backwards."""
        way, now = np.where(backing, -1.0, 1.0), self.now
        speed = np.maximum(way * now.rate[:, 2], 0)
        now.rate[:, 2] = way * speed
        now.acceleration[:, 2] = way * np.maximum(way * now.acceleration[:, 2], -speed / _STOPPING)

    def _change_shape(self, seconds: float) -> None:
        """A new shape starts when the current change ends, so that only checked ones are made."""
        now = self.now
        now.progress[:] = (now.progress + seconds / self._formation.shape_time).clip(max=1)
        due = (now.progress == 1) & (now.shape_taken != self.ordered)
        if np.count_nonzero(due):
            now.shape_left[due] = now.shape_taken[due]
            now.shape_taken[due], now.progress[due] = self.ordered[due], 0

    def _begin(self, axles: Complexes, headings: Floats | None) -> frames.Frame:
        formation = self._formation
        velocity = Body(*self._model, formation.axes).split(self.now.leader)[1][:, :2]
        travel = velocity[:, 0] + 1j * velocity[:, 1]
        if headings is None:
            headings = np.where(abs(travel) > MOVING, np.angle(travel), formation.start_heading)
        self._estimate[:] = 0
        if formation.frame == TRAIL:
            self._estimate[:, 1, 2] = (travel * np.exp(-1j * headings)).real
            return frames.Trail(formation, axles, headings)
        self._estimate[:, 1, :2] = velocity
        return frames.Heading(formation, axles, headings)

    def _filter(self, pose: Floats, seconds: float) -> None:
        """Fit a parabola to the poses, with a memory that fades at `rate`."""
        if seconds != self._gains[0]:
            kept = np.exp(-self.rate * seconds)
            fresh = (1 - kept) / seconds
            gains = 1 - kept**3, 1.5 * fresh * (1 - kept * kept), fresh * fresh * (1 - kept)
            self._gains = seconds, np.array(gains).T[:, :, None]
        estimate = self._estimate
        rows = estimate.reshape(-1, 9)
        rows[:] = rows.dot(frame_flow(seconds))
        estimate += self._gains[1] * (pose - estimate[:, 0])[:, None]
