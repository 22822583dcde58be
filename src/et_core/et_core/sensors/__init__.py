"""The sensors that a robot's node can read, one a file.

They only look at a message's attributes, so they serve rclpy and recordings alike.
"""

from collections.abc import Sequence

from et_core import plugins
from et_core.interface import Interface
from et_core.registry import Registry
from et_core.sensors.base import BadSample, Reader
from et_core.sensors.joint_state import JointStateReader
from et_core.sensors.odometry import OdometryReader
from et_core.sensors.pose import CovariancePoseReader, PoseReader
from et_core.sensors.tf import TfReader
from et_core.sensors.vectors import ArrayReader, StateReader

READERS: Registry[type[Reader]] = plugins.READERS


def make_reader(interface: Interface, states: int, angles: Sequence[int] = ()) -> Reader:
    """Return a reader of `states` values a sample, of which those at `angles` are angles."""
    return READERS.named(interface.sensor.type)(interface, states, angles)


__all__ = [
    "READERS",
    "ArrayReader",
    "BadSample",
    "CovariancePoseReader",
    "JointStateReader",
    "OdometryReader",
    "PoseReader",
    "Reader",
    "StateReader",
    "TfReader",
    "make_reader",
]
