"""The kinds of message that a follower can command its robot with, one a file."""

from et_core import plugins
from et_core.commands.base import CommandType
from et_core.commands.floats import Float64, Float64MultiArray
from et_core.commands.twist import Twist, TwistStamped
from et_core.registry import Registry

COMMANDS: Registry[type[CommandType]] = plugins.COMMANDS

__all__ = ["COMMANDS", "CommandType", "Float64", "Float64MultiArray", "Twist", "TwistStamped"]
