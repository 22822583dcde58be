"""gazebo.launch.py under real `ros2 launch`. Gazebo and ros_gz_bridge themselves are stand-ins."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from support.scenarios import small, written

SIMULATOR = """
from launch import LaunchDescription
from launch.actions import LogInfo
from launch.substitutions import LaunchConfiguration

def generate_launch_description():
    return LaunchDescription([LogInfo(msg=["gz sim ", LaunchConfiguration("gz_args")])])
"""
# Like the real one, it has default QoS and sends every physics step without waiting.
BRIDGE = """
import rclpy, yaml
from sensor_msgs.msg import JointState
from std_msgs.msg import Float64

rclpy.init()
node = rclpy.create_node("ros_gz_bridge")
entries = yaml.safe_load(open(node.declare_parameter("config_file", "").value))

def topics(kind):
    return [entry["ros_topic_name"] for entry in entries if entry["ros_type_name"].endswith(kind)]

silent = set(topics("Float64")) - {"leader/command"}
for topic in silent:
    node.create_subscription(Float64, topic, lambda m, t=topic: m.data and silent.discard(t), 10)
publishers = [node.create_publisher(JointState, topic, 10) for topic in topics("JointState")]
state = JointState(name=["pivot"], position=[0.0], velocity=[0.0], effort=[0.0])

def step():
    stamp = state.header.stamp
    stamp.sec, stamp.nanosec = divmod(stamp.sec * 10**9 + stamp.nanosec + 10**6, 10**9)
    for publisher in publishers:
        publisher.publish(state)

node.create_timer(0.002, step)
while silent:
    rclpy.spin_once(node)
print("every follower sent a torque in", node.get_namespace())
"""
INDEX = "share/ament_index/resource_index/packages"


def installed(package):
    prefixes = os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep)
    return any(Path(prefix, INDEX, package).exists() for prefix in prefixes)


pytestmark = pytest.mark.skipif(
    not (shutil.which("ros2") and installed("et_bringup")),
    reason="needs ros2 launch and a colcon build of et_bringup",
)


def launch(*arguments, **variables):
    command = ["ros2", "launch", "et_bringup", "gazebo.launch.py", *arguments]
    done = subprocess.run(
        command, env={**os.environ, **variables}, capture_output=True, text=True, timeout=180
    )
    return done.returncode, done.stdout + done.stderr


@pytest.mark.skipif(installed("ros_gz_sim"), reason="ros_gz is installed")
def test_a_missing_ros_gz_is_named():
    code, output = launch()
    assert code != 0
    assert "needs the package ros_gz_sim" in output and "Traceback" not in output


def test_the_nodes_answer_on_the_bridges_topics(tmp_path):
    files = {
        f"{INDEX}/ros_gz_sim": "",
        f"{INDEX}/ros_gz_bridge": "",
        "share/ros_gz_bridge/package.xml": "",
        "share/ros_gz_sim/launch/gz_sim.launch.py": SIMULATOR,
        "lib/ros_gz_bridge/parameter_bridge": f"#!{sys.executable}\n{BRIDGE}",
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
        (tmp_path / name).chmod(0o755)
    scenario = written(small(world={"loss": 0.1}), tmp_path)
    prefixes = os.pathsep.join([str(tmp_path), os.environ["AMENT_PREFIX_PATH"]])
    code, output = launch(
        f"scenario:={scenario}", "namespace:=lab", "gui:=false", AMENT_PREFIX_PATH=prefixes
    )
    assert code == 0, output
    assert "every follower sent a torque in /lab" in output
    assert "gz sim -r -s /" in output and "faults are left out: loss" in output
