"""What a recording must know of a message type, read from its generated class.

That matches the bytes whatever the distribution, and needs no .msg file to be installed.
"""

import importlib
import re
import struct
from functools import cache
from typing import Any, NamedTuple

_FROM_IDL = {"boolean": "bool", "double": "float64", "float": "float32", "octet": "byte"}
#: Bytes before the fields, which are aligned as if those were not there.
_CDR_HEADER = 4


class _Field(NamedTuple):
    name: str
    type: str
    #: "" for one value, "[]" for a sequence, or a length such as "[36]".
    array: str
    #: The class of a nested message.
    nested: Any
    #: Bytes in one number.
    size: int


def type_name(message_type: Any) -> str:
    return f"{message_type.__module__.partition('.')[0]}/msg/{message_type.__name__}"


def definition(message_type: Any) -> str:
    """Return the `ros2msg` schema: the type's fields, then those of every type that it holds."""
    types, text = [message_type], ""
    for one in types:
        if text:
            text += f"{'=' * 80}\nMSG: {type_name(one).replace('/msg/', '/')}\n"
        for field in _fields(one):
            text += f"{field.type}{field.array} {field.name}\n"
            if field.nested and field.nested not in types:
                types.append(field.nested)
    return text


def trimmed(message_type: Any, data: bytes) -> bytes:
    """Cut CDR off after its last field.

    Fast DDS hands rclpy a buffer of estimated size, and strict readers refuse the excess.
    """
    length = struct.Struct("<I" if data[1] & 1 else ">I")
    return data[: _CDR_HEADER + _skip(message_type, data, 0, length)]


def _skip(message_type: Any, data: bytes, at: int, length: struct.Struct) -> int:
    """Return the offset at which a message ends that starts at offset `at`."""
    for _, kind, array, nested, size in _fields(message_type):
        if array == "[]":
            at += -at % 4 + 4
            (count,) = length.unpack_from(data, _CDR_HEADER + at - 4)
        else:
            count = int(array[1:-1]) if array else 1
        if nested:
            for _ in range(count):
                at = _skip(nested, data, at, length)
        elif kind == "string":
            for _ in range(count):
                at += -at % 4
                at += 4 + length.unpack_from(data, _CDR_HEADER + at)[0]
        elif count:
            at += -at % size + count * size
    return at


@cache
def _fields(message_type: Any) -> list[_Field]:
    found = []
    for name, idl in message_type.get_fields_and_field_types().items():
        base, bracket, rest = re.sub(r"sequence<([\w/]+)>", r"\1[]", idl).partition("[")
        kind, (package, _, short) = _FROM_IDL.get(base, base), base.partition("/")
        nested = getattr(importlib.import_module(f"{package}.msg"), short) if short else None
        bits = int(re.sub(r"\D", "", kind) or 8)
        found.append(_Field(name, kind, bracket + rest, nested, bits // 8))
    return found
