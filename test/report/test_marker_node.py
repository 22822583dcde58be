"""The marker node, watching a real run over DDS."""

import os
import shutil
import signal
import sys
import time
from importlib.resources import files

import numpy as np
import pytest
import yaml
from report_fleets import designed, pendulums

from et_bringup.domain import private_domain
from et_bringup.resources import launch_dir
from et_fleet.recordings import read_recording
from et_report.markers.scene import Pendulums
from et_sim.simulator import simulate
from support.processes import ET_FLEET, PATIENCE
from support.scenarios import written

pytestmark = pytest.mark.ros
rclpy = pytest.importorskip("rclpy")

NODE = [sys.executable, "-m", "et_report.markers.node", "--ros-args", "-r", "__ns:=/lab"]
FLEET = pendulums(duration=600)


class Viewer:
    """Subscribes as the RViz configuration does."""

    def __init__(self, context):
        from rclpy.executors import SingleThreadedExecutor
        from visualization_msgs.msg import MarkerArray

        config = yaml.safe_load((files("et_report.markers") / "fleet.rviz").read_text("utf-8"))
        manager = config["Visualization Manager"]
        (topic,) = [one["Topic"]["Value"] for one in manager["Displays"] if "Topic" in one]
        self.frame = manager["Global Options"]["Fixed Frame"]
        self.node = rclpy.create_node("viewer", namespace="lab", context=context)
        self.node.create_subscription(MarkerArray, topic, self._on_markers, 10)
        self.pictures = []
        self._executor = SingleThreadedExecutor(context=context)
        self._executor.add_node(self.node)

    def _on_markers(self, picture):
        assert {marker.header.frame_id for marker in picture.markers} == {self.frame}
        self.pictures.append(
            {m.ns: np.array([(p.x, p.y, p.z) for p in m.points]) for m in picture.markers}
        )

    def until(self, condition):
        deadline = time.monotonic() + PATIENCE
        while not condition():
            assert time.monotonic() < deadline
            self._executor.spin_once(timeout_sec=0.05)


@pytest.fixture
def viewer():
    with private_domain():
        context = rclpy.Context()
        rclpy.init(context=context)
        viewer = Viewer(context)
        yield viewer
        viewer.node.destroy_node()
        context.shutdown()


@pytest.fixture
def scenario(tmp_path):
    return written(FLEET, tmp_path)


def stop(process, code=0):
    os.killpg(process.pid, signal.SIGINT)
    assert process.wait(PATIENCE) == code
    assert "Traceback" not in process.log + process.output


def angles(picture):
    arms = picture["rods"][1::2] - picture["rods"][::2]
    assert np.linalg.norm(arms, axis=1) == pytest.approx(Pendulums.length)
    return np.arctan2(arms[:, 0], -arms[:, 2])


@pytest.mark.slow
def test_it_shows_a_run_and_does_not_change_it(viewer, processes, scenario, tmp_path):
    markers = processes.start([*NODE, "-p", f"scenario:={scenario}"])
    viewer.until(lambda: viewer.pictures)
    assert len(viewer.pictures[0]["followers"]) == 0
    where = ["--processes", "--namespace", "lab", "--domain", os.environ["ROS_DOMAIN_ID"]]
    recording = tmp_path / "run.mcap"
    fleet = processes.start(
        [*ET_FLEET, "run", scenario, "--realtime", "--record", recording, *where]
    )

    def whole():
        return [picture for picture in viewer.pictures if len(picture["rods"]) == 8]

    viewer.until(lambda: len({tuple(angles(picture)) for picture in whole()}) > 10)
    viewer.until(lambda: any(0 < len(one["broadcasts"]) < len(one["links"]) for one in whole()))
    listeners = viewer.node.get_subscriptions_info_by_topic("/lab/follower_1/z")
    stop(fleet, code=130)
    stop(markers)
    own = [one.qos_profile.reliability.name for one in listeners if one.node_name == "markers"]
    assert own == ["BEST_EFFORT"]

    watched = read_recording(recording).trace
    unwatched = simulate(designed(pendulums(duration=watched.duration)), samples=10**6)
    assert watched.errors == pytest.approx(unwatched.errors, rel=1e-6)
    shown = angles(whole()[-1])
    assert np.abs(unwatched.states[:, :, 0] - shown).min(axis=0).max() < 1e-9


def test_without_sensors_it_draws_from_broadcasts(viewer, processes, scenario):
    from et_msgs.msg import Broadcast

    speakers = [viewer.node.create_publisher(Broadcast, f"follower_{k}/z", 1) for k in (2, 3)]
    markers = processes.start([*NODE, "-p", f"scenario:={scenario}", "-p", "sensors:=false"])

    def lit_after_broadcasts():
        speakers[0].publish(Broadcast(x=[0.5, 0.0]))
        speakers[1].publish(Broadcast(x=[1.0, 2.0, 3.0]))
        return viewer.pictures and len(viewer.pictures[-1]["broadcasts"])

    viewer.until(lit_after_broadcasts)
    picture = viewer.pictures[-1]
    assert angles(picture) == pytest.approx([0.5])
    pivot = picture["rods"][0]
    assert picture["broadcasts"] == pytest.approx(np.array([pivot, pivot + np.array([1, 0, 0])]))
    assert viewer.node.count_subscribers("/lab/follower_2/joint_states") == 0
    viewer.until(lambda: len(viewer.pictures[-1]["broadcasts"]) == 0)
    stop(markers)


def test_without_a_scenario_it_says_so(processes):
    markers = processes.start(NODE)
    assert markers.wait(PATIENCE) == 2
    assert "scenario:=FILE" in markers.log
    assert "Traceback" not in markers.log


@pytest.mark.skipif(not shutil.which("ros2"), reason="needs `ros2 launch`")
def test_the_launch_file_starts_it(viewer, processes, scenario):
    arguments = [launch_dir() / "view.launch.py", f"scenario:={scenario}", "namespace:=lab"]
    launch = processes.start(["ros2", "launch", *arguments])
    viewer.until(lambda: viewer.pictures or launch.poll() is not None)
    stop(launch)
    assert "finished cleanly" in launch.output
    assert len(viewer.pictures[0]["links"]) == 6
