"""The kinds of message that a follower can command its robot with, one a file."""

from et_core.commands.base import CommandType
from et_core.commands.floats import Float64, Float64MultiArray
from et_core.commands.twist import Twist, TwistStamped
from et_core.registry import Registry

COMMANDS: Registry[type[CommandType]] = Registry(
    "command.type",
    "et_fleet.commands",
    {
        "float64_multi_array": Float64MultiArray,
        "float64": Float64,
        "twist": Twist,
        "twist_stamped": TwistStamped,
    },
)

__all__ = ["COMMANDS", "CommandType"]
