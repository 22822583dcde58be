import numpy as np
import pytest

from et_core.drive import Bases, Steering
from et_core.interface import Command, Drive, Interface


def base(kind, fields=("vx", "vy"), origin=None):
    drive = Drive(type=kind, lookahead=0.25, origin=origin)
    return Interface(drive=drive, command=Command(type="twist", fields=fields))


def test_odometry_is_moved_to_the_fleets_frame_and_ahead_of_the_axle():
    bases = Bases([base("differential", origin=np.array([10, 20, np.pi / 2]))])
    pose, twist = np.array([[1.0, 0, 0]]), np.array([[0.5, 0, 2]])
    motion = bases.motion(pose, twist)
    assert motion[0] == pytest.approx([10, 21.25, np.pi / 2, -0.5, 0.5, 2])
    assert np.hstack(bases.odometry(motion)) == pytest.approx(np.hstack([pose, twist]))


@pytest.mark.parametrize(
    ("kind", "twist"), [("holonomic", [0, -1, 0]), ("differential", [0, 0, -4])]
)
def test_a_robot_that_faces_north_is_steered_east(kind, twist):
    motion = np.array([[0, 0, np.pi / 2, 0, 0, 0]])
    steered = Steering([base(kind)], 0.01).twists(np.array([[1.0, 0]]), motion, np.array([True]))
    assert steered[0] == pytest.approx(twist)


def test_a_blocked_robots_speed_does_not_wind_up_and_a_safe_robot_stops():
    steering, stuck = Steering([base("holonomic", ("ax", "ay"))], 0.01), np.zeros((1, 6))
    for _ in range(2000):
        twist = steering.twists(np.array([[1.0, 0]]), stuck, np.array([True]))
    assert twist[0] == pytest.approx([0.5, 0, 0])
    assert not steering.twists(np.zeros((1, 2)), np.ones((1, 6)), np.array([False])).any()
