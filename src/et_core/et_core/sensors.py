"""Readers that turn a sensor message into a state.

They only look at a message's attributes, so they serve rclpy and recordings alike.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

import numpy as np

from et_core.arrays import Floats
from et_core.checks import ODOMETRY_FIELDS
from et_core.drive import Bases
from et_core.interface import Interface
from et_core.message import HUGE

_WRAP = 1.5 * math.pi  # An angle that jumps further than this in one sample has wrapped.


class BadSample(ValueError):
    """The message does not give the whole state."""


class Reader(ABC):
    """Reads one robot's samples in order, and keeps its angles continuous."""

    def __init__(self, interface: Interface, states: int, angles: Sequence[int]) -> None:
        self._states = states
        self._offset = interface.sensor.offset
        self._fields = interface.sensor.fields
        turning = (k for k, name in enumerate(self._fields) if name.endswith(("/position", "yaw")))
        self._angles = sorted({*angles, *turning})
        self._previous: list[float] | None = None
        self._turns = [0.0] * states

    def read(self, message: Any) -> Floats:
        """Return the state (n,), or raise `BadSample`."""
        values = self._values(message)
        if len(values) != self._states:
            raise BadSample(f"a sample has {len(values)} values, not {self._states}")
        if not sum(map(abs, values)) < HUGE:
            raise BadSample("a sample has a value that is not finite")
        previous, self._previous = self._previous or values, values.copy()
        for k in self._angles:
            jump = values[k] - previous[k]
            if abs(jump) > _WRAP:
                self._turns[k] -= math.tau * round(jump / math.tau)
            values[k] += self._turns[k]
        x = np.array(values, float)
        return x if self._offset is None else x + self._offset

    def reset(self) -> None:
        """Forget the turns counted so far, as after a simulator's reset."""
        self._previous, self._turns = None, [0.0] * self._states

    @abstractmethod
    def _values(self, message: Any) -> list[float]: ...


class StateReader(Reader):
    def _values(self, message: Any) -> list[float]:
        return list(message.x)


class ArrayReader(Reader):
    def _values(self, message: Any) -> list[float]:
        return list(message.data)


class JointStateReader(Reader):
    """Finds joints by name, in whatever order and company they come."""

    def __init__(self, interface: Interface, states: int, angles: Sequence[int]) -> None:
        super().__init__(interface, states, angles)
        self._wanted = [tuple(name.rsplit("/", 1)) for name in self._fields]

    def _values(self, message: Any) -> list[float]:
        names, values = message.name, []
        for joint, quantity in self._wanted:
            try:
                values.append(getattr(message, quantity)[names.index(joint)])
            except ValueError:
                raise BadSample(f"a sample has no joint '{joint}'") from None
            except IndexError:
                raise BadSample(f"a sample has no {quantity} for joint '{joint}'") from None
        return values


class OdometryReader(Reader):
    """Gives the steered point's motion in the fleet's frame."""

    def __init__(self, interface: Interface, states: int, angles: Sequence[int]) -> None:
        super().__init__(interface, states, angles)
        self._bases = Bases([interface])
        self._columns = [ODOMETRY_FIELDS.index(name) for name in self._fields]
        used = {*self._fields, *interface.command.fields}
        self._needs_twist = bool(used & {"ax", "ay", "az"} or max(self._columns) > 2)
        #: The last good motion (1, 6), which steering needs too.
        self.motion: Floats = np.zeros((1, 6))

    def _values(self, message: Any) -> list[float]:
        pose, twist = message.pose.pose, message.twist.twist
        q = pose.orientation
        sine, cosine = 2 * (q.w * q.z + q.x * q.y), q.w * q.w + q.x * q.x - q.y * q.y - q.z * q.z
        read = [pose.position.x, pose.position.y, math.atan2(sine, cosine), 0, 0, 0]
        if self._needs_twist:
            read[3:] = twist.linear.x, twist.linear.y, twist.angular.z
        if not 0 < abs(sine) + abs(cosine) < HUGE or not sum(map(abs, read)) < HUGE:
            raise BadSample("a sample has no orientation, or a value that is not finite")
        self.motion = self._bases.motion(np.array([read[:3]]), np.array([read[3:]], float))
        values: list[float] = self.motion[0, self._columns].tolist()
        return values


READERS: dict[str, type[Reader]] = {
    "state": StateReader,
    "float64_multi_array": ArrayReader,
    "joint_state": JointStateReader,
    "odometry": OdometryReader,
}


def make_reader(interface: Interface, states: int, angles: Sequence[int] = ()) -> Reader:
    return READERS[interface.sensor.type](interface, states, angles)
