"""Sensors whose message is the measured vector itself."""

from typing import Any

from et_core.sensors.base import Reader


class StateReader(Reader):
    message = "et_msgs/msg/State"

    def stamped(self, message: Any) -> Any:
        return message

    def fill(self, message: Any, values: list[float]) -> None:
        message.x = values

    def _values(self, message: Any) -> list[float]:
        return list(message.x)


class ArrayReader(Reader):
    """It has no stamp, so its arrival is the time, and no simulator can set that."""

    message = "std_msgs/msg/Float64MultiArray"

    def _values(self, message: Any) -> list[float]:
        return list(message.data)
