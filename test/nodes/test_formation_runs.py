"""A formation over real DDS: its run, its recording, its markers, and `et-fleet shape`."""

import json
import os

import numpy as np
import pytest

from et_fleet import simulate
from et_fleet.recordings import read_recording
from support.formations import blocked, convoy, tuned
from support.processes import ET_FLEET, et_fleet, et_fleet_json
from support.scenarios import changed, designed, written

pytestmark = pytest.mark.ros

TURNING = {"duration": 9, "leader_input": [[0, 0, 0], [1, 0.25, 0.3]]}
SHAPED = tuned(
    convoy(
        2,
        graph={"shapes": {"wide": {1: [-0.9, 0.3], 2: [-1.8, -0.3]}}},
        controller={"shape_time": 3},
        simulation=TURNING,
    )
)


def points(picture, name):
    (marker,) = [each for each in picture.markers if each.ns == name]
    return np.array([(point.x, point.y) for point in marker.points])


@pytest.mark.slow
def test_the_nodes_and_their_recording_agree_with_the_simulator(tmp_path):
    from mcap.reader import make_reader
    from mcap_ros2.decoder import DecoderFactory

    events = [{"at": 1, "shape": "wide"}, *blocked(1, 4, 5)["events"]]
    fleet, path = changed(SHAPED, world={"loss": 0.1, "events": events}), tmp_path / "run.mcap"
    ran = et_fleet_json("run", written(fleet, tmp_path), "--record", path)
    design = designed(fleet)
    simulated = simulate(design)
    assert ran["messages"] == pytest.approx(simulated.messages, rel=0.1)
    for trace in (simulated, read_recording(path).trace, sensed(path, design)):
        assert trace.worst_error == pytest.approx(ran["worst_error"], abs=0.02)
        assert trace.min_separation == pytest.approx(ran["min_separation"], abs=0.02)
        assert trace.places[-1] == pytest.approx(simulated.places[-1], abs=0.03)
        assert trace.headings[-1] == pytest.approx(simulated.headings[-1], abs=0.3)

    with path.open("rb") as file:
        reader = make_reader(file, decoder_factories=[DecoderFactory()])
        last = next(reader.iter_decoded_messages("/markers", reverse=True)).decoded_message
    assert points(last, "targets") == pytest.approx(simulated.places[-1], abs=0.1)
    noses = np.diff(points(last, "headings").reshape(-1, 2, 2), axis=1)[:, 0] @ [1, 1j]
    assert np.angle(noses[0]) == pytest.approx(simulated.headings[-1, 0], abs=0.1)
    assert len(points(last, "trail")) > 20 and len(points(last, "separation")) == 2


def sensed(path, design):
    """The trace of only those topics that a real fleet's bag would have."""
    from mcap.reader import make_reader
    from mcap.writer import Writer

    with path.open("rb") as source, (bag := path.with_name("bag.mcap")).open("wb") as target:
        writer, channels = Writer(target), {}
        writer.start(profile="ros2")
        for schema, channel, message in make_reader(source).iter_messages():
            if not channel.topic.endswith(("/z", "/odom")):
                continue
            if channel.id not in channels:
                number = writer.register_schema(schema.name, schema.encoding, schema.data)
                channels[channel.id] = writer.register_channel(channel.topic, "cdr", number)
            writer.add_message(channels[channel.id], message.log_time, message.data, 0)
        writer.finish()
    return read_recording(bag, design.scenario).trace


@pytest.mark.slow
def test_the_command_changes_a_running_fleets_shape(bench, processes, tmp_path):
    from et_msgs.msg import State
    from rclpy.parameter import Parameter
    from visualization_msgs.msg import MarkerArray

    from et_agent.qos import NEWEST
    from et_report.markers.node import MarkerNode

    standing = {"duration": 600, "leader_input": [[0, 0, 0]]}
    path = written(changed(SHAPED, simulation=standing), tmp_path)
    where = ["--domain", os.environ["ROS_DOMAIN_ID"], "--namespace", bench.namespace]
    truth, pictures = (
        bench.collect(State, "plant/truth", NEWEST),
        bench.collect(MarkerArray, "markers"),
    )
    processes.start([*ET_FLEET, "run", path, "--realtime", *where])
    bench.spin_until(lambda: truth, "the run to be under way")

    wrong = et_fleet("shape", "narrow", "--timeout", "60", *where)
    assert wrong.returncode == 2 and "no shape 'narrow'; it has default, wide" in wrong.stderr
    done = et_fleet("shape", "wide", "--json", "--timeout", "60", *where)
    assert json.loads(done.stdout) == {
        "confirmed": True,
        "shape": "wide",
        "shapes": ["default", "wide"],
    }
    wide = np.array([[-0.9, 0.3], [-1.8, -0.3]])
    bench.spin_until(lambda: np.allclose(truth[-1].x[2:], wide.ravel(), atol=0.05), "the new shape")

    scenario = [Parameter("scenario", value=str(path))]
    bench.add(MarkerNode(**{**bench.options, "parameter_overrides": scenario}))

    def shown():
        targets = points(pictures[-1], "targets") if pictures else ()
        return len(targets) == 2 and np.allclose(targets, wide, atol=0.05)

    bench.spin_until(shown, "a late viewer to show the places")


def test_the_command_says_when_no_leader_answers(bench):
    done = et_fleet("shape", "wide", "--timeout", "0.5", "--namespace", bench.namespace)
    assert done.returncode == 1 and "did not confirm" in done.stderr
