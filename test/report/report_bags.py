"""Bags as a real fleet leaves them, written by the `rosbags` library and not by our own code."""

import math
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
import yaml
from report_fleets import designed
from scipy.interpolate import make_interp_spline

from et_bringup.resources import message_source_dir
from et_sim.simulator import simulate

EPOCH = 1_790_000_000 * 10**9


@cache
def store():
    typesys = pytest.importorskip("rosbags.typesys")
    types = typesys.get_typestore(typesys.Stores.ROS2_HUMBLE)
    for file in message_source_dir().glob("msg/*.msg"):
        name = f"et_msgs/msg/{file.stem}"
        types.register(typesys.get_types_from_msg(file.read_text("utf-8"), name))
    return types


def blank_broadcast(kind="et_msgs/msg/Broadcast"):
    """Its numbers as 0, its texts and lists as empty, and its times as the epoch."""

    def blank(node, details):
        if node.name == "NAME":
            return store().types[details](**blank_broadcast(details))
        if node.name in ("ARRAY", "SEQUENCE"):
            (_, (number, _)), length = details
            return np.zeros(length * (node.name == "ARRAY"), number)
        return "" if "string" in str(details) else 0

    return {name: blank(*field) for name, field in store().fielddefs[kind][1]}


def make(kind, *values, **fields):
    return store().types[kind.replace("/", "/msg/")](*values, **fields)


def stamp_at(seconds):
    return make("builtin_interfaces/Time", *divmod(EPOCH + round(seconds * 1e9), 10**9))


def array(values):
    return make("std_msgs/Float64MultiArray", make("std_msgs/MultiArrayLayout", [], 0), values)


def twist(forward, left, turn):
    vectors = [make("geometry_msgs/Vector3", *one) for one in ((forward, left, 0), (0, 0, turn))]
    return make("geometry_msgs/Twist", *vectors)


def sample(kind, stamp, x):
    header = make("std_msgs/Header", stamp, "odom")
    if kind == "joint_state":
        wrapped = np.array([9, math.remainder(x[0], math.tau)])
        names, speeds = ["other", "hinge"], np.array([9, x[1]])
        return make("sensor_msgs/JointState", header, names, wrapped, speeds, np.array([]))
    if kind == "odometry":
        place = make("geometry_msgs/Point", x[0], x[1], 0)
        pose = make("geometry_msgs/Pose", place, make("geometry_msgs/Quaternion", 0, 0, 0, 1))
        return make(
            "nav_msgs/Odometry",
            header,
            "base_link",
            make("geometry_msgs/PoseWithCovariance", pose, np.zeros(36)),
            make("geometry_msgs/TwistWithCovariance", twist(x[2], x[3], 0), np.zeros(36)),
        )
    return make("et_msgs/State", stamp, x) if kind == "state" else array(x)


class Fleet:
    """A simulated run, retold as messages on wall time. No two robots sample at one instant."""

    def __init__(self, mapping):
        self.mapping, design = mapping, designed(mapping)
        self.design = design
        self.scenario, self.period = design.scenario, design.fleet.shared.period
        self.trace = simulate(design, samples=10**6)

    def messages(self, namespace="", ahead=None):
        """Return (seconds when logged, topic, message). `ahead` gives robots' clock errors."""
        found = []
        for robot, name in enumerate(self.scenario.names):
            skew = (ahead or {}).get(name, 0)
            found += [*self._signals(robot, name, skew), *self._broadcasts(robot, name, skew)]
        found.sort(key=lambda entry: entry[0])
        return [(time + 0.002, f"{namespace}/{topic}", message) for time, topic, message in found]

    def write(self, folder, messages):
        """Write a bag, and the scenario beside it. Returns the arguments that report on them."""
        rosbag2 = pytest.importorskip("rosbags.rosbag2")
        storage = rosbag2.StoragePlugin.MCAP
        with rosbag2.Writer(folder / "bag", version=9, storage_plugin=storage) as bag:
            topics = {}
            for time, topic, message in messages:
                kind = message.__msgtype__
                if topic not in topics:
                    topics[topic] = bag.add_connection(topic, kind, typestore=store())
                data = store().serialize_cdr(message, kind)
                bag.write(topics[topic], EPOCH + round(time * 1e9), data)
        (folder / "fleet.yaml").write_text(yaml.safe_dump(self.mapping))
        return [folder / "bag", "--scenario", folder / "fleet.yaml"]

    def _signals(self, robot, name, skew):
        trace, interface = self.trace, self.scenario.interfaces[name]
        times = trace.times
        if robot:
            times = np.append(-self.period, times) + self.period * (0.37 * robot % 1)
        states = make_interp_spline(trace.times, trace.states[:, robot], k=1)(times)
        for time, x in zip(times, states, strict=True):
            message = sample(interface.sensor.type, stamp_at(time + skew), x)
            yield time, interface.sensor_topic(name), message
        for time, u in zip(trace.times, trace.inputs[:, robot - 1], strict=True) if robot else ():
            command = (
                twist(*u)
                if interface.command.type == "twist"
                else array(u * interface.command.scale)
            )
            yield time - 1e-5, interface.command_topic(name), command

    def _broadcasts(self, robot, name, skew):
        trace, own = self.trace, self.trace.broadcast_robots == robot
        spoken = zip(trace.broadcast_times[own], trace.broadcast_reasons[own], strict=True)
        for sequence, (time, reason) in enumerate(spoken, 1):
            tick, stamp = round(time / self.period), stamp_at(time + skew)
            x = trace.states[tick, robot]
            u = trace.inputs[tick, robot - 1, : self.scenario.plant.B.shape[1]] * bool(robot)
            fields = {"boot_id": 7, "sequence": sequence, "model": 0, "reason": int(reason)}
            arrays = {"z": 0 * x, "x": x, "u": u}
            stamps = {"stamp": stamp, "leader_stamp": stamp}
            message = make("et_msgs/Broadcast", **blank_broadcast() | stamps | fields | arrays)
            yield time, f"{name}/z", message


def with_fields(entry, **fields):
    return (*entry[:2], replace(entry[2], **fields))
