"""Sensors, command types and bases that are added from outside, on real nodes."""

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
from support.scenarios import changed, designed, localised, small, written

pytestmark = pytest.mark.ros

ENTRY_POINTS = {
    "own_base": "[et_fleet.bases]\ncrab = own_base:Crab\n",
    "own_devices": """
[et_fleet.sensors]
tilt = own_devices:Tilt
[et_fleet.commands]
torque = own_devices:Torque
""",
}


def installed(name, folder):
    """Install a file of this folder with the entry points, and return how to run et-fleet so."""
    shutil.copy(Path(__file__).with_name(f"{name}.py"), folder)
    (package := folder / f"{name}-1.0.dist-info").mkdir()
    (package / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {name}\nVersion: 1.0\n")
    (package / "entry_points.txt").write_text(ENTRY_POINTS[name])
    path = os.pathsep.join([str(folder), os.environ.get("PYTHONPATH", "")])
    return {"env": {**os.environ, "PYTHONPATH": path}, "cwd": folder}


@pytest.mark.slow
def test_an_installed_file_adds_a_kind_of_base_to_the_design_the_simulator_and_the_nodes(tmp_path):
    options = installed("own_base", tmp_path)
    fleet = localised(sensor={"type": "odometry"}, drive={"type": "crab"})
    starts = {"initial_states": [[0, 0], [-1, 0.5]], "duration": 4}
    scenario = written(changed(fleet, simulation=starts), tmp_path)
    for command in ("simulate", "run"):
        done = et_fleet(command, scenario, "--json", **options)
        assert done.returncode == 0, done.stderr
        # It has slid for all of the 3.6 s before the last tenth, at its limit of 0.05 m/s.
        assert json.loads(done.stdout)["final_error"] ** 0.5 == pytest.approx(0.32, abs=0.01)


@pytest.mark.slow
def test_an_installed_file_adds_a_sensor_and_a_command_to_nodes_plant_and_recordings(tmp_path):
    options = installed("own_devices", tmp_path)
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
