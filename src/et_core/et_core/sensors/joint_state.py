"""Reads joints by name, whatever their order and whichever other joints the message has."""

import math
from collections.abc import Sequence
from typing import Any

from et_core.errors import InputError
from et_core.fields import check_fields
from et_core.interface import Interface
from et_core.sensors.base import BadSample, Reader
from et_core.stamps import nanoseconds

JOINT_QUANTITIES = ("position", "velocity", "effort")

_SUDDEN = nanoseconds(0.25)  # No linear joint moves 2π metres in this time.
_ROUNDING = 0.01


class JointStateReader(Reader):
    """Reads a `JointState`, which does not say whether a position is an angle or a length.

    A joint that `plant.angles` does not list counts as linear until it jumps a full turn, either
    suddenly or against its measured velocity.
    """

    message = "sensor_msgs/msg/JointState"
    topic = "joint_states"

    def __init__(self, interface: Interface, states: int, angles: Sequence[int]) -> None:
        super().__init__(interface, states, angles)
        self._wanted = [tuple(name.rsplit("/", 1)) for name in self._fields]
        self._revolute = set(angles)
        positions = (k for k, name in enumerate(self._fields) if name.endswith("/position"))
        self._angles = sorted({*angles, *positions})
        self._stamps: tuple[int | None, int | None] = None, None
        self._last_read: tuple[list[float], list[float]] = [], []

    @classmethod
    def check(cls, interface: Interface, values: int) -> None:
        check_fields("sensor.fields", interface.sensor.fields, values, "measured value")
        for entry in interface.sensor.fields:
            joint, _, quantity = entry.rpartition("/")
            if not joint or quantity not in JOINT_QUANTITIES:
                raise InputError(
                    f"sensor.fields: {entry!r} must be JOINT/position, /velocity or /effort"
                )

    def fill(self, message: Any, values: list[float]) -> None:
        if not message.name:
            message.name = list(dict.fromkeys(joint for joint, _ in self._wanted))
            for _, quantity in self._wanted:
                setattr(message, quantity, [0.0] * len(message.name))
        for (joint, quantity), value in zip(self._wanted, values, strict=True):
            getattr(message, quantity)[message.name.index(joint)] = value

    def _values(self, message: Any) -> list[float]:
        names, values = message.name, []
        for joint, quantity in self._wanted:
            try:
                values.append(getattr(message, quantity)[names.index(joint)])
            except ValueError:
                raise BadSample(f"a sample has no joint '{joint}'") from None
            except IndexError:
                raise BadSample(f"a sample has no {quantity} for joint '{joint}'") from None
        if math.isfinite(sum(values)):
            self._stamps = self._stamps[1], self.stamp(message)
            self._last_read = self._last_read[1], values
        return values

    def _wrapped(self, index: int, before: float, after: float) -> bool:
        low, high = sorted((before, after))
        symmetric = max(-low, high) <= math.pi + _ROUNDING
        one_turn = symmetric or (-_ROUNDING <= low and high <= math.tau + _ROUNDING)
        then, now = self._stamps
        sudden = then is None or now is None or abs(now - then) <= _SUDDEN
        if one_turn and (sudden or (symmetric and self._against_speed(index, after - before))):
            self._revolute.add(index)
        return index in self._revolute

    def _against_speed(self, index: int, jump: float) -> bool:
        speed = self._wanted[index][0], "velocity"
        if speed not in self._wanted:
            return False
        return all(values[self._wanted.index(speed)] * jump < 0 for values in self._last_read)
