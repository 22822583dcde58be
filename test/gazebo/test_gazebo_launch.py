"""gazebo.launch.py and view.launch.py under real `ros2 launch`, on the real `gz sim`.

The packages of ros_gz and tf2_ros are stand-ins.
"""

import os
import shutil
import signal
import sys
from contextlib import suppress
from pathlib import Path

import psutil
import pytest
from gazebo_support import BRIDGE, alive, require_bridged_gazebo

from et_bringup.resources import launch_dir
from et_scenario import load_scenario
from et_sim.gazebo.wiring import for_gazebo
from support.processes import PATIENCE, et_fleet, wait_until

SIMULATOR = """
from launch import LaunchDescription
from launch.actions import ExecuteProcess
from launch.substitutions import LaunchConfiguration

def generate_launch_description():
    command = ["gz sim", LaunchConfiguration("gz_args")]
    return LaunchDescription([ExecuteProcess(cmd=command, name="gazebo", shell=True)])
"""
INDEX = "share/ament_index/resource_index/packages"


def installed(package):
    prefixes = os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep)
    return any(Path(prefix, INDEX, package).exists() for prefix in prefixes)


pytestmark = [
    pytest.mark.skipif(not shutil.which("ros2"), reason="needs ros2 launch"),
    pytest.mark.wall_time,
]


@pytest.fixture
def launch(processes):
    started = []

    def start(name, *arguments, **options):
        file = launch_dir() / f"{name}.launch.py"
        started.append(processes.start(["ros2", "launch", file, *arguments], **options))
        return started[-1]

    yield start
    for run in started:
        print(run.output[-3000:])
        with suppress(ProcessLookupError):
            os.killpg(run.pid, signal.SIGKILL)


def with_programs(prefix, programs):
    """Install shell lines as packages' executables, and return the AMENT_PREFIX_PATH."""
    for name, line in programs.items():
        package = name.partition("/")[0]
        for file, text in {f"{INDEX}/{package}": "", f"lib/{name}": f"#!/bin/sh\n{line}\n"}.items():
            (prefix / file).parent.mkdir(parents=True, exist_ok=True)
            (prefix / file).write_text(text)
            (prefix / file).chmod(0o755)
        (prefix / "share" / package / "launch").mkdir(parents=True)
    return {"AMENT_PREFIX_PATH": os.pathsep.join([str(prefix), os.environ["AMENT_PREFIX_PATH"]])}


@pytest.mark.skipif(installed("ros_gz_sim"), reason="ros_gz is installed")
def test_a_missing_ros_gz_is_named(launch):
    run = launch("gazebo")
    assert run.wait(PATIENCE) != 0
    output = run.output + run.log
    assert "needs the package ros_gz_sim" in output and "Traceback" not in output


def test_a_new_scenario_runs_and_the_view_beside_it_shows_the_fleet(bench, launch, tmp_path):
    from visualization_msgs.msg import MarkerArray

    variables = require_bridged_gazebo(tmp_path)
    assert et_fleet("new", tmp_path / "fleet.yaml").returncode == 0
    leader, *followers = (scenario := for_gazebo(load_scenario(tmp_path / "fleet.yaml"))).names
    same = [f"scenario:={tmp_path / 'fleet.yaml'}", f"namespace:={bench.namespace}"]
    bridge = f'exec {sys.executable} {BRIDGE} "$@"'
    ros_gz = with_programs(
        tmp_path / "gz", {"ros_gz_bridge/parameter_bridge": bridge, "ros_gz_sim/none": ""}
    )
    (tmp_path / "gz/share/ros_gz_sim/launch/gz_sim.launch.py").write_text(SIMULATOR)
    viewers = with_programs(
        tmp_path / "view", {"tf2_ros/static_transform_publisher": f'echo "$@" >{tmp_path}/frames'}
    )
    fleet = launch("gazebo", *same, "gui:=false", "real_time_factor:=0.1", env=variables | ros_gz)
    view = launch("view", *same, env=os.environ | viewers)
    pictures = bench.collect(MarkerArray, "markers")

    def shown():
        """Each different picture of all the followers."""
        lists = (one.points for each in pictures for one in each.markers if one.ns == "followers")
        return {tuple(one.x for one in row) for row in lists if len(row) == len(followers)}

    bench.spin_until(lambda: shown() and "the world has started" in fleet.output, "the world")
    bench.spin_until(
        lambda: fleet.output.count("state: tracking") > len(followers), "every robot to track"
    )
    assert "state: safe" not in fleet.output
    sensor = scenario.interfaces[leader].sensor_topic(leader)
    listeners = bench.probe.get_subscriptions_info_by_topic(f"{bench.namespace}/{sensor}")
    assert "markers" in {each.node_name for each in listeners}
    frame = pictures[0].markers[0].header.frame_id
    assert (tmp_path / "frames").read_text().startswith(f"--frame-id {frame} --child-frame-id")

    family = [*fleet.descendants(), *view.descendants()]
    folder = next(
        Path(word).parent for one in family for word in words(one) if word.endswith(".sdf")
    )
    for run in (fleet, view):
        run.terminate()  # Unlike Ctrl-C, this reaches only the launch.
        run.wait(PATIENCE)
        assert "Traceback" not in run.output + run.log
    wait_until(lambda: not any(map(alive, family)), "every process to end")
    wait_until(lambda: not folder.exists(), "the world's folder to go")


def words(process):
    try:
        return " ".join(process.cmdline()).split()
    except psutil.Error:
        return []
