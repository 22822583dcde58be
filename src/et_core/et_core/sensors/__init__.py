"""The sensors that a robot's node can read, one a file.

They only look at a message's attributes, so they serve rclpy and recordings alike.
"""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from et_core.registry import Registry
from et_core.sensors.base import BadSample, Reader
from et_core.sensors.joint_state import JointStateReader
from et_core.sensors.odometry import OdometryReader
from et_core.sensors.pose import CovariancePoseReader, PoseReader
from et_core.sensors.tf import TfReader
from et_core.sensors.vectors import ArrayReader, StateReader

if TYPE_CHECKING:
    from et_core.interface import Interface

READERS: Registry[type[Reader]] = Registry(
    "sensor.type",
    "et_fleet.sensors",
    {
        "state": StateReader,
        "joint_state": JointStateReader,
        "odometry": OdometryReader,
        "pose": PoseReader,
        "pose_with_covariance": CovariancePoseReader,
        "tf": TfReader,
        "float64_multi_array": ArrayReader,
    },
)


def make_reader(interface: "Interface", states: int, angles: Sequence[int] = ()) -> Reader:
    """Return a reader of `states` values a sample, of which those at `angles` are angles."""
    return interface.sensor.kind(interface, states, angles)


__all__ = [
    "READERS",
    "ArrayReader",
    "BadSample",
    "JointStateReader",
    "OdometryReader",
    "Reader",
    "StateReader",
    "make_reader",
]
