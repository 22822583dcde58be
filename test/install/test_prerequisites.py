"""Whatever is missing from a machine is named, with its cure."""

import os
import shutil
import subprocess
import sys
import sysconfig
from importlib.util import find_spec
from pathlib import Path

import pytest

from et_bringup.message_build import build_messages
from et_bringup.resources import examples_dir, launch_dir
from et_core.errors import InputError, RunError

ROOT = Path(__file__).resolve().parents[2]
MESSAGES = ROOT / "src" / "et_msgs"


def set_up(venv, **environment):
    result = subprocess.run(
        [shutil.which("sh"), ROOT / "scripts" / "setup.sh", venv],
        env={"PATH": os.environ["PATH"], "PYTHON": sys.executable, **environment},
        capture_output=True,
        text=True,
        timeout=60,
    )
    assert result.returncode == 2
    return result.stderr


@pytest.mark.parametrize(
    ("environment", "named"),
    [
        ({"PYTHON": "no-such-python"}, "apt install python3 python3-venv"),
        ({"CXX": "no-such-compiler"}, "g++"),
        ({"ROS_DISTRO": "jazzy", "AMENT_PREFIX_PATH": "/nowhere"}, "cannot import its rclpy"),
    ],
)
def test_setup_names_what_is_missing(tmp_path, environment, named):
    assert named in set_up(tmp_path / "venv", **environment)
    assert not (tmp_path / "venv").exists()


def test_setup_does_not_clear_a_folder_that_is_no_environment(tmp_path):
    (tmp_path / "thesis.tex").touch()
    assert "not a virtual environment" in set_up(tmp_path)
    assert (tmp_path / "thesis.tex").exists()


def test_a_build_names_the_missing_compiler_and_headers(tmp_path, monkeypatch):
    monkeypatch.setenv("CXX", "no-such-compiler")
    monkeypatch.setattr(sysconfig, "get_path", lambda name: str(tmp_path))
    with pytest.raises(InputError, match=r"C\+\+ compiler.*python3-dev"):
        build_messages(MESSAGES, tmp_path / "built", None)


@pytest.mark.ros
def test_a_failed_build_shows_its_reason_and_leaves_only_the_log(tmp_path):
    (tmp_path / "CMakeLists.txt").write_text('message(FATAL_ERROR "the reason")')
    with pytest.raises(RunError, match="the reason"):
        build_messages(tmp_path, tmp_path / "store" / "built", None)
    assert {path.name for path in (tmp_path / "store").iterdir()} == {"build.log", "lock"}


@pytest.mark.skipif(not find_spec("ros_wheels_bootstrapper"), reason="needs the ROS wheels")
def test_the_guard_of_another_environment_is_named():
    result = subprocess.run(
        [sys.executable, "-m", "et_bringup.ros_setup"],
        env={**os.environ, "_ROS_WHEELS_BOOTSTRAP_COMPLETE": "1", "LD_LIBRARY_PATH": ""},
        capture_output=True,
        text=True,
        timeout=60,
    )
    assert result.returncode != 0
    assert "unset _ROS_WHEELS_BOOTSTRAP_COMPLETE" in result.stderr


@pytest.mark.parametrize(
    ("found", "pattern"), [(examples_dir, "examples/*.yaml"), (launch_dir, "launch/*.py")]
)
def test_the_shipped_files_are_found(found, pattern):
    expected = {path.name for path in ROOT.glob(pattern)}
    assert expected
    assert expected <= {path.name for path in found().iterdir()}
