"""Bags of a generated leader, written by the `rosbags` library and not by our own code."""

import numpy as np
import pytest
from leader_samples import rows


class Bag:
    """`kind` is a storage of rosbag2, or a compression of ROS 1. `zstd` is FILE or MESSAGE."""

    def __init__(self, path, kind="mcap", zstd=None):
        typesys = pytest.importorskip("rosbags.typesys")
        from rosbags import rosbag1, rosbag2

        if kind in ("mcap", "sqlite3"):
            store, plugin = typesys.get_typestore(typesys.Stores.ROS2_HUMBLE), kind.upper()
            writer = rosbag2.Writer(path, version=8, storage_plugin=rosbag2.StoragePlugin[plugin])
            self._serialise, self._sequence = store.serialize_cdr, []
            if zstd:
                writer.set_compression(
                    rosbag2.CompressionMode[zstd], rosbag2.CompressionFormat.ZSTD
                )
        else:
            store, writer = typesys.get_typestore(typesys.Stores.ROS1_NOETIC), rosbag1.Writer(path)
            self._serialise, self._sequence = store.serialize_ros1, [0]
            writer.set_compression(rosbag1.Writer.CompressionFormat[kind.upper()])
        self._store, self._writer, self._connections = store, writer, {}
        self._types = {name.rpartition("/")[2]: made for name, made in store.types.items()}

    def __enter__(self):
        self._writer.open()
        return self

    def __exit__(self, *error):
        self._writer.close()

    def new(self, name, *fields):
        return self._types[name](*fields)

    def header(self, t, frame="odom"):
        stamp = self._store.types["builtin_interfaces/msg/Time"](100 + int(t), round(t % 1 * 1e9))
        return self.new("Header", *self._sequence, stamp, frame)

    def turn(self, yaw):
        return self.new("Quaternion", 0, 0, np.sin(yaw / 2), np.cos(yaw / 2))

    def transform(self, t, parent, child, x=0.0, y=0.0, yaw=0.0):
        moved = self.new("Transform", self.new("Vector3", x, y, 0), self.turn(yaw))
        return self.new("TransformStamped", self.header(t, parent), child, moved)

    def write(self, topic, t, message):
        kind = message.__msgtype__
        if topic not in self._connections:
            self._connections[topic] = self._writer.add_connection(
                topic, kind, typestore=self._store
            )
        self._writer.write(self._connections[topic], round(t * 1e9), self._serialise(message, kind))


def write_bag(path, kind, topics, zstd=None, part=slice(120)):
    """Write odometry, poses or transforms of a robot that spins as it goes."""
    with Bag(path, kind, zstd) as bag:
        for topic, name in topics.items():
            for row in rows()[part]:
                bag.write(topic, row[0], _message(bag, name, *row))
    return path


def _message(bag, name, t, x, y, vx, vy):
    new = bag.new
    if name == "TFMessage":
        return new(name, [bag.transform(t, "odom", to, x, y, t) for to in ("a", "base")])
    pose, spread = new("Pose", new("Point", x, y, 0), bag.turn(t)), np.zeros(36)
    if name == "PoseStamped":
        return new(name, bag.header(t), pose)
    body = complex(vx, vy) * np.exp(-1j * t)
    twist = new("Twist", new("Vector3", body.real, body.imag, 0), new("Vector3", 0, 0, 1))
    twist = new("TwistWithCovariance", twist, spread)
    return new(name, bag.header(t), "base", new("PoseWithCovariance", pose, spread), twist)
