"""Reading a pose from tf, with plain objects for messages."""

import math
from types import SimpleNamespace as Fields

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from et_core.frames import Frames
from et_core.interface import Interface, Sensor
from et_core.sensors import BadSample, make_reader
from et_report.recording.series import collect
from et_scenario import parse_scenario, scenario_mapping
from support.scenarios import designed, localised


def link(parent, child, seconds=0.0, shift=(0, 0, 0), turn=(0, 0, 0, 1)):
    stamp = Fields(sec=int(seconds), nanosec=round(seconds % 1 * 1e9))
    transform = Fields(
        translation=Fields(**dict(zip("xyz", shift, strict=True))),
        rotation=Fields(**dict(zip("xyzw", turn, strict=True))),
    )
    header = Fields(frame_id=parent, stamp=stamp)
    return Fields(header=header, child_frame_id=child, transform=transform)


def test_a_pose_across_two_branches_is_the_product_of_their_matrices():
    frames, matrices, dice = Frames(), {}, np.random.default_rng(1)
    for parent, child in ("ra", "ab", "rc", "cd"):
        shift, turn = dice.normal(size=3), Rotation.from_rotvec(dice.normal(size=3))
        frames.add(link(parent, child, 0, shift, 3 * turn.as_quat()), static=False)
        matrices[child] = np.block([[turn.as_matrix(), shift[:, None]], [np.zeros(3), 1]])
    wanted = np.linalg.inv(matrices["a"] @ matrices["b"]) @ matrices["c"] @ matrices["d"]
    position, orientation = frames.pose("b", "d")
    assert position == pytest.approx(wanted[:3, 3])
    assert Rotation.from_quat(orientation).as_matrix() == pytest.approx(wanted[:3, :3])
    frames.add(link("d", "r"), static=False)  # A loop.
    with pytest.raises(LookupError):
        frames.pose("map", "d")


def reading():
    reader = make_reader(Interface(sensor=Sensor(type="tf", fields=("x", "yaw"))), 2)

    def read(*links):
        sample = reader.select(Fields(transforms=links))
        return None if sample is None else reader.read(sample).tolist()

    return read


def test_only_the_robots_own_odometry_is_a_sample_and_a_large_correction_is_not_hidden():
    read = reading()
    assert read(link("odom", "base_link", 1, (1, 0, 0))) is None
    assert read(link("/map", "odom", 2), link("base_link", "wheel", 1)) is None
    assert read(link("odom", "base_link", 1.1, (1, 0, 0))) == [1, 0]
    assert read(link("map", "odom", 2.1, (5, 0, 0)), link("odom", "base_link", 1.2)) == [5, 0]


def test_a_correction_of_the_heading_is_blended_in():
    read, turn = reading(), (0, 0, -math.sin(0.1), -math.cos(0.1))
    read(link("map", "odom", 1), link("odom", "base_link", 1))
    read(link("map", "odom", 5, turn=turn))
    yaws = [read(link("odom", "base_link", 1 + k / 10))[1] for k in range(1, 40)]
    assert 0 < yaws[0] < 0.05 and yaws == sorted(yaws) and yaws[-1] == pytest.approx(0.2, abs=1e-3)


def test_a_dead_localiser_or_a_broken_transform_gives_no_sample():
    read = reading()
    with pytest.raises(BadSample, match="map → odom is out of date"):
        read(link("map", "odom", 1), link("odom", "base_link", 4))
    with pytest.raises(BadSample, match="no rotation"):
        read(link("map", "odom", 4, turn=(0, 0, 0, 0)), link("odom", "base_link", 4.1))
    assert read(link("map", "odom", 4), link("odom", "base_link", 4.2)) == [0, 0]


def test_a_slow_localiser_needs_the_key_that_the_refusal_names():
    late = link("map", "odom", 1), link("odom", "base_link", 7)
    with pytest.raises(BadSample, match=r"raise robot\.sensor\.localiser_timeout"):
        reading()(*late)
    patient = parse_scenario(localised(sensor={"localiser_timeout": 10})).interfaces["ada"]
    reader = make_reader(patient, 2)
    assert reader.read(reader.select(Fields(transforms=late))).tolist() == [0, 0]


def test_each_robot_has_its_own_frames_and_topics_and_they_are_written_back():
    each = {"ada": {"sensor": {"topic": "/tb3/tf"}, "command": {"topic": "/{name}_base/cmd_vel"}}}
    scenario = parse_scenario(localised(sensor={"frame": "{name}/base"}, each=each))
    for read in (scenario, parse_scenario(scenario_mapping(scenario))):
        leader, ada = read.interfaces.values()
        assert (leader.sensor.frame, leader.sensor_topic("leader")) == ("leader/base", "leader/tf")
        assert (ada.sensor.frame, ada.sensor_topic("ada")) == ("ada/base", "/tb3/tf")
        assert ada.command_topic("ada") == "/ada_base/cmd_vel"


def test_the_design_warns_of_robots_that_read_one_frame_from_one_topic():
    def warned(**sensor):
        return any("ROS domain" in each for each in designed(localised(sensor=sensor)).warnings)

    assert warned(topic="/tf") and not warned(topic="/tf", frame="{name}/base") and not warned()


def test_a_recordings_tf_and_tf_static_give_each_robots_track():
    class Topic(Fields):
        __hash__ = object.__hash__

    def logged(name, message, kind="tf2_msgs/msg/TFMessage"):
        return Topic(name=name, type=kind, decode=lambda data: message), 1, b""

    broadcast = Fields(boot_id=1, sequence=1, reason=0, u=[0, 0])
    messages = [
        logged("/leader/z", broadcast, "et_msgs/msg/Broadcast"),
        logged("/tf_static", Fields(transforms=[link("map", "odom", 0, (0, 2, 0))])),
        logged("/tf", Fields(transforms=[link("odom", "ada/base", 7, (3, 0, 0))])),
    ]
    scenario = parse_scenario(localised(sensor={"topic": "/tf", "frame": "{name}/base"}))
    ((robot, track),) = collect(messages, scenario, None, warnings := [], True).sensors.items()
    assert (robot, track.rows.tolist(), track.stamps.tolist()) == (1, [[3, 2]], [7 * 10**9])
    assert warnings == []
