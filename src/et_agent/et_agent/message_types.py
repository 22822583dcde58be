"""The ROS message class behind each `sensor.type` and `command.type`."""

import pkgutil
from collections import ChainMap
from collections.abc import Iterator, Mapping
from typing import Any, cast

from et_core.commands import COMMANDS
from et_core.errors import InputError
from et_core.interface import Command, Sensor
from et_core.sensors import READERS


class _Declared(Mapping[str, str]):
    def __getitem__(self, name: str) -> str:
        return _importable((READERS[name] if name in READERS else COMMANDS[name]).message)

    def __iter__(self) -> Iterator[str]:
        return iter(dict.fromkeys([*READERS, *COMMANDS]))

    def __len__(self) -> int:
        return len({*READERS, *COMMANDS})


_given: dict[str, str] = {}
#: Each type's class, as `module:Class`. One that is set here overrides what the type declares.
MESSAGE_TYPES = ChainMap(_given, cast(dict[str, str], _Declared()))


def message_type(part: Sensor | Command | str) -> Any:
    """Import the class on demand, since each package's type support costs memory and time."""
    if isinstance(part, str):
        name, path = part, MESSAGE_TYPES[part]
    else:
        name, path = part.type, _given.get(part.type) or _importable(part.kind.message)
    try:
        return pkgutil.resolve_name(path)
    except (ImportError, AttributeError, ValueError) as error:
        raise InputError(
            f"type {name} needs the ROS message {path!r}, which cannot be imported ({error}); "
            "install its package and source its workspace"
        ) from error


def message_class(message: str) -> Any:
    """Import a class by its ROS name, such as geometry_msgs/msg/Twist."""
    return pkgutil.resolve_name(_importable(message))


def _importable(message: str) -> str:
    return message.replace("/msg/", ".msg:")
