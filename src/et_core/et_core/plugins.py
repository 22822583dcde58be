"""The names of our own laws, sensors, commands and bases, beside those that users install.

Each class is imported when it is first wanted, so the settings can name one without importing it.
"""

from typing import Any

from et_core.registry import Registry

LAWS: Registry[Any] = Registry(
    "law",
    "et_fleet.laws",
    {
        "theorem1": "et_core.laws.theorem1:Theorem1",
        "theorem2": "et_core.laws.theorem2:Theorem2",
        "periodic": "et_core.laws.periodic:Periodic",
        "relay": "et_core.laws.relay:Relay",
        "self_triggered": "et_core.laws.self_triggered:SelfTriggered",
    },
)
READERS: Registry[Any] = Registry(
    "sensor.type",
    "et_fleet.sensors",
    {
        "state": "et_core.sensors.vectors:StateReader",
        "joint_state": "et_core.sensors.joint_state:JointStateReader",
        "odometry": "et_core.sensors.odometry:OdometryReader",
        "pose": "et_core.sensors.pose:PoseReader",
        "pose_with_covariance": "et_core.sensors.pose:CovariancePoseReader",
        "tf": "et_core.sensors.tf:TfReader",
        "nav_sat_fix": "et_core.sensors.nav_sat_fix:NavSatFixReader",
        "float64_multi_array": "et_core.sensors.vectors:ArrayReader",
    },
)
COMMANDS: Registry[Any] = Registry(
    "command.type",
    "et_fleet.commands",
    {
        "float64_multi_array": "et_core.commands.floats:Float64MultiArray",
        "float64": "et_core.commands.floats:Float64",
        "twist": "et_core.commands.twist:Twist",
        "twist_stamped": "et_core.commands.twist:TwistStamped",
        "twist_auto": "et_core.commands.twist:TwistAuto",
        "ackermann_drive_stamped": "et_core.commands.ackermann:AckermannDriveStamped",
    },
)
BASES: Registry[Any] = Registry(
    "drive.type",
    "et_fleet.bases",
    {
        "holonomic": "et_core.bases.holonomic:Holonomic",
        "differential": "et_core.bases.differential:Differential",
        "ackermann": "et_core.bases.ackermann:Ackermann",
        "multicopter": "et_core.bases.multicopter:Multicopter",
    },
)
