"""Which XML profiles Fast DDS loads: the user's own, or else our profile for quiet discovery."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from rclpy.utilities import get_rmw_implementation_identifier

QUIET_DISCOVERY = Path(__file__).with_name("quiet_discovery.xml")

_VARIABLE, _FOLDER_FILE = "{}_DEFAULT_PROFILES_FILE", "DEFAULT_{}_PROFILES.xml"
_OTHER_NAME = {"FASTDDS": "FASTRTPS", "FASTRTPS": "FASTDDS"}
#: These replace multicast with a list of addresses, where frequent announcements would cost more.
_NAMED_PEERS = ("ROS_STATIC_PEERS", "ROS_DISCOVERY_SERVER")


class Library(NamedTuple):
    path: str
    #: FASTDDS from version 3 (Kilted) on, and FASTRTPS before. Its settings are named after it.
    name: str


def loaded_library() -> Library | None:
    """Return the Fast DDS that ROS has loaded, or None under other middleware."""
    if "fastrtps" not in get_rmw_implementation_identifier():
        return None
    with suppress(OSError):
        mapped = Path("/proc/self/maps").read_text(errors="surrogateescape")
        if found := re.search(r" (/.*/lib(fastdds|fastrtps)[-.][^/\n]*)$", mapped, re.M):
            return Library(found[1], found[2].upper())
    return None


def users_profiles(name: str) -> list[str]:
    """Return the user's profile files that the library of this name is given."""
    return [file for file in (_named_file(name), _file_in_folder(name)) if file]


@contextmanager
def default_profile() -> Iterator[None]:
    """Choose the profile file. Create a process's first node inside: Fast DDS reads it only then.

    The file is passed in the variable of the loaded version alone. Kilted warns of the older
    variable, and earlier versions ignore the newer one.
    """
    before = {each: os.environ.get(each) for each in map(_VARIABLE.format, _OTHER_NAME)}
    if library := loaded_library():
        file, other = _named_file(library.name), _VARIABLE.format(_OTHER_NAME[library.name])
        if not users_profiles(library.name) and not any(map(os.environ.get, _NAMED_PEERS)):
            file = str(QUIET_DISCOVERY)
        if file:
            os.environ[_VARIABLE.format(library.name)] = file
        if before[other] in (file, ""):
            del os.environ[other]
    try:
        yield
    finally:
        for variable, value in before.items():
            if value is None:
                os.environ.pop(variable, None)
            else:
                os.environ[variable] = value


def _named_file(name: str) -> str:
    """Return the file for this library's variable: its own, or one meant for the other version."""
    other = _OTHER_NAME[name]
    named = os.environ.get(_VARIABLE.format(name)) or os.environ.get(_VARIABLE.format(other))
    return named or ("" if _file_in_folder(name) else _file_in_folder(other))


def _file_in_folder(name: str) -> str:
    """Return the file that this library finds by itself in the working folder, if there is one."""
    file = _FOLDER_FILE.format(name)
    with suppress(OSError):  # A service may not be allowed to look into its working folder.
        if os.environ.get("SKIP_DEFAULT_XML_FILE") != "1" and Path(file).exists():
            return file
    return ""
