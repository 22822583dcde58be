"""Where the files that ship with et-fleet are: in a checkout, a wheel or a colcon install."""

from pathlib import Path

from et_core.errors import RunError

_HERE = Path(__file__).resolve().parent


def examples_dir() -> Path:
    """The folder of the example scenarios."""
    return _locate(in_checkout="examples", installed="et_bringup/examples")


def launch_dir() -> Path:
    """The folder of the launch files."""
    return _locate(in_checkout="launch", installed="et_bringup/launch")


def message_source_dir() -> Path:
    """The source of et_msgs. A colcon install has the built package instead."""
    return _locate(in_checkout="src/et_msgs", installed="et_bringup/et_msgs")


def _locate(in_checkout: str, installed: str) -> Path:
    """Both pip and colcon put data in `share`, under a prefix that also holds this file."""
    if (_HERE.parent / "package.xml").is_file():
        candidates = [_HERE.parents[2] / in_checkout]
    else:
        candidates = [prefix / "share" / installed for prefix in _HERE.parents]
    for folder in candidates:
        if folder.is_dir():
            return folder
    raise RunError(f"this install of et-fleet lacks share/{installed}: install it again")
