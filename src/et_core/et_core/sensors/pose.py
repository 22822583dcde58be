"""A pose with no speed, as from motion capture."""

import math
from collections.abc import Sequence
from typing import Any, ClassVar

from et_core.interface import Interface
from et_core.sensors.located import LocatedReader
from et_core.stamps import SECOND


class PoseReader(LocatedReader):
    """Reads a pose. For steering by acceleration, it estimates the speeds from successive poses."""

    message = "geometry_msgs/msg/PoseStamped"
    topic = "pose"
    fields: ClassVar[tuple[str, ...]] = ("x", "y", "z", "yaw")

    def __init__(self, interface: Interface, states: int, angles: Sequence[int]) -> None:
        super().__init__(interface, states, angles)
        self._needs_speed = bool({"ax", "ay", "az"} & {*interface.command.fields})
        self._measured_at: int | None = None

    def reset(self) -> None:
        super().reset()
        self._measured_at = None

    def fill(self, message: Any, values: list[float]) -> None:
        self._place(*self._pose(message), values)

    def _pose(self, message: Any) -> tuple[Any, Any]:
        """Return a message's position and orientation."""
        return message.pose.position, message.pose.orientation

    def _values(self, message: Any) -> list[float]:
        before = self.motion
        values = self._located(*self._pose(message))
        if self._needs_speed:
            then, now = self._measured_at, self.stamp(message)
            if then is not None and now is not None and now > then:
                step = self.motion[0, :3] - before[0, :3]
                step[2] = math.remainder(step[2], math.tau)
                self.motion[0, 3:] = step * (SECOND / (now - then))
            self._measured_at = now
        return values


class CovariancePoseReader(PoseReader):
    """Reads the pose of a filter or a localiser. The covariance is not used."""

    message = "geometry_msgs/msg/PoseWithCovarianceStamped"

    def _pose(self, message: Any) -> tuple[Any, Any]:
        return super()._pose(message.pose)
