"""The ROS wheels have no tf2_msgs. This builds its one message that a node needs."""

import ctypes
import importlib
import os
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

_PACKAGE = """<package format="3">
  <name>tf2_msgs</name><version>0.0.0</version><description>For tests.</description>
  <maintainer email="maintainers@et-fleet.example">et-fleet</maintainer>
  <license>Apache-2.0</license>
  <member_of_group>rosidl_interface_packages</member_of_group>
</package>
"""
_CMAKE = """cmake_minimum_required(VERSION 3.16)
project(tf2_msgs)
find_package(ament_cmake REQUIRED)
find_package(geometry_msgs REQUIRED)
find_package(rosidl_default_generators REQUIRED)
foreach(name builtin_interfaces std_msgs geometry_msgs service_msgs)
  if(TARGET ${name}::${name}__rosidl_generator_py)  # It names a folder of the wheel's builder.
    set_target_properties(${name}::${name}__rosidl_generator_py
      PROPERTIES INTERFACE_INCLUDE_DIRECTORIES "")
  endif()
endforeach()
rosidl_generate_interfaces(tf2_msgs msg/TFMessage.msg DEPENDENCIES geometry_msgs)
ament_package()
"""


def tf_message_type():
    """Return `tf2_msgs/TFMessage`. A build is kept in the virtual environment."""
    if not find_spec("tf2_msgs"):
        folder = Path(sys.prefix) / "tf2-msgs-for-tests"
        if not (folder / "built").exists():
            _build(folder)
        for library in sorted(folder.glob("install/lib/libtf2_msgs__*.so")):
            ctypes.CDLL(str(library))
        sys.path.append(str(next(folder.glob("install/**/tf2_msgs/__init__.py")).parents[1]))
    return importlib.import_module("tf2_msgs.msg").TFMessage


def _build(folder):
    (folder / "msg").mkdir(parents=True, exist_ok=True)
    (folder / "msg/TFMessage.msg").write_text("geometry_msgs/TransformStamped[] transforms\n")
    (folder / "package.xml").write_text(_PACKAGE)
    (folder / "CMakeLists.txt").write_text(_CMAKE)
    prefixes = dict.fromkeys(("AMENT_PREFIX_PATH", "CMAKE_PREFIX_PATH"), sys.prefix)
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    options = [f"-DPython3_EXECUTABLE={sys.executable}", "-DBUILD_TESTING=OFF", "-GNinja"]
    options += ["-DCMAKE_INSTALL_PREFIX=install", "-DCMAKE_INSTALL_RPATH=$ORIGIN"]
    for arguments in (["-B", "build", *options], ["--build", "build", "--target", "install"]):
        environment = {**os.environ, **prefixes, "PATH": path}
        subprocess.run(["cmake", *arguments], cwd=folder, env=environment, check=True)
    (folder / "built").touch()
