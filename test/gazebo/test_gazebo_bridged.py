"""The files of `et-fleet world` in the real `gz sim`. Only ros_gz_bridge is a stand-in."""

import os
import signal
import subprocess
import sys
from contextlib import suppress

import numpy as np
import pytest
from gazebo_support import BRIDGE, COPTER_GAINS, require_bridged_gazebo

from et_bringup import plan
from et_bringup.gazebo_files import write_world_files
from et_core.sensors import make_reader
from et_sim.simulator import simulate
from support import robots
from support.scenarios import example, small, written

pytestmark = [pytest.mark.gazebo, pytest.mark.ros, pytest.mark.wall_time]


class Lab:
    """A paused world, its bridge and its starter, in the bench's namespace."""

    def __init__(self, fleet, pace, bench, processes, folder):
        from diagnostic_msgs.msg import DiagnosticArray
        from rosgraph_msgs.msg import Clock

        self._bench, self._processes = bench, processes
        self._variables = require_bridged_gazebo(folder)
        self.scenario = written(fleet, folder)
        self.design = plan.design_for("gazebo", self.scenario, lockstep=False)
        self.files = write_world_files(self.design, folder, pace)
        self.gazebo = processes.start(["gz", "sim", "-s", self.files.world], env=self._variables)
        self.node([BRIDGE], "-p", f"config_file:={self.files.bridge}")
        self.node(["-m", "et_sim.gazebo.starter"], "-p", f"params_file:={self.files.parameters}")
        self.clocks = bench.collect(Clock, "/clock", qos=1)
        self._reports = bench.collect(DiagnosticArray, "/diagnostics")

    def node(self, program, *arguments):
        ros = ["--ros-args", "-r", f"__ns:={self._bench.namespace}", *arguments]
        return self._processes.start([sys.executable, *program, *ros], env=self._variables)

    def robots(self, *names):
        self.node(["-m", "et_bringup.host", *names], "--params-file", self.files.parameters)

    @property
    def time(self):
        return seconds(self.clocks[-1].clock) if self.clocks else 0

    def health(self, name):
        from et_agent.health import from_status

        heard = (from_status(each) for report in self._reports for each in report.status)
        return [one for one in heard if one and one.node == f"{self._bench.namespace}/{name}"]

    def next_reports(self, name, count):
        before = len(self.health(name))
        self._bench.spin_until(lambda: len(self.health(name)) >= before + count, "reports")
        return self.health(name)[before:]

    def ask(self, service, kind, request):
        types = ["--reqtype", f"gz.msgs.{kind}", "--reptype", "gz.msgs.Boolean"]
        command = ["gz", "service", "-s", f"/world/fleet/{service}", *types, "--req", request]
        answer = subprocess.run(
            [*command, "--timeout", "30000"], env=self._variables, capture_output=True, text=True
        )
        assert "data: true" in answer.stdout, answer

    def kill_gazebo(self):
        with suppress(ProcessLookupError):
            os.killpg(self.gazebo.pid, signal.SIGKILL)


@pytest.fixture
def open_lab(bench, processes, tmp_path):
    labs = []
    yield lambda *settings: labs.append(Lab(*settings, bench, processes, tmp_path)) or labs[-1]
    for lab in labs:
        lab.kill_gazebo()


def seconds(stamp):
    return stamp.sec + stamp.nanosec / 1e9


def last_angle(picture):
    ((*_, pivot, bob),) = (marker.points for marker in picture.markers if marker.ns == "rods")
    return np.arctan2(bob.x - pivot.x, pivot.z - bob.z)


def test_pendulums_through_a_late_robot_a_slow_pace_a_pause_and_a_death(open_lab, bench):
    from sensor_msgs.msg import JointState
    from std_msgs.msg import Float64
    from visualization_msgs.msg import MarkerArray

    fleet = small(
        graph={"followers": 2},
        controller={"period": 0.005, "sensor_timeout": 0.1},
        simulation={"initial_states": [[0.1, 0], [-0.1, 0], [0.2, 0]]},
        robot={"sensor": {"type": "state"}, "diagnostics": {"period": 0.2}},
    )
    lab = open_lab(fleet, 0.01)
    lab.robots("leader", "follower_1")
    lab.node(["-m", "et_report.markers.node"], "-p", f"scenario:={lab.scenario}")
    torques = bench.collect(Float64, "follower_1/command")
    joints = bench.collect(JointState, "follower_2/joint_states", qos=1)
    pictures = bench.collect(MarkerArray, "markers")

    # The world waits for the last robot, though a viewer listens to its sensor.
    bench.spin_until(lambda: lab.clocks and pictures and lab.health("follower_1"), "the others")
    waiting = lab.next_reports("follower_1", 10)
    assert lab.time == 0
    assert {one.state for one in waiting} <= {"starting", "waiting", "tracking"}
    lab.robots("follower_2")

    # A sample comes every 0.5 s of the wall, which is five times the sensor's timeout.
    bench.spin_until(lambda: lab.time > 0.03, "six periods")
    commanded = np.trim_zeros([each.data for each in torques], "f")
    assert len(commanded) >= 3 and all(commanded)

    lab.ask(
        "set_physics", "Physics", "max_step_size: 0.001, real_time_factor: 0.1, gravity {z: -9.8}"
    )
    bench.spin_until(lambda: lab.time > 0.3, "the fleet to move")
    lab.ask("control", "WorldControl", "pause: true")
    paused = lab.next_reports("follower_1", 15)
    assert {(one.summary, one.bad_samples) for one in paused} == {("tracking", 0)}
    assert all(np.trim_zeros([each.data for each in torques], "f"))

    offline, last = simulate(lab.design, samples=10**6), joints[-1]
    expected = offline.states[np.searchsorted(offline.times, seconds(last.header.stamp)), 2]
    state = make_reader(lab.design.scenario.interfaces["follower_2"], 2).read(last)
    assert state == pytest.approx(expected, abs=0.03)
    # The viewer, given only the scenario, has found the sensors: broadcasts are older than this.
    bench.spin_until(lambda: abs(last_angle(pictures[-1]) - state[0]) < 1e-9, "the viewer", 20)

    lab.kill_gazebo()
    bench.spin_until(lambda: lab.health("follower_1")[-1].state == "safe", "the safe state")
    assert "/clock" in lab.health("follower_1")[-1].summary
    bench.spin_until(lambda: torques[-1].data == 0, "the safe command")


def test_wheeled_robots_follow_a_leader_that_is_driven_by_twists(open_lab, bench):
    from geometry_msgs.msg import Twist, Vector3
    from nav_msgs.msg import Odometry

    fleet = example("formation", graph=None, robot={"origins": None}, controller={"period": 0.05})
    fleet["graph"] = {"followers": 1, "pinned": [1], "offsets": {"follower_1": [0, -1, 0, 0]}}
    fleet["simulation"]["initial_states"] = [[3, 2, 0, 0], [2.7, 1.2, 0, 0]]
    lab = open_lab(fleet, 1.0)
    lab.robots("leader", "follower_1")
    wiring = lab.design.scenario.interfaces
    heard = {name: bench.collect(Odometry, f"{name}/odom") for name in wiring}
    wheel = bench.probe.create_publisher(Twist, "leader/cmd_vel", 1)
    bench.probe.create_timer(0.1, lambda: wheel.publish(Twist(linear=Vector3(x=0.1))))
    bench.spin_until(lambda: lab.time > 4, "the fleet to move")
    leader, follower = (make_reader(wiring[name], 4).read(heard[name][-1]) for name in wiring)
    assert leader == pytest.approx([3.4, 2, 0.1, 0], abs=0.03)
    assert follower[:2] - leader[:2] == pytest.approx([0, -1], abs=0.05)
    gaps = np.diff([seconds(each.header.stamp) for each in heard["leader"]])
    assert np.median(gaps) == pytest.approx(0.05)


def test_a_mixed_fleet_follows_round_a_bend_by_each_systems_own_odometry(open_lab, bench):
    from geometry_msgs.msg import Twist, Vector3
    from nav_msgs.msg import Odometry

    beside = {"ada": [-0.6, 0], "bo": [0, -1], "cy": [0, 1]}
    graph = {"column": None, "pinned": [*beside], "offsets": beside}
    lab = open_lab(robots.fleet("mixed", graph=graph), 1.0)
    wiring = lab.design.scenario.interfaces
    heard = {name: bench.collect(Odometry, f"{name}/odom") for name in wiring}
    lab.robots(*wiring)
    wheel = bench.probe.create_publisher(Twist, "leader/cmd_vel", 1)
    bend = Twist(linear=Vector3(x=0.2), angular=Vector3(z=0.1))
    bench.probe.create_timer(0.1, lambda: wheel.publish(bend))
    bench.spin_until(lambda: lab.time > 5, "the fleet to move")
    leader, *others = (make_reader(wiring[name], 2).read(heard[name][-1]) for name in wiring)
    assert leader[1] > 0.2
    assert np.array(others) - leader == pytest.approx(np.array([*beside.values()]), abs=0.08)


def test_multicopters_hover_from_the_start_and_follow_by_gnss(open_lab, bench):
    from geometry_msgs.msg import Twist, Vector3
    from sensor_msgs.msg import NavSatFix

    lab = open_lab(robots.fleet("copters", controller=COPTER_GAINS), 1.0)
    wiring = lab.design.scenario.interfaces
    heard = {name: bench.collect(NavSatFix, f"{name}/fix") for name in wiring}
    stick = bench.probe.create_publisher(Twist, "leader/cmd_vel", 1)
    lab.robots(*wiring)

    def places(sample):
        return np.array([make_reader(wiring[name], 3).read(heard[name][sample]) for name in wiring])

    # Nothing commands the leader at first, and it must not fall.
    bench.spin_until(lambda: lab.time > 1, "the fleet to hover")
    starts = lab.design.scenario.simulation.initial_states
    assert places(-1) == pytest.approx(starts, abs=0.4)
    # A follower that is knocked round must face east again, or its twists would go astray.
    x, y, z = places(-1)[1]
    turned = f"name: 'ada' position {{x: {x} y: {y} z: {z}}} orientation {{z: 0.85 w: 0.53}}"
    lab.ask("set_pose", "Pose", turned)
    asked = lab.time
    bench.spin_until(lambda: lab.time > asked + 2, "it to turn back")
    before, began = places(-1)[0], lab.time
    stick.publish(Twist(linear=Vector3(x=0.2, y=-0.4, z=0.3)))
    bench.spin_until(lambda: lab.time > began + 3, "the fleet to fly")
    assert places(-1)[0] - before == pytest.approx([0.52, -1.05, 0.82], abs=0.2)
    assert places(-1) - places(-1)[0] == pytest.approx(starts - starts[0], abs=0.3)
    assert "[error]" not in lab.gazebo.log + lab.gazebo.output
