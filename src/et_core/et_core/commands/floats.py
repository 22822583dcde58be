"""Commands that are the input u itself, times `command.scale`."""

from collections.abc import Sequence
from typing import Any

from et_core.arrays import Floats
from et_core.commands.base import CommandType
from et_core.errors import InputError
from et_core.interface import Interface


class Float64MultiArray(CommandType):
    message = "std_msgs/msg/Float64MultiArray"
    repeats = True

    def write(self, message: Any, u: Floats) -> None:
        scale = self.interface.command.scale
        message.data = (u if scale == 1 else scale * u).tolist()

    @staticmethod
    def read(message: Any, interface: Interface) -> Sequence[float]:
        return [value / interface.command.scale for value in message.data]


class Float64(CommandType):
    message = "std_msgs/msg/Float64"
    repeats = True

    @classmethod
    def check(cls, interface: Interface, inputs: int) -> None:
        if inputs != 1:
            raise InputError(
                f"command.type float64 carries one input, not {inputs}: use float64_multi_array"
            )

    def write(self, message: Any, u: Floats) -> None:
        message.data = self.interface.command.scale * u.item()

    @staticmethod
    def read(message: Any, interface: Interface) -> Sequence[float]:
        return (message.data / interface.command.scale,)
