"""Show a running fleet: publish its markers and, if asked, open RViz on them."""

from importlib.resources import files

from ament_index_python.packages import get_packages_with_prefixes
from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument
from launch.conditions import IfCondition
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from et_bringup.launching import tied_prefix
from et_bringup.resources import examples_dir

ARGUMENTS = {
    "scenario": (str(examples_dir() / "demo.yaml"), "The scenario file of the fleet."),
    "params_file": ("", "The nodes' parameters, if they are wired unlike the scenario."),
    "namespace": ("", "The fleet's namespace."),
    "sensors": ("true", "Listen to the robots' sensors. If false, only to their broadcasts."),
    "rviz": ("false", "Also start rviz2."),
    "rviz_config": (
        str(files("et_report.markers") / "fleet.rviz"),
        "The configuration for rviz2.",
    ),
    "log_level": ("info", "The log level of the marker node."),
}


def generate_launch_description() -> LaunchDescription:
    declared = [
        DeclareLaunchArgument(name, default_value=default, description=description)
        for name, (default, description) in ARGUMENTS.items()
    ]
    markers = Node(
        package="et_bringup",
        executable="marker_node",
        exec_name="marker_node",
        namespace=LaunchConfiguration("namespace"),
        parameters=[
            {
                "scenario": ParameterValue(LaunchConfiguration("scenario"), value_type=str),
                "params_file": ParameterValue(LaunchConfiguration("params_file"), value_type=str),
                "sensors": ParameterValue(LaunchConfiguration("sensors"), value_type=bool),
            }
        ],
        arguments=["--ros-args", "--log-level", LaunchConfiguration("log_level")],
        output="screen",
        prefix=tied_prefix(),
    )
    rviz = Node(
        package="rviz2",
        executable="rviz2",
        exec_name="rviz2",
        namespace=LaunchConfiguration("namespace"),
        arguments=["-d", LaunchConfiguration("rviz_config")],
        condition=IfCondition(LaunchConfiguration("rviz")),
        prefix=tied_prefix(),
    )
    # RViz knows only frames that tf names. This child leaves the fleet's own tree as it is.
    frame = Node(
        package="tf2_ros",
        executable="static_transform_publisher",
        exec_name="static_transform_publisher",
        name="fleet_frame",
        namespace=LaunchConfiguration("namespace"),
        arguments=["--frame-id", "map", "--child-frame-id", "et_fleet"],
        prefix=tied_prefix(),
    )
    frames = [frame] if "tf2_ros" in get_packages_with_prefixes() else []  # RViz depends on it.
    # RViz goes first: if it is not installed, the launch fails before anything has started.
    return LaunchDescription([*declared, rviz, *frames, markers])
