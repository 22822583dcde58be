"""The ROS wheels have no tf2_msgs or ackermann_msgs. This builds the messages that nodes need."""

import ctypes
import importlib
import os
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

_PACKAGE = """<package format="3">
  <name>PACKAGE</name><version>0.0.0</version><description>For tests.</description>
  <maintainer email="maintainers@et-fleet.example">et-fleet</maintainer>
  <license>Apache-2.0</license>
  <member_of_group>rosidl_interface_packages</member_of_group>
</package>
"""
_CMAKE = """cmake_minimum_required(VERSION 3.16)
project(PACKAGE)
find_package(ament_cmake REQUIRED)
find_package(geometry_msgs REQUIRED)
find_package(std_msgs REQUIRED)
find_package(rosidl_default_generators REQUIRED)
foreach(name builtin_interfaces std_msgs geometry_msgs service_msgs)
  if(TARGET ${name}::${name}__rosidl_generator_py)  # It names a folder of the wheel's builder.
    set_target_properties(${name}::${name}__rosidl_generator_py
      PROPERTIES INTERFACE_INCLUDE_DIRECTORIES "")
  endif()
endforeach()
rosidl_generate_interfaces(PACKAGE FILES DEPENDENCIES geometry_msgs std_msgs)
ament_package()
"""


def tf_message_type():
    """Return `tf2_msgs/TFMessage`."""
    return _package("tf2_msgs", TFMessage="geometry_msgs/TransformStamped[] transforms").TFMessage


def ackermann_message_type():
    """Return `ackermann_msgs/AckermannDriveStamped`."""
    fields = ["steering_angle", "steering_angle_velocity", "speed", "acceleration", "jerk"]
    return _package(
        "ackermann_msgs",
        AckermannDrive="\n".join(f"float32 {name}" for name in fields),
        AckermannDriveStamped="std_msgs/Header header\nAckermannDrive drive",
    ).AckermannDriveStamped


def _package(name, **messages):
    """A build is kept in the virtual environment."""
    if not find_spec(name):
        folder = Path(sys.prefix) / f"{name.replace('_', '-')}-for-tests"
        if not (folder / "built").exists():
            _build(folder, name, messages)
        for library in sorted(folder.glob(f"install/lib/lib{name}__*.so")):
            ctypes.CDLL(str(library))
        sys.path.append(str(next(folder.glob(f"install/**/{name}/__init__.py")).parents[1]))
    return importlib.import_module(f"{name}.msg")


def _build(folder, name, messages):
    (folder / "msg").mkdir(parents=True, exist_ok=True)
    for message, fields in messages.items():
        (folder / f"msg/{message}.msg").write_text(fields + "\n")
    files = " ".join(f"msg/{message}.msg" for message in messages)
    (folder / "package.xml").write_text(_PACKAGE.replace("PACKAGE", name))
    (folder / "CMakeLists.txt").write_text(_CMAKE.replace("PACKAGE", name).replace("FILES", files))
    prefixes = dict.fromkeys(("AMENT_PREFIX_PATH", "CMAKE_PREFIX_PATH"), sys.prefix)
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    options = [f"-DPython3_EXECUTABLE={sys.executable}", "-DBUILD_TESTING=OFF", "-GNinja"]
    options += ["-DCMAKE_INSTALL_PREFIX=install", "-DCMAKE_INSTALL_RPATH=$ORIGIN"]
    for arguments in (["-B", "build", *options], ["--build", "build", "--target", "install"]):
        environment = {**os.environ, **prefixes, "PATH": path}
        subprocess.run(["cmake", *arguments], cwd=folder, env=environment, check=True)
    (folder / "built").touch()
