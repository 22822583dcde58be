"""A robot's pose from tf, as Nav2 localises it."""

import math
from collections.abc import Sequence
from typing import Any

from et_core.errors import InputError
from et_core.frames import Frames, Pose, Quaternion, Vector
from et_core.interface import Interface
from et_core.sensors.base import BadSample
from et_core.sensors.pose import PoseReader
from et_core.stamps import SECOND, nanoseconds

# The largest correction by a localiser that is blended in, in metres and radians.
_MAX_BLENDED = 0.5
_BLEND = 0.5  # The time constant of that blending, in seconds.


class TfReader(PoseReader):
    """Each update of the moving link nearest the robot, usually its odometry, is a sample.

    The links above it are a localiser's, and the newest are used: AMCL stamps them in the future,
    and others in the past. Small corrections are blended in, so that they are not taken for motion.
    """

    message = "tf2_msgs/msg/TFMessage"
    topic = "tf"
    alone = False

    def __init__(self, interface: Interface, states: int, angles: Sequence[int]) -> None:
        super().__init__(interface, states, angles)
        self._frame = interface.sensor.frame.lstrip("/")
        self._fixed = interface.sensor.fixed_frame.lstrip("/")
        self._timeout = nanoseconds(interface.sensor.localiser_timeout)
        self.frames = Frames()
        self._last: tuple[int, Pose] | None = None  # A sample's stamp, and the localiser's part.
        self._pending = Pose()

    @classmethod
    def check(cls, interface: Interface, values: int) -> None:
        super().check(interface, values)
        frames = {interface.sensor.frame.lstrip("/"), interface.sensor.fixed_frame.lstrip("/")}
        if len(frames - {""}) < 2:
            raise InputError("sensor.frame and sensor.fixed_frame must name two different frames")

    @classmethod
    def playable(cls, mobile: bool) -> bool:
        return False

    @classmethod
    def latched_topic(cls, topic: str) -> str:
        return f"{topic}_static"

    def select(self, message: Any, latched: bool = False) -> Any:
        for stamped in message.transforms:
            self.frames.add(stamped, latched)
        moving = None if latched else self._moving()
        odometry = self.frames.links[moving[0]].stamped if moving else None
        return odometry if any(odometry is each for each in message.transforms) else None

    def lack(self) -> str | None:
        if self._moving():
            return None
        heard = ", ".join(sorted(self.frames.links)[:8]) or "none"
        root = self.frames.lineage(self._frame)[-1]
        found = f"the frames heard are: {heard}"
        if root != self._frame:
            found = f"the tree above {self._frame} only leads up to {root}"
        return (
            f"no moving transform leads from {self._fixed} to {self._frame} ({found}); "
            "start the localiser, or set sensor.frame and sensor.fixed_frame"
        )

    def reset(self) -> None:
        super().reset()
        self._last, self._pending = None, Pose()

    def _moving(self) -> list[str]:
        """The links on the way that are not static, the nearest to the robot first."""
        above, below = self.frames.path(self._fixed, self._frame) or ([], [])
        return [child for child in (*below, *above[::-1]) if not self.frames.links[child].static]

    def _pose(self, message: Any) -> tuple[Any, Any]:
        now, odometry = self.stamp(message) or 0, message.header.frame_id.lstrip("/")
        for child in self._moving():
            link = self.frames.links[child]
            if now - (self.stamp(link.stamped) or 0) > self._timeout:
                raise BadSample(
                    f"{link.parent} → {child} is out of date: is the localiser running? If it is "
                    "only slow, as on a large map, raise robot.sensor.localiser_timeout"
                )
        try:
            local = self.frames.pose(odometry, self._frame)
            localised = self.frames.pose(self._fixed, odometry)
        except LookupError as error:
            raise BadSample(str(error)) from None
        pose = localised.then(local)
        if not math.isfinite(sum(pose.position) + sum(pose.orientation)):
            raise BadSample("a transform has no rotation, or a value that is not finite")
        if self._last:  # From the true pose to where the robot was believed to be.
            then, before = self._last
            pending = pose.inverse().then(before.then(local)).then(self._pending)
            self._pending = _faded(pending, math.exp(-abs(now - then) / SECOND / _BLEND))
        self._last = now, localised
        return pose.then(self._pending)


def _faded(correction: Pose, share: float) -> Pose:
    """Return that share of an ordinary correction, and nothing of a larger one."""
    q = correction.orientation
    turn = math.hypot(q.x, q.y, q.z)
    if math.hypot(*correction.position) > _MAX_BLENDED or turn > math.sin(_MAX_BLENDED / 2):
        return Pose()
    axis = [math.copysign(share, q.w) * c for c in (q.x, q.y, q.z)]
    rotation = Quaternion(axis[0], axis[1], axis[2], math.sqrt(1 - (share * turn) ** 2))
    return Pose(Vector(*(share * c for c in correction.position)), rotation)
