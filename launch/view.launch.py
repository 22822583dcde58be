"""Show a running fleet: publish its markers and, if asked, open RViz on them."""

from importlib.resources import files

from ament_index_python.packages import get_packages_with_prefixes
from launch import Action, LaunchDescription
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from et_bringup.launching import action, describe, flag, given_path, namespace, tied_prefix
from et_bringup.plan import Program
from et_bringup.resources import examples_dir
from et_core.errors import InputError

ARGUMENTS = {
    "scenario": (str(examples_dir() / "demo.yaml"), "The scenario file of the fleet."),
    "params_file": ("", "The nodes' parameters, if they are wired unlike the scenario."),
    "sensors": ("true", "Listen to the robots' sensors. If false, only to their broadcasts."),
    "rviz": ("false", "Also start rviz2."),
    "rviz_config": (
        str(files("et_report.markers") / "fleet.rviz"),
        "The configuration for rviz2.",
    ),
}
MARKERS = Program(
    package="et_bringup",
    executable="marker_node",
    module="et_report.markers.node",
    nodes=["marker_node"],
)


def tool(package: str, executable: str, arguments: list[str], **options: str | None) -> Node:
    return Node(
        package=package,
        executable=executable,
        exec_name=executable,
        arguments=arguments,
        prefix=tied_prefix(),
        **options,
    )


def start(values: dict[str, str]) -> list[Action]:
    installed, fleet = get_packages_with_prefixes(), namespace(values)
    given = ["scenario", *(["params_file"] if values["params_file"] else [])]
    paths = {name: ParameterValue(str(given_path(values, name)), value_type=str) for name in given}
    actions = [action(MARKERS, values, parameters=[{**paths, "sensors": flag(values, "sensors")}])]
    if "tf2_ros" in installed:  # RViz depends on it.
        # RViz knows only frames that tf names. This child leaves the fleet's own tree as it is.
        frames = ["--frame-id", "map", "--child-frame-id", "et_fleet"]
        publisher = "static_transform_publisher"
        actions.append(tool("tf2_ros", publisher, frames, namespace=fleet, name="fleet_frame"))
    if flag(values, "rviz"):
        if "rviz2" not in installed:
            raise InputError("rviz:=true needs RViz: run `sudo apt install ros-$ROS_DISTRO-rviz2`")
        actions.append(tool("rviz2", "rviz2", ["-d", values["rviz_config"]], namespace=fleet))
    return actions


def generate_launch_description() -> LaunchDescription:
    return describe(ARGUMENTS, start)
