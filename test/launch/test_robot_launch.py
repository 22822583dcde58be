"""leader.launch.py and follower.launch.py, with the test playing the two robots."""

import time
import unittest

import pytest
from launch_support import included, scratch

# isort: split
import launch_testing
from launch import LaunchDescription
from launch_testing.actions import ReadyToTest
from sensor_msgs.msg import JointState
from std_msgs.msg import Float64MultiArray

from et_agent.conversion import to_time
from et_design.parameter_file import write_parameters
from support.bench import Bench
from support.scenarios import designed, small

NAMESPACE = "/lab/launched"
ANGLES = {"leader": 0.1, "ada": 0.0}


@pytest.mark.launch_test
def generate_test_description():
    graph = {"followers": ["ada"], "pinned": ["ada"]}
    design = designed(small(graph=graph, controller={"drift": 1e-3}))
    write_parameters(design, params := scratch() / "params.yaml")
    usual = {"params_file": params, "namespace": NAMESPACE}
    robots = [included("leader", **usual), included("follower", name="ada", **usual)]
    return LaunchDescription([*robots, ReadyToTest()]), {"design": design}


class TestTheRobots(unittest.TestCase):
    def test_the_follower_steers_towards_the_leader(self, design):
        with Bench() as bench:
            commands = bench.collect(Float64MultiArray, f"{NAMESPACE}/ada/command")
            sensors = {
                bench.probe.create_publisher(JointState, f"{NAMESPACE}/{name}/joint_states", 1): x
                for name, x in ANGLES.items()
            }

            def sense():
                for sensor, angle in sensors.items():
                    message = JointState(name=["hinge"], position=[angle], velocity=[0.0])
                    message.header.stamp = to_time(time.time_ns())
                    sensor.publish(message)

            bench.probe.create_timer(design.fleet.shared.period, sense)
            # The leader is predicted to swing for a tick, so the command is not quite -Kz.
            wanted = pytest.approx(-design.fleet.shared.K[0, 0] * ANGLES["leader"], rel=0.5)
            assert bench.spin_until(lambda: commands and commands[-1].data[0] == wanted, "-Kz")


@launch_testing.post_shutdown_test()
class TestAfterwards(unittest.TestCase):
    def test_both_nodes_ended_cleanly(self, proc_info, proc_output):
        assert [info.returncode for info in proc_info] == [0, 0]
        assert not any(b"Traceback" in output.text for output in proc_output)
