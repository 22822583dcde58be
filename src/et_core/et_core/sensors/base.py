"""What a sensor declares, and what reading any sensor involves."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, ClassVar

import numpy as np

from et_core.arrays import Floats
from et_core.fields import check_fields
from et_core.interface import Interface
from et_core.message import HUGE
from et_core.stamps import NEVER, SECOND

_WRAP = 1.5 * math.pi  # An angle that jumps further than this in one sample has wrapped.


class BadSample(ValueError):
    """The message does not give all the measured values."""


class Reader(ABC):
    """One kind of sensor. An instance reads one robot's samples in order.

    A subclass gives `message` and `_values`. The rest is optional.
    """

    #: The ROS type, such as "sensor_msgs/msg/Range".
    message: ClassVar[str] = ""
    #: The topic under the robot's name, unless `sensor.topic` says otherwise.
    topic: ClassVar[str] = "state"
    #: The names that `sensor.fields` chooses from, one for each value. Empty if it needs none.
    fields: ClassVar[tuple[str, ...]] = ()
    #: Those of `fields` that are angles, and so are kept continuous.
    angular: ClassVar[tuple[str, ...]] = ()
    #: Whether it keeps `motion`, and so says where a robot is.
    locates: ClassVar[bool] = False
    #: For one that `locates`: whether it also says which way the robot faces.
    gives_heading: ClassVar[bool] = True
    #: Whether it counts from wherever the robot was switched on.
    relative: ClassVar[bool] = False
    #: Whether its topic has one publisher and one robot, so only the newest message matters.
    alone: ClassVar[bool] = True

    def __init__(self, interface: Interface, states: int, angles: Sequence[int]) -> None:
        self._states = states
        self._offset = interface.sensor.offset
        self._fields = interface.sensor.fields
        turning = (k for k, name in enumerate(self._fields) if name in self.angular)
        self._angles = sorted({*angles, *turning})
        self._previous: list[float] | None = None
        self._turns = [0.0] * states
        #: The last good motion (1, 6) of the steered point, as `et_core.drive` defines it.
        self.motion: Floats = np.zeros((1, 6))

    @classmethod
    def check(cls, interface: Interface, values: int) -> None:
        """Raise `InputError` unless these settings give this number of values in a sample."""
        if cls.fields:
            given = interface.sensor.fields
            check_fields("sensor.fields", given, values, "measured value", cls.fields)

    @classmethod
    def playable(cls, mobile: bool) -> bool:
        """Whether the plant node can `fill` its message, for a mobile base or another plant."""
        return cls.fill is not Reader.fill

    @classmethod
    def latched_topic(cls, topic: str) -> str | None:
        """Return a second topic of the same type that it needs, which is sent only once."""
        return None

    def select(self, message: Any, latched: bool = False) -> Any:
        """Return what in a message is this robot's sample, to stamp and `read`, or None."""
        return message

    def lack(self) -> str | None:
        """Say why `select` finds no sample, if it knows."""
        return None

    def stamp(self, message: Any) -> int | None:
        """Return when the sample was measured, in nanoseconds, or None if it does not say."""
        try:
            time = self.stamped(message).stamp
        except AttributeError:
            return None
        return NEVER if time.sec < 0 else int(time.sec * SECOND + time.nanosec)

    def stamped(self, message: Any) -> Any:
        """Return the part of a message that has its `stamp`."""
        return message.header

    def read(self, message: Any) -> Floats:
        """Return the measured values (m,), or raise `BadSample`."""
        values = self._values(message)
        if len(values) != self._states:
            raise BadSample(f"a sample has {len(values)} values, but needs {self._states}")
        if not sum(map(abs, values)) < HUGE:
            raise BadSample("a sample has a value that is not finite")
        previous, self._previous = self._previous or values, values.copy()
        for k in self._angles:
            jump = values[k] - previous[k]
            if abs(jump) > _WRAP and self._wrapped(k, previous[k], values[k]):
                self._turns[k] -= math.tau * round(jump / math.tau)
            values[k] += self._turns[k]
        x = np.array(values, float)
        return x if self._offset is None else x + self._offset

    def reset(self) -> None:
        """Forget the turns counted so far, as after a simulator's reset."""
        self._previous, self._turns = None, [0.0] * self._states

    def fill(self, message: Any, values: list[float]) -> None:
        """For a simulator: make `message` read as `values`. The simulator stamps it."""
        raise NotImplementedError

    @abstractmethod
    def _values(self, message: Any) -> list[float]:
        """Return the message's values in the order of `sensor.fields`, or raise `BadSample`."""

    def _wrapped(self, index: int, before: float, after: float) -> bool:
        """Whether a jump of about a turn, in a value that may be an angle, is a wrap."""
        return True
