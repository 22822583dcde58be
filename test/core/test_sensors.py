"""Reading samples, with plain objects for messages."""

import math
from types import SimpleNamespace as Fields

import numpy as np
import pytest

from et_core.checks import check_interface
from et_core.drive import Bases
from et_core.errors import InputError
from et_core.interface import Command, Drive, Interface, Sensor
from et_core.sensors import BadSample, make_reader

JOINT = Interface(sensor=Sensor(type="joint_state", fields=("j/position", "j/velocity")))


def header(seconds):
    return Fields(stamp=Fields(sec=int(seconds), nanosec=round(seconds % 1 * 1e9)))


def last_position(samples, angles=()):
    reader = make_reader(JOINT, 2, angles)
    for seconds, position, speed in samples:
        message = Fields(header=header(seconds), name=["j"], position=[position], velocity=[speed])
        x = reader.read(message)
    return x[0]


@pytest.mark.parametrize(
    "samples",
    [
        [(0, 0.0, 1), (5, 5.0, 1)],
        [(0, 0.0, 0), (5, 6.28, 0)],
        [(0, 3.0, -2), (3, -3.0, -2)],
        [(0, 100.0, 30), (0.2, 106.0, 30)],
    ],
)
def test_a_cart_that_travels_while_its_sensor_is_silent_is_not_unwrapped(samples):
    assert last_position(samples) == samples[-1][1]


@pytest.mark.parametrize(
    ("samples", "angles", "turns"),
    [
        ([(0, 3.1, 2), (0.01, -3.1, 2)], (), 1),
        ([(0, 0.05, 0), (0.01, 6.25, 0)], (), -1),
        ([(0, 2.8, 1), (1, -2.5, 1)], (), 1),
        ([(0, 3.1, 0), (0.01, -3.1, 0), (5, 3.0, 0)], (), 0),
        ([(0, 0.0, 1), (5, 5.0, 1)], (0,), -1),
    ],
)
def test_a_revolute_joint_is_unwrapped_whether_or_not_it_is_declared(samples, angles, turns):
    assert last_position(samples, angles) == pytest.approx(samples[-1][1] + turns * math.tau)


def pose(seconds, x=0.0, y=0.0, z=0.0, yaw=0.0):
    q = Fields(x=0.0, y=0.0, z=math.sin(yaw / 2), w=math.cos(yaw / 2))
    return Fields(
        header=header(seconds), pose=Fields(position=Fields(x=x, y=y, z=z), orientation=q)
    )


def test_a_pose_gives_its_fields_in_order_with_a_continuous_yaw():
    reader = make_reader(Interface(sensor=Sensor(type="pose", fields=("yaw", "z", "x"))), 3)
    assert reader.read(pose(0, x=1, z=2, yaw=3.1)) == pytest.approx([3.1, 2, 1])
    assert reader.read(pose(1, x=9, z=-5, yaw=-3.1)) == pytest.approx([math.tau - 3.1, -5, 9])
    with pytest.raises(BadSample, match="not finite"):
        reader.read(pose(2, z=math.nan))


def test_a_pose_steers_a_differential_drive_by_the_point_ahead_and_its_speed():
    interface = Interface(
        sensor=Sensor(type="pose", fields=("x", "y")),
        command=Command(type="twist", fields=("ax", "ay")),
        drive=Drive(type="differential", lookahead=0.5),
    )
    check_interface(interface, 2, 2)
    reader = make_reader(interface, 2)
    reader.read(pose(1, yaw=math.pi / 2))
    assert reader.read(pose(1.5, y=1, yaw=math.pi / 2)) == pytest.approx([0, 1.5])
    assert reader.motion[0, 3:] == pytest.approx([0, 2, 0])
    with pytest.raises(InputError, match="3 different entries, one for each measured value"):
        check_interface(interface, 3, 2)


def test_one_bases_motion_is_the_same_as_among_many():
    bases = Bases([Interface(drive=Drive(type="differential", origin=np.array([1, -2, 0.7])))])
    place, twist = [0.3, 4, -2], [0.5, 0.1, -1.2]
    wanted = bases.motion(np.array([place]), np.array([twist]))[0]
    assert bases.motion_of_one(place, twist) == pytest.approx(wanted)
