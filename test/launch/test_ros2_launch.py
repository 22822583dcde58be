"""The launch files under the real `ros2 launch`: how they end, and what they leave."""

import os
import re
import shutil
import signal
import time

import psutil
import pytest

from et_bringup.resources import launch_dir
from et_design.parameter_file import write_parameters
from support.manual import ROOT, blocks
from support.processes import PATIENCE, et_fleet, wait_until
from support.robots import fleet
from support.scenarios import changed, designed, small, written

pytestmark = [
    pytest.mark.ros,
    pytest.mark.skipif(not shutil.which("ros2"), reason="needs `ros2 launch`"),
]

PUSHING = """<launch>
  <group>
    <push-ros-namespace namespace="{0}"/>
    <include file="{folder}/leader.launch.py"/>
  </group>
  <group>
    <push-ros-namespace namespace="{1}"/>
    <include file="{folder}/follower.launch.py"><arg name="name" value="ada"/></include>
  </group>
</launch>"""


@pytest.fixture
def ros2_launch(processes, tmp_path):
    """Starts a launch file, with the parameters of a leader and ada, and a TMPDIR of its own."""
    graph = {"followers": ["ada"], "pinned": ["ada"]}
    design = designed(small(graph=graph, controller={"drift": 1e-3, "safe_command": 0.125}))
    write_parameters(design, tmp_path / "params.yaml")
    (tmp_path / "tmp").mkdir()

    def start(file, *arguments):
        path = launch_dir() / f"{file}.launch.py" if isinstance(file, str) else file
        stored = [] if file in ("fleet", "view") else ["params_file:=params.yaml"]
        environment = {**os.environ, "TMPDIR": str(tmp_path / "tmp"), "PYTHONUNBUFFERED": "1"}
        command = ["ros2", "launch", path, *stored, *arguments]
        return processes.start(command, cwd=tmp_path, env=environment)

    return start


def pids(launch, label):
    return list(
        map(int, re.findall(rf"\[{label}-\d+\]: process started with pid \[(\d+)", launch.output))
    )


def all_end(started):
    def running(process):
        try:
            return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    return wait_until(lambda: not any(map(running, started)), "the end of every process")


def steered(bench, leader, ada):
    """Play two robots whose drivers are under these namespaces, until ada steers to the leader."""
    from sensor_msgs.msg import JointState
    from std_msgs.msg import Float64MultiArray

    from et_agent.conversion import to_time

    commands = bench.collect(Float64MultiArray, f"{ada}/command")
    sensors = [
        bench.probe.create_publisher(JointState, f"{n}/joint_states", 1) for n in (leader, ada)
    ]

    def sense():
        for sensor, angle in zip(sensors, (0.1, 0.0), strict=True):
            message = JointState(name=["hinge"], position=[angle], velocity=[0.0])
            message.header.stamp = to_time(time.time_ns())
            sensor.publish(message)

    bench.probe.create_timer(0.01, sense)
    bench.spin_until(lambda: commands and commands[-1].data[0] < -0.1, "a command to follow")
    return commands


def test_a_wrong_name_fails_and_lists_the_right_ones(ros2_launch):
    launch = ros2_launch("follower", "name:=eve")
    assert launch.wait(PATIENCE) != 0
    assert "no robot 'eve', only leader, ada" in launch.output


def test_the_launch_fails_when_its_node_dies(ros2_launch):
    launch = ros2_launch("follower", "name:=ada")
    (node,) = wait_until(lambda: pids(launch, "ada"), "the node")
    os.kill(node, signal.SIGKILL)
    assert launch.wait(PATIENCE) != 0


def test_respawn_starts_a_dead_node_again_but_not_one_with_wrong_input(ros2_launch, tmp_path):
    launch = ros2_launch("follower", "name:=ada", "respawn:=true")
    (node,) = wait_until(lambda: pids(launch, "ada"), "the node")
    params = tmp_path / "params.yaml"
    params.write_text(params.read_text().replace("period:", "perod:"))
    os.kill(node, signal.SIGKILL)
    assert launch.wait(PATIENCE) != 0
    assert len(pids(launch, "ada")) == 2 and "exit code 2" in launch.output


def test_a_leader_that_respawns_is_still_paused(ros2_launch, bench, tmp_path):
    launch = ros2_launch("leader", "respawn:=true", f"namespace:={bench.namespace}")
    paused = et_fleet("pause", "--namespace", bench.namespace, "--timeout", PATIENCE)
    assert paused.returncode == 0, paused.stderr
    os.kill(*pids(launch, "leader"), signal.SIGKILL)
    wait_until(lambda: "it was paused when it last ran" in launch.output, "the second node")
    launch.terminate()
    wait_until(lambda: not list((tmp_path / "tmp").glob("et-fleet-*")), "its folder to go")


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGKILL])
def test_a_follower_stops_its_robot_and_ends_with_its_launch(ros2_launch, bench, number):
    fleet = bench.namespace
    ros2_launch("leader", f"namespace:={fleet}")
    launch = ros2_launch("follower", "name:=ada", f"namespace:={fleet}")
    commands = steered(bench, f"{fleet}/leader", f"{fleet}/ada")
    started = launch.descendants()
    launch.send_signal(number)
    assert bench.spin_until(lambda: commands[-1].data[0] == 0.125, "the safe command")
    assert started and all_end(started)


@pytest.mark.parametrize(
    ("pushed", "namespace", "drivers"),
    [
        (("leader", "ada"), "", None),
        (("lab/leader", "lab/ada"), "", None),
        (("lab", "lab"), "", ("lab/leader", "lab/ada")),
        (("tb3_0", "tb3_1"), "/", None),
    ],
)
def test_a_robot_may_be_included_under_a_namespace(
    ros2_launch, bench, tmp_path, pushed, namespace, drivers
):
    (file := tmp_path / "robots.launch.xml").write_text(
        PUSHING.format(*pushed, folder=launch_dir())
    )
    launch = ros2_launch(file, *([f"namespace:={namespace}"] if namespace else []))
    steered(bench, *(f"/{each}" for each in drivers or pushed))
    launch.send_signal(signal.SIGINT)
    assert launch.wait(PATIENCE) == 0 and "Traceback" not in launch.output


@pytest.mark.parametrize("apart", ["false", "true"])
def test_a_terminated_fleet_leaves_nothing(ros2_launch, tmp_path, apart):
    scenario = written(small(simulation={"duration": 600}), tmp_path)
    launch = ros2_launch("fleet", f"scenario:={scenario}", f"processes:={apart}")
    wait_until(lambda: launch.output.count("state: tracking") >= 4, "the robots")
    started = launch.descendants()
    assert list((tmp_path / "tmp").glob("et-fleet-*"))
    launch.terminate()
    assert all_end(started) and not list((tmp_path / "tmp").glob("et-fleet-*"))


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGKILL])
def test_the_marker_node_ends_with_its_launch(ros2_launch, bench, tmp_path, number):
    from visualization_msgs.msg import MarkerArray

    pictures = bench.collect(MarkerArray, "markers")
    scenario = f"scenario:={written(small(), tmp_path)}"
    launch = ros2_launch("view", scenario, f"namespace:={bench.namespace}")
    bench.spin_until(lambda: pictures, "a picture")
    started = launch.descendants()
    launch.send_signal(number)
    assert started and all_end(started)


def test_ctrl_c_is_heard_while_the_fleet_is_designed(ros2_launch, tmp_path):
    scenario = small(controller=None, graph={"followers": 60}, goal={"tracking_error": 1e-3})
    launch = ros2_launch("fleet", f"scenario:={written(scenario, tmp_path)}")
    wait_until(lambda: "designing" in launch.output, "the design")
    launch.send_signal(signal.SIGINT)
    assert launch.wait(PATIENCE) == 0
    assert not re.search("running|Traceback|escalating", launch.output)


def test_a_new_scenario_runs_in_real_time_and_ends_with_the_table(ros2_launch, tmp_path):
    scenario = tmp_path / "fleet.yaml"
    assert et_fleet("new", scenario).returncode == 0
    scenario.write_text(scenario.read_text().replace("duration: 20", "duration: 2"))
    launch = ros2_launch("fleet", f"scenario:={scenario}")
    assert launch.wait(PATIENCE) == 0
    assert re.search(r"messages +\d+ \(at every tick it would be 200\)", launch.output)
    assert float(re.search(r"real-time factor +(\S+)", launch.output)[1]) <= 1


def test_a_mixed_fleet_meets_its_goal_with_a_process_for_each_robot(ros2_launch, tmp_path):
    scenario = written(changed(fleet("mixed"), simulation={"duration": 6}), tmp_path)
    launch = ros2_launch("fleet", f"scenario:={scenario}", "processes:=true", "realtime:=false")
    assert launch.wait(PATIENCE) == 0
    assert re.search(r"goal +met", launch.output)


def test_the_example_of_a_users_package_is_the_manuals_and_passes(processes):
    test = ROOT / "examples/my_fleet/test/test_fleet.py"
    assert blocks("docs/testing.md")[0].text == test.read_text("utf-8")
    run = processes.start(["launch_test", test])
    assert run.wait(PATIENCE) == 0 and "Ran 1 test" in run.log
