"""A fleet in modern Gazebo: the world, ros_gz_bridge and the robots' nodes."""

import os
import shlex
from dataclasses import replace
from pathlib import Path

from ament_index_python.packages import PackageNotFoundError, get_package_share_directory
from launch import Action, LaunchDescription
from launch.actions import (
    GroupAction,
    IncludeLaunchDescription,
    LogInfo,
    SetEnvironmentVariable,
    SetLaunchConfiguration,
    Shutdown,
)
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch_ros.actions import Node

from et_bringup import plan
from et_bringup.gazebo_files import left_out, write_world_files
from et_bringup.launching import (
    action,
    describe,
    flag,
    given_path,
    namespace,
    scratch_folder,
    tied_prefix,
)
from et_bringup.resources import examples_dir
from et_core.errors import InputError
from et_scenario.model import World
from et_sim.gazebo.modern.installation import LOOPBACK

ARGUMENTS = {
    "scenario": (str(examples_dir() / "demo.yaml"), "A scenario of pendulums or mobile robots."),
    "gui": ("true", "Open Gazebo's window."),
    "paused": ("false", "Wait for the play button. Else the world starts when all are ready."),
    "real_time_factor": ("1.0", "Lower it if the nodes cannot keep up: Gazebo does not wait."),
    "processes": ("false", "Give each robot a process of its own."),
}


def share(package: str) -> Path:
    try:
        return Path(get_package_share_directory(package))
    except PackageNotFoundError:
        raise InputError(
            f"this launch file needs the package {package}: run `sudo apt install "
            "ros-$ROS_DISTRO-ros-gz`. Without it, use fleet.launch.py simulator:=gazebo"
        ) from None


def gazebo(world: Path, values: dict[str, str]) -> Action:
    """Without -r it starts paused."""
    options = [] if flag(values, "gui") else ["-s"]
    arguments = {"gz_args": shlex.join([*options, str(world)]), "on_exit_shutdown": "true"}
    source = PythonLaunchDescriptionSource(str(share("ros_gz_sim") / "launch/gz_sim.launch.py"))
    tied = SetLaunchConfiguration("launch-prefix", tied_prefix())
    return GroupAction([tied, IncludeLaunchDescription(source, launch_arguments=arguments.items())])


def bridge(config: Path, values: dict[str, str]) -> Action:
    return Node(
        package="ros_gz_bridge",
        executable="parameter_bridge",
        exec_name="parameter_bridge",
        namespace=namespace(values),
        parameters=[{"config_file": str(config)}],
        ros_arguments=["--log-level", values["log_level"]],
        output="screen",
        prefix=tied_prefix(),
        on_exit=[Shutdown(reason="the bridge has exited")],
    )


def starter(parameters: Path, values: dict[str, str]) -> Action:
    paused = str(flag(values, "paused")).lower()
    program = plan.Program(
        package="et_sim",
        executable="world_starter",
        module="et_sim.gazebo.starter",
        nodes=["world_starter"],
        ros_arguments=["-p", f"params_file:={parameters}", "-p", f"paused:={paused}"],
    )
    return action(program, {**values, "use_sim_time": "false"}, ends_launch=True)


def start(values: dict[str, str]) -> list[Action]:
    for package in ("ros_gz_sim", "ros_gz_bridge"):
        share(package)
    try:
        pace = float(values["real_time_factor"])
    except ValueError:
        raise InputError("real_time_factor must be a number, such as 0.5") from None
    design = plan.design_for("gazebo", given_path(values, "scenario"), lockstep=False)
    warnings = (*design.warnings, *left_out(design.scenario))
    folder, remove_folder = scratch_folder()
    files = write_world_files(design, folder, pace)
    # No plant node is there to play faulty links, so the robots hear each other directly.
    direct = replace(design, scenario=replace(design.scenario, world=World()))
    robots = plan.robots(direct, files.parameters, flag(values, "processes"))
    return [
        remove_folder,
        *(LogInfo(msg=f"warning: {warning}") for warning in warnings),
        *(SetEnvironmentVariable(*each) for each in LOOPBACK.items() if each[0] not in os.environ),
        *(action(program, values) for program in robots),
        starter(files.parameters, values),
        bridge(files.bridge, values),
        gazebo(files.world, values),
    ]


def generate_launch_description() -> LaunchDescription:
    return describe(ARGUMENTS, start)
