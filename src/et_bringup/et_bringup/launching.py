"""Turns plans into launch actions. Only the launch files import this."""

import os
import shlex
import subprocess
import sys
import tempfile
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from ament_index_python.packages import PackageNotFoundError, get_package_prefix
from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction, RegisterEventHandler, Shutdown
from launch.event_handlers import OnProcessIO, OnShutdown
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node

from et_bringup import tied
from et_bringup.plan import Program, drivers_under, robot, take_over
from et_core.checks import absolute_namespace
from et_core.errors import InputError, RunError
from et_core.interface import STATE_VARIABLE

#: An argument's name, then its default and description.
Arguments = Mapping[str, tuple[str, str]]

USUAL: Arguments = {
    "namespace": ("", "The fleet's namespace, the same on every robot."),
    "use_sim_time": (
        "false",
        "Take the time from /clock. Only a sensor without stamps needs this.",
    ),
    "log_level": ("info", "debug, info, warn, error or fatal."),
    "respawn": ("false", "Restart a robot's node when it exits, unless its settings were wrong."),
}

_WRONG_INPUT = 2  # A node's exit code.
_SECONDS_TO_RESPAWN = 1.0
# A script that removes a folder when its input closes, which happens however the launch ends.
_REMOVER = 'trap "" INT TERM HUP; read -r nothing; rm -rf "$0"'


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
        values = {name: context.launch_configurations[name] for name in every}
        values["pushed"] = context.launch_configurations.get("ros_namespace") or ""
        if not flag(values, "respawn") or os.environ.get(STATE_VARIABLE):
            return start(values)
        # A node respawns with no operator present, so it needs a folder to remember a pause in.
        folder, remove_folder = scratch_folder()
        return [remove_folder, *start({**values, "state": str(folder)})]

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
    """The fleet's namespace: the one given, or else the one that an including file has pushed."""
    chosen = values["namespace"] or values.get("pushed")
    return absolute_namespace(chosen) if chosen else None


def robot_action(name: str, values: Mapping[str, str]) -> Node:
    """Start the node of one real robot, which may be included under that robot's own namespace."""
    params_file = given_path(values, "params_file")
    program = robot(name, params_file)
    fleet, own = namespace(values) or "/", absolute_namespace(values["pushed"])
    if fleet == own and own.endswith(f"/{name}"):  # The node puts its topics under its name.
        fleet = own.removesuffix(name)
    elif not f"{fleet}/".startswith(f"{own.rstrip('/')}/"):
        rules = [*program.ros_arguments, *drivers_under(own, name, params_file)]
        program = replace(program, ros_arguments=rules)
    return action(program, {**values, "namespace": fleet})


def action(
    program: Program,
    values: Mapping[str, str],
    ends_launch: bool = False,
    essential: bool = True,
    **options: Any,
) -> Node:
    """Start a program with the usual arguments applied. It never outlives the launch.

    The launch fails if an `essential` program does, and with `ends_launch` it ends with it.
    """
    sim_time = ["-p", "use_sim_time:=true"] if flag(values, "use_sim_time") else []
    respawn = flag(values, "respawn") and not ends_launch

    def on_exit(event: Any, context: Any) -> list[Any]:
        fatal = event.returncode == _WRONG_INPUT or (event.returncode and essential and not respawn)
        if fatal and not context.is_shutdown:
            # Only an exception makes `ros2 launch` exit with a failure.
            raise RunError(f"{program.label} has failed, with exit code {event.returncode}")
        return [Shutdown(reason=f"{program.label} has exited")] if ends_launch else []

    return Node(
        **_executable(program),
        exec_name=program.label.replace(" ", "_"),
        namespace=namespace(values),
        ros_arguments=[*program.ros_arguments, *sim_time, "--log-level", values["log_level"]],
        output="screen",
        prefix=tied_prefix(),
        on_exit=on_exit,
        additional_env={STATE_VARIABLE: values["state"]} if "state" in values else None,
        respawn=respawn,
        respawn_delay=_SECONDS_TO_RESPAWN,
        **options,
    )


def tied_prefix() -> list[Any]:
    """The `prefix` of a process that must get SIGTERM when the launch ends, however it ends."""
    if sys.platform != "linux":
        return [LaunchConfiguration("launch-prefix", default="")]
    tie = shlex.join([sys.executable, "-IS", tied.__file__, str(os.getpid())])
    return [f"{tie} ", LaunchConfiguration("launch-prefix", default="")]


def start_handed_over(giver: Node, folder: Path, values: Mapping[str, str], essential: bool) -> Any:
    """Start the programs that `giver` leaves in `folder`, when it next prints a line."""
    environment = dict(os.environ)  # By then, the scope of an including file has closed.

    def on_stdout(event: Any) -> list[Any]:
        programs = take_over(folder)
        return [action(each, values, essential=essential, env=environment) for each in programs]

    return RegisterEventHandler(OnProcessIO(target_action=giver, on_stdout=on_stdout))


def _executable(program: Program) -> dict[str, Any]:
    """Return the workspace's executable or, after a pip install, its module under this Python."""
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
    folder = tempfile.mkdtemp(prefix="et-fleet-")
    remover = subprocess.Popen(
        ["sh", "-c", _REMOVER, folder], stdin=subprocess.PIPE, start_new_session=True
    )

    def remove(event: Any, context: Any) -> None:
        if remover.returncode is None:
            remover.communicate()

    return Path(folder), RegisterEventHandler(OnShutdown(on_shutdown=remove))
