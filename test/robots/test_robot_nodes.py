"""Real nodes of named robots. The test sets the pace, so nothing here waits on wall time."""

import math
import time

import numpy as np
import pytest

from et_core.interface import STATE_VARIABLE
from et_core.supervisor import Mode
from support.robots import CAR, fleet
from support.scenarios import changed, designed, example

pytestmark = pytest.mark.ros

PERIOD = 0.05


def design_of(name="three-lines", **sections):
    controller = {"sensor_timeout": 60, "estimator_rate": 6}
    world = {"synchronised_clocks": True}
    return designed(changed(fleet(name, **sections), controller=controller, world=world))


class Convoy:
    """The leader and ada, 0.9 m behind it. Each odometry starts at a pose of its own."""

    def __init__(self, bench, design, reads=((2 - 1j, -2), (0, 0.5)), **ada):
        from support.played_robots import Wheeled

        self.bench, self.design, self.stamp = bench, design, time.time_ns()
        self.robots = {
            "leader": Wheeled(bench.probe, "leader", -0.1, reads=reads[0], lag=0.3),
            "ada": Wheeled(bench.probe, "ada", **{"at": -1.0, "reads": reads[1], **ada}),
        }
        self.leader, self.ada = self.robots.values()
        self.nodes = {}
        for name in self.robots:
            self.start(name)

    def start(self, name):
        if name in self.nodes:  # As if it had crashed.
            self.bench.remove(self.nodes[name])
        node = self.nodes[name] = self.bench.robot(self.design, name)
        node._measures_clocks = False  # The test's time runs faster than the wall's.
        self.bench.spin_until(self.robots[name].sensor.get_subscription_count)

    def drive(self, seconds, speed=0.0, turn_rate=0.0):
        self.leader.command = complex(speed), turn_rate, 0
        for _ in range(round(seconds / PERIOD)):
            self.stamp += round(PERIOD * 1e9)
            for robot in self.robots.values():
                robot.step(PERIOD)
                robot.publish(self.stamp)
            self.bench.spin_until_idle()

    def track(self):
        def tracks():
            self.drive(PERIOD)
            return self.nodes["ada"].agent.engaged and self.ada.commands

        self.bench.spin_until(tracks, "ada to track")

    def leave_the_start(self):
        """Go well past the 0.25 m within which a fleet counts as at its start, and stop."""
        self.drive(3, 0.15)
        self.drive(1.5)

    @property
    def error(self):
        """Of ada, behind a leader that drives straight."""
        return abs(self.ada.point(0.1) - self.leader.point(0.1 - 0.9))

    def troubles(self, name="ada"):
        found = self.nodes[name].troubles()
        return " ".join([*found.sensor, *found.actuator])


@pytest.mark.parametrize("kind", ["Twist", "TwistStamped"])
def test_a_convoy_tracks_whatever_its_odometries_first_read_and_its_drivers_take(bench, kind):
    from geometry_msgs import msg

    convoy = Convoy(bench, design_of(), command=getattr(msg, kind))
    convoy.track()
    convoy.drive(1, 0.15, 0.3)
    convoy.drive(8, 0.15)
    assert abs(convoy.ada.at + 1) > 1 and convoy.error < 0.03
    assert "cmd_vel" not in convoy.troubles()


def test_a_fleet_that_starts_paused_finds_its_origins_and_reports_no_fault(bench):
    from support.played_robots import Wheeled

    convoy = Convoy(bench, design_of(robot={"start_paused": True}))
    convoy.robots["bo"] = Wheeled(bench.probe, "bo", -1.9, reads=(3j, 1))
    convoy.start("bo")

    def all_paused():
        convoy.drive(PERIOD)
        return all(node.agent.mode == Mode.PAUSED for node in convoy.nodes.values())

    bench.spin_until(all_paused)
    assert convoy.troubles("ada") == convoy.troubles("bo") == ""
    convoy.leave_the_start()
    assert convoy.ada.at == -1
    convoy.nodes["leader"].agent.pause(False)
    convoy.track()
    convoy.drive(8)
    assert convoy.error < 0.03 and abs(convoy.ada.at - convoy.robots["bo"].at - 0.9) < 0.05


def test_a_node_that_restarts_in_a_paused_fleet_that_has_moved_takes_no_origin(bench, monkeypatch):
    monkeypatch.setenv(STATE_VARIABLE, "")
    convoy = Convoy(bench, design_of())
    convoy.track()
    convoy.leave_the_start()
    convoy.nodes["leader"].agent.pause(True)
    convoy.drive(0.5)
    convoy.start("ada")
    bench.spin_until(lambda: convoy.drive(PERIOD) or "not known" in convoy.troubles())
    assert "no_sample" not in convoy.nodes["ada"].troubles().causes


def test_with_origins_in_numbers_a_first_pose_that_is_not_zero_is_named_before_the_start(bench):
    origins = {"leader": [-0.1, 0, 0], "ada": [-1, 0, 0], "bo": [-1.9, 0, 0]}
    convoy = Convoy(bench, design_of(robot={"origins": origins}), reads=((0, 0), (0, 0.5)))
    convoy.track()
    assert "first pose is not zero" in convoy.troubles() and "yaw 0.50" in convoy.troubles()
    assert "first pose" not in convoy.troubles("leader")


@pytest.mark.parametrize("name", ["leader", "ada"])
@pytest.mark.parametrize("remembers", [True, False])
def test_a_node_that_restarts_keeps_its_origin_or_the_fleet_stands_still(
    bench, monkeypatch, tmp_path, name, remembers
):
    monkeypatch.setenv(STATE_VARIABLE, str(tmp_path) if remembers else "")
    convoy = Convoy(bench, design_of())
    convoy.track()
    convoy.leave_the_start()
    convoy.start(name)
    stood = convoy.ada.at

    def explained():
        convoy.drive(PERIOD)
        return "restart all nodes" in (convoy.nodes["ada"].agent.sensor_problem or "")

    if remembers:
        convoy.track()
    else:
        bench.spin_until(explained)
    convoy.drive(2, 0.15)
    if remembers:
        assert convoy.error < 0.03
    else:
        assert abs(convoy.ada.at - stood) < 0.02 and convoy.ada.command == (0, 0, 0)


def test_a_kept_origin_is_not_used_once_the_driver_has_restarted(bench, monkeypatch, tmp_path):
    from nav_msgs.msg import Odometry

    monkeypatch.setenv(STATE_VARIABLE, str(tmp_path))
    convoy = Convoy(bench, design_of())
    convoy.track()
    convoy.leave_the_start()
    bench.probe.destroy_publisher(convoy.ada.sensor)
    convoy.ada.sensor = bench.probe.create_publisher(Odometry, "ada/odom", 10)
    convoy.start("ada")
    agent = convoy.nodes["ada"].agent
    bench.spin_until(lambda: convoy.drive(PERIOD) or "not known" in (agent.sensor_problem or ""))
    assert not agent.engaged


@pytest.mark.slow
@pytest.mark.parametrize("told", [True, False])
def test_a_base_that_ramps_slowly_settles_or_names_the_shaking_and_the_keys(bench, told):
    drive = {"max_acceleration": 0.5, "max_turn_acceleration": 1} if told else {}
    mapping = example("convoy", robot={"drive": drive}, simulation={"duration": 5})
    controller = {"Q": 20, "R": 1, "drift": 0.01, "estimator_rate": 6, "sensor_timeout": 60}
    design = designed(
        changed(mapping, goal=None, controller=controller, world={"leader_max_input": 1})
    )
    convoy = Convoy(bench, design, ((0, 0), (0.3j, 0)), at=-1 + 0.3j, ramps=(0.5, 1))
    convoy.track()
    convoy.drive(12, 0.3)
    assert ("it shakes" in convoy.troubles()) != told
    assert convoy.error < 0.03 if told else "max_turn_acceleration" in convoy.troubles()


@pytest.mark.slow
def test_a_car_is_sent_its_speed_and_steering_angle(bench):
    from support.tf_messages import ackermann_message_type

    kind = ackermann_message_type()
    own = {"drive": CAR, "command": {"type": "ackermann_drive_stamped"}}
    design = design_of(robot={"each": {"ada": own}})
    convoy = Convoy(bench, design, radius=0.33 / math.tan(0.4))
    sent, ada = [], convoy.ada

    def steer(message):
        sent.append((message.drive.speed, message.drive.steering_angle))
        ada.commands.append(message)
        ada.command = complex(sent[-1][0]), sent[-1][0] * math.tan(sent[-1][1]) / 0.33, 0

    bench.probe.create_subscription(kind, "ada/drive", steer, 10)
    convoy.track()
    convoy.drive(4, 0.15, 0.1)
    convoy.drive(7, 0.15)
    assert convoy.error < 0.03
    assert 0.15 < np.abs(sent)[:, 1].max() <= 0.4 + 1e-6


def test_a_drone_that_faces_north_is_commanded_in_the_map_frame(bench):
    from geometry_msgs.msg import TwistStamped

    robot = {"drive": {"type": "holonomic"}, "command": {"frame": "map"}}
    origins = {name: [0, 0, 0] for name in ("leader", "ada", "bo")}
    design = design_of(robot=robot | {"origins": origins})
    north = {"at": -0.9, "heading": math.pi / 2, "sideways": True, "command": TwistStamped}
    convoy = Convoy(bench, design, ((0, 0), (-0.9, math.pi / 2)), **north)
    convoy.track()
    convoy.drive(0.5, 0.15)
    last = convoy.ada.commands[-1]
    assert last.header.frame_id == "map"
    assert last.twist.linear.x > 0.05 and abs(last.twist.linear.y) < 0.03
