"""The ROS message class behind each `sensor.type` and `command.type`."""

import pkgutil
from typing import Any

# Imported on demand, since each package's type support costs memory and start-up time.
MESSAGE_TYPES = {
    "state": "et_msgs.msg:State",
    "joint_state": "sensor_msgs.msg:JointState",
    "odometry": "nav_msgs.msg:Odometry",
    "float64": "std_msgs.msg:Float64",
    "float64_multi_array": "std_msgs.msg:Float64MultiArray",
    "twist": "geometry_msgs.msg:Twist",
    "twist_stamped": "geometry_msgs.msg:TwistStamped",
}


def message_type(name: str) -> Any:
    return pkgutil.resolve_name(MESSAGE_TYPES[name])
