"""What the launch tests share. Importing this skips a test module where ROS has no launch."""

import tempfile
from pathlib import Path

import pytest

from et_bringup.resources import launch_dir

pytest.importorskip(
    "launch_testing.actions", reason="needs launch_testing, from a ROS 2 distribution"
)

from launch.actions import IncludeLaunchDescription
from launch.launch_description_sources import PythonLaunchDescriptionSource

_folders = []


def scratch():
    """A folder that lasts as long as the tests: a launch test cannot take pytest's fixtures."""
    _folders.append(tempfile.TemporaryDirectory())
    return Path(_folders[-1].name)


def included(name, /, **arguments):
    source = PythonLaunchDescriptionSource(str(launch_dir() / f"{name}.launch.py"))
    pairs = [(key, str(value)) for key, value in arguments.items()]
    return IncludeLaunchDescription(source, launch_arguments=pairs)
