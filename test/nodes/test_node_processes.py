"""The nodes as the processes that run on robots."""

import signal
import time
from pathlib import Path

import pytest
import yaml

from et_bringup import plan
from et_design.parameter_file import write_parameters
from support.scenarios import designed, small

pytestmark = pytest.mark.ros


@pytest.fixture
def params(tmp_path):
    controller = {"safe_command": 0.125, "sensor_timeout": 60, "period": 1e-4, "heartbeat": 0}
    design = designed(small(controller=controller))
    write_parameters(design, tmp_path / "params.yaml")
    return design, tmp_path / "params.yaml"


def edit(path: Path, **changes):
    sections = yaml.safe_load(path.read_text())
    sections["/**/follower_1"]["ros__parameters"].update(changes)
    path.write_text(yaml.safe_dump(sections))


@pytest.mark.parametrize(
    ("name", "changes", "cause"),
    [
        ("follower_9", {}, "no parameters for a robot named 'follower_9'"),
        ("follower_1", {"K": [1.0, 2.0, 3.0]}, "'K' has 3 numbers"),
        ("follower_1", {"max_inptu": [1.0]}, "did you mean 'max_input'"),
        ("follower_1", {"K": [1.0, 2]}, "parameter file"),
    ],
)
def test_a_node_with_wrong_parameters_exits_and_names_them(processes, params, name, changes, cause):
    edit(params[1], **changes)
    command = plan.robot("follower_1", params[1]).command()
    node = processes.start(word.replace(":=follower_1", f":={name}") for word in command)
    assert node.wait(120) == 2
    assert cause in node.log and "Traceback" not in node.log


@pytest.mark.slow
@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_under_load_sends_the_safe_command_and_exits_0(bench, processes, params, stop):
    from et_msgs.msg import Broadcast
    from sensor_msgs.msg import JointState
    from std_msgs.msg import Float64MultiArray

    from et_agent.conversion import to_time

    design, path = params
    bench.robot(design, "leader")
    commands = bench.collect(Float64MultiArray, "follower_1/command")
    broadcasts = bench.collect(Broadcast, "follower_1/z")
    sensors = {
        angle: bench.probe.create_publisher(JointState, f"{name}/joint_states", 1)
        for name, angle in (("leader", 0.1), ("follower_1", 0.0))
    }
    node = processes.start(plan.robot("follower_1", path).command("-r", f"__ns:={bench.namespace}"))

    def flood():
        for angle, sensor in list(sensors.items()) * 10:
            message = JointState(name=["hinge"], position=[angle], velocity=[0.0])
            message.header.stamp = to_time(time.time_ns())
            sensor.publish(message)

    timer = bench.probe.create_timer(0.001, flood)
    bench.spin_until(lambda: broadcasts and commands and commands[-1].data[0] != 0.125, "tracking")
    node.send_signal(stop)
    bench.spin_until(lambda: node.poll() is not None, "the node to exit")
    timer.cancel()
    assert node.returncode == 0 and "Traceback" not in node.log
    bench.spin_until(
        lambda: commands[-1].data[0] == 0.125 and broadcasts[-1].cut_off, "farewell", 20
    )


def test_parameters_are_described_and_read_only(bench, params):
    from rcl_interfaces.srv import DescribeParameters
    from rclpy.parameter import Parameter

    node = bench.robot(params[0], "follower_1", parameter_services=True)
    client = bench.probe.create_client(DescribeParameters, "follower_1/describe_parameters")
    bench.spin_until(client.service_is_ready)
    answer = client.call_async(DescribeParameters.Request(names=["K"]))
    bench.spin_until(answer.done)
    assert "u = -Kz" in answer.result().descriptors[0].description
    assert not node.set_parameters([Parameter("K", value=[0.0, 0.0])])[0].successful
