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
    """Reads an array with no stamp. The time of arrival is used, so no simulator can play it."""

    message = "std_msgs/msg/Float64MultiArray"

    def _values(self, message: Any) -> list[float]:
        return list(message.data)
