"""A robot on an earlier release, whose broadcasts are another version of the message."""

import os
import shutil
import sys
from pathlib import Path

import pytest

from et_bringup.message_build import build_messages
from et_bringup.resources import message_source_dir
from support.processes import wait_until
from support.scenarios import small
from support.wall_fleet import WallFleet

pytestmark = pytest.mark.ros

#: The fields of et_msgs/Broadcast in the first release.
FIRST_RELEASE = (
    "builtin_interfaces/Time stamp, builtin_interfaces/Time leader_stamp, uint32 boot_id, "
    "uint32 sequence, uint32 model, uint8 reason, bool cut_off, float64[] z, float64[] x, "
    "float64[] u, float64[] leader_x"
)
OLD_LEADER = """
import sys
sys.path.insert(0, sys.argv[1])
import rclpy
from rclpy.qos import DurabilityPolicy, QoSProfile
from et_msgs.msg import Broadcast
rclpy.init()
node = rclpy.create_node("leader", namespace=sys.argv[2])
latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
speaker = node.create_publisher(Broadcast, "leader/z", latched)
node.create_timer(0.5, lambda: speaker.publish(Broadcast(z=[0.0, 0.0], x=[0.0, 0.0], u=[0.0])))
rclpy.spin(node)
"""


def test_a_follower_names_the_other_version_until_that_robot_is_upgraded(
    tmp_path, over_udp, processes
):
    source, built = shutil.copytree(message_source_dir(), tmp_path / "source"), tmp_path / "built"
    (source / "msg" / "Broadcast.msg").write_text(FIRST_RELEASE.replace(", ", "\n"))
    sourced = "AMENT_PREFIX_PATH" in os.environ
    build_messages(source, built, None if sourced else Path(sys.prefix))
    scenario = small(
        graph={"followers": 1},
        controller={"period": 0.02, "sensor_timeout": 2.0},
        robot={"diagnostics": {"period": 0.1}},
        simulation={"duration": 900},
    )
    fleet = WallFleet(scenario, tmp_path, processes)
    old = processes.start([sys.executable, "-c", OLD_LEADER, built, fleet.namespace])
    fleet.start_all(but=["leader"])

    def named():
        health = fleet.health("follower_1")
        told = health["state"] and (
            health["neighbours"]["leader"]["trouble"],
            health["other_trouble"],
        )
        return told and all("another version of the message" in each for each in told)

    fleet.wait(named, "the version to be named")
    assert "is its node running" not in fleet.health("follower_1")["other_trouble"]
    wait_until(lambda: "upgrade all robots together" in fleet.nodes["follower_1"].log, "the log")
    old.terminate()
    fleet.start("leader")
    fleet.wait_for_tracking()
    fleet.wait(lambda: not fleet.health("follower_1")["neighbours"]["leader"]["trouble"], "health")
