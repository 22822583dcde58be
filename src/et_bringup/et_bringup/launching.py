"""Turns plans into launch actions. Only the launch files import this."""

import sys
import tempfile
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from ament_index_python.packages import PackageNotFoundError, get_package_prefix
from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction, RegisterEventHandler, Shutdown
from launch.event_handlers import OnShutdown
from launch_ros.actions import Node

from et_bringup.plan import Program
from et_core.checks import absolute_namespace
from et_core.errors import InputError, RunError

#: An argument's name, then its default and description.
Arguments = Mapping[str, tuple[str, str]]

USUAL: Arguments = {
    "namespace": ("", "The fleet's namespace, the same on every robot."),
    "use_sim_time": ("false", "Only a sensor without stamps needs it: a tick's stamp is the time."),
    "log_level": ("info", "debug, info, warn, error or fatal."),
}


def describe(
    arguments: Arguments, start: Callable[[dict[str, str]], list[Any]]
) -> LaunchDescription:
    """Declare the arguments, and the usual ones, and call `start` with their values."""
    every = {**arguments, **USUAL}
    declared = [
        DeclareLaunchArgument(name, default_value=default, description=description)
        for name, (default, description) in every.items()
    ]

    def begin(context: Any) -> list[Any]:
        return start({name: context.launch_configurations[name] for name in every})

    return LaunchDescription([*declared, OpaqueFunction(function=begin)])


def flag(values: Mapping[str, str], name: str) -> bool:
    if values[name].lower() not in ("true", "false", "1", "0"):
        raise InputError(f"{name} must be true or false, not {values[name]!r}")
    return values[name].lower() in ("true", "1")


def given_path(values: Mapping[str, str], name: str) -> Path:
    if not values[name]:
        raise InputError(f"give the launch argument {name}:=FILE")
    return Path(values[name]).expanduser().absolute()


def namespace(values: Mapping[str, str]) -> str | None:
    return absolute_namespace(values["namespace"]) if values["namespace"] else None


def action(program: Program, values: Mapping[str, str], ends_launch: bool = False) -> Node:
    """Start a program with the usual arguments applied."""
    sim_time = ["-p", "use_sim_time:=true"] if flag(values, "use_sim_time") else []
    return Node(
        **_executable(program),
        exec_name=program.label.replace(" ", "_"),
        namespace=namespace(values),
        ros_arguments=[*program.ros_arguments, *sim_time, "--log-level", values["log_level"]],
        output="screen",
        on_exit=partial(_end, program.label) if ends_launch else None,
    )


def _end(label: str, event: Any, context: Any) -> list[Any]:
    """Only an exception makes `ros2 launch` exit with a failure."""
    if event.returncode and not context.is_shutdown:
        raise RunError(f"{label} has failed, with exit code {event.returncode}")
    return [Shutdown(reason=f"{label} has exited")]


def _executable(program: Program) -> dict[str, Any]:
    """The workspace's executable, or where pip installed us, the same module under this Python."""
    try:
        get_package_prefix(program.package)
    except (PackageNotFoundError, OSError):
        return {
            "executable": sys.executable,
            "arguments": ["-m", program.module, *program.arguments],
        }
    return {
        "package": program.package,
        "executable": program.executable,
        "arguments": list(program.arguments),
    }


def scratch_folder() -> tuple[Path, Any]:
    """Return a temporary folder, and the action that removes it when the launch ends."""
    folder = tempfile.TemporaryDirectory(prefix="et-fleet-")
    remove = OnShutdown(on_shutdown=lambda event, context: folder.cleanup())
    return Path(folder.name), RegisterEventHandler(remove)
