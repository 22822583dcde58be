"""Sensors and command types that are added from outside, on real nodes."""

import json
import os
import shutil
from pathlib import Path

import pytest
from mcap.reader import make_reader

from et_core.commands import COMMANDS
from et_core.sensors import READERS, Reader
from et_sim.simulator import simulate
from support.processes import et_fleet
from support.scenarios import changed, designed, small, written

pytestmark = pytest.mark.ros

ENTRY_POINTS = """
[et_fleet.sensors]
tilt = own_devices:Tilt
[et_fleet.commands]
torque = own_devices:Torque
"""


def test_an_installed_file_adds_a_sensor_and_a_command_to_nodes_plant_and_recordings(tmp_path):
    shutil.copy(Path(__file__).with_name("own_devices.py"), tmp_path)
    (installed := tmp_path / "own_devices-1.0.dist-info").mkdir()
    (installed / "METADATA").write_text("Metadata-Version: 2.1\nName: own-devices\nVersion: 1.0\n")
    (installed / "entry_points.txt").write_text(ENTRY_POINTS)
    path = os.pathsep.join([str(tmp_path), os.environ.get("PYTHONPATH", "")])
    options = {"env": {**os.environ, "PYTHONPATH": path}, "cwd": tmp_path}
    plain = small(simulation={"duration": 1})
    robot = {"sensor": {"type": "tilt", "fields": ["angle", "rate"]}, "command": {"type": "torque"}}

    scenario = written(changed(plain, robot=robot), tmp_path)
    done = et_fleet("run", scenario, "--json", "--record", "run.mcap", **options)
    assert done.returncode == 0, done.stderr
    figures, wanted = json.loads(done.stdout), simulate(designed(plain))
    assert figures["messages"] == wanted.messages
    assert figures["integral_error"] == pytest.approx(wanted.integral_error, rel=1e-5)
    with (tmp_path / "run.mcap").open("rb") as file:
        topics = {channel.topic for channel in make_reader(file).get_summary().channels.values()}
    assert {"/leader/tilt", "/follower_3/wrench"} <= topics

    robot["sensor"]["fields"] = ["angle", "speed"]
    done = et_fleet("design", written(changed(plain, robot=robot), tmp_path), **options)
    assert done.returncode == 2 and "'speed' must be one of angle, rate" in done.stderr


def test_a_bare_reader_and_a_writing_function_can_be_registered_with_their_types(bench):
    from geometry_msgs.msg import PointStamped, Vector3

    from et_agent.message_types import MESSAGE_TYPES
    from et_follower.commands import WRITERS

    class Point(Reader):
        def _values(self, message):
            return [message.point.x, message.point.y]

    assert MESSAGE_TYPES["odometry"] == "nav_msgs.msg:Odometry"
    READERS["point"], MESSAGE_TYPES["point"] = Point, "geometry_msgs.msg:PointStamped"
    WRITERS["push"] = lambda interface, agent, reader: lambda u: Vector3(z=float(u[0]))
    MESSAGE_TYPES["push"] = "geometry_msgs.msg:Vector3"
    try:
        design = designed(small(controller={"safe_command": 0.25}))
        node = bench.robot(design, "follower_1", sensor__type="point", command__type="push")
        commands = bench.collect(Vector3, "follower_1/command")
        sensor = bench.probe.create_publisher(PointStamped, "follower_1/state", 1)
        bench.spin_until(sensor.get_subscription_count)
        sensor.publish(PointStamped())
        bench.spin_until(lambda: node.agent.sent and commands)
        assert commands[-1].z == 0.25
    finally:
        del READERS["point"], WRITERS["push"], COMMANDS["push"]
        del MESSAGE_TYPES["point"], MESSAGE_TYPES["push"]
