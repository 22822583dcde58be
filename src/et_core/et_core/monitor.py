"""Whether a robot is in its place and moves as its model says. A tick only takes notes."""

from collections import deque
from collections.abc import Iterator

import numpy as np

from et_core.arrays import Floats
from et_core.config import Shared
from et_core.stamps import FOREVER, NEVER, SECOND, nanoseconds

_SPAN = 2.0  # Seconds of motion that are compared with the model.
_PARTS = 5  # The span is judged in parts, so a push or a localiser's correction spoils only one.
_MIN_STEP = 0.005  # The least seconds between two records of the motion.
_ERRORS = 40  # Records of the error in one `transient`.
_SHRINKS = 0.8  # An error is shrinking if it falls to this share in half a `transient`.
_RUNAWAY = 100  # Report at once an error this many times both the tolerance and its earlier value.
# Speed and positions may disagree by this much per second without a report.
_SPEED_TOLERANCE = 0.05


class Monitor:
    """The recent past of one robot."""

    def __init__(self, shared: Shared) -> None:
        self._shared = shared
        self._positions = list(shared.positions or range(shared.states))
        self._motion: deque[tuple[int, Floats, Floats]] = deque(
            maxlen=max(round(_SPAN / max(shared.period, _MIN_STEP)), 2 * _PARTS)
        )
        self._errors: deque[tuple[int, Floats]] = deque(maxlen=_ERRORS)
        self._motion_step = nanoseconds(_MIN_STEP - shared.period / 2)
        self._error_step = nanoseconds(shared.transient / _ERRORS)
        self._motion_due = self._error_due = NEVER
        self._engaged_at = FOREVER

    def restart(self, now: int) -> None:
        """Forget the motion. Keep the errors, so a robot that keeps restarting is still judged."""
        self._motion.clear()
        if self._errors and self._errors[-1][0] > now:
            self._errors.clear()
        self._motion_due, self._error_due, self._engaged_at = NEVER, NEVER, FOREVER

    def moved(self, now: int, x: Floats, u: Floats) -> None:
        """Note the state, and the command that follows it. Neither is changed afterwards."""
        if now >= self._motion_due:
            self._motion.append((now, x, u))
            self._motion_due = now + self._motion_step

    def erred(self, now: int, z: Floats | None) -> None:
        """Note z (1, n), or None while the follower is not engaged."""
        if z is None:
            self._error_due, self._engaged_at = NEVER, FOREVER
        elif now >= self._error_due:
            self._engaged_at = min(self._engaged_at, now)
            self._errors.append((now, z))
            self._error_due = now + self._error_step

    def troubles(self, links: int = 1) -> Iterator[str]:
        """Yield what is wrong. `links` is the number of neighbours that z is summed over."""
        distances = np.zeros(0)
        if self._engaged_at != FOREVER:
            errors = np.concatenate([z for _, z in self._errors])[:, self._positions]
            distances = np.linalg.norm(errors, axis=1) / links
            yield from self._distance_troubles(distances)
        if len(self._motion) < 2 * _PARTS or self._motion[-1][0] - self._motion[0][0] < SECOND:
            return
        seen, free, forced = self._rates()
        if self._shared.C is None:
            yield from self._speed_troubles(seen, free)
        if len(distances) and self._engaged_at <= self._motion[0][0]:
            yield from self._command_troubles(seen, free, forced, distances[-1])

    def _distance_troubles(self, distances: Floats) -> Iterator[str]:
        allowed = self._shared.tolerance
        stamps = np.array([stamp for stamp, _ in self._errors])
        quarter = (stamps[-1] - stamps) // nanoseconds(self._shared.transient / 4)
        late, early = distances[quarter < 2], distances[(quarter >= 2) & (quarter < 4)]
        recent = distances[quarter == 0].max()
        stays = (
            3 in quarter
            and recent > allowed
            and min(np.median(early), np.median(late)) > allowed
            and late.max() > _SHRINKS * early.max()
        )
        if stays or recent == distances[-1] > _RUNAWAY * max(allowed, distances[quarter < 4][0]):
            yield (
                f"far from its place: {recent:.3g} away, but the tolerance is {allowed:.3g}, and "
                "the robot is not coming closer. Look for an obstacle, a drive at its limit, a "
                "leader that is too fast, or a computer that is too slow for controller.period"
            )

    def _rates(self) -> tuple[Floats, Floats, Floats]:
        """Return the means (parts, n) of dx/dt as it was seen, of Ax and of Bu."""
        stamps, states, inputs = (np.array(column) for column in zip(*self._motion, strict=True))
        steps = np.diff(stamps)[:, None] / SECOND
        starts = np.arange(_PARTS) * len(steps) // _PARTS
        changes = (
            np.diff(states, axis=0),
            steps * (states[1:] + states[:-1]) @ self._shared.A.T / 2,
            steps * inputs[:-1] @ self._shared.B.T,
        )
        seen, free, forced = np.add.reduceat(changes, starts, 1) / np.add.reduceat(steps, starts)
        return seen, free, forced

    def _speed_troubles(self, seen: Floats, free: Floats) -> Iterator[str]:
        """Report positions whose rate of change is not the one that the other states give."""
        rows = ~self._shared.B.any(axis=1)
        seen, free = seen[:, rows], free[:, rows]
        wrong = _typical(seen - free)
        if wrong > 0.3 * max(_size(seen), _size(free)) + _SPEED_TOLERANCE + self._noise:
            yield (
                "the speed disagrees with the positions: the measured speed differs from their "
                f"rate of change by {wrong:.3g} per second. Check the sensor's units, signs and "
                "stamps. Odometry must give its twist in the base's frame, not the odometry frame"
            )

    def _command_troubles(
        self, seen: Floats, free: Floats, forced: Floats, far: float
    ) -> Iterator[str]:
        shared, rows = self._shared, self._shared.B.any(axis=1)
        # Ignore a force below the feedback's response to an error of half the tolerance.
        least_force = (
            np.linalg.norm(shared.B @ shared.K[:, self._positions], 2) * shared.tolerance / 2
        )
        if shared.max_input is not None:
            least_force = min(
                least_force, 0.7 * np.linalg.norm(shared.B * shared.max_input, axis=0).min()
            )
        wrong = _typical((seen - free - forced)[:, rows])
        if wrong > max(0.6 * _size(forced) + 0.3 * _size(free[:, rows]), least_force) + self._noise:
            yield (
                f"it does not move as it commands: it is {far:.3g} from its place. Check that the "
                "drive is switched on and not blocked. Check the command's sign and scale too"
            )

    @property
    def _noise(self) -> float:
        return 2 * self._shared.sensor_noise * _PARTS / _SPAN


def _typical(rates: Floats) -> float:
    return float(np.linalg.norm(np.sort(rates, axis=0)[_PARTS // 2]))


def _size(rates: Floats) -> float:
    return float(np.sort(np.linalg.norm(rates, axis=1))[_PARTS // 2])
