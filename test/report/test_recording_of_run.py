"""`et-fleet run --record`, over real DDS, read back by a reader that shares no code with ours."""

import numpy as np
import pytest
import yaml
from mcap.reader import make_reader
from report_fleets import designed, pendulums, rovers

from et_core.broadcasts import Reason
from et_fleet.recordings import read_recording
from support.processes import et_fleet_json
from support.scenarios import written

pytestmark = pytest.mark.ros

EVENTS = [
    {"at": 0.3, "stop": "follower_3"},
    {"at": 0.5, "restart": "follower_3"},
    {"at": 0.7, "push": "follower_1", "change": [0.1, 0]},
]
FLEETS = {
    "pendulums": pendulums(duration=1.0, world={"sensor_noise": 1e-3, "events": EVENTS}),
    "rovers": rovers(duration=1.0, world={"loss": 0.3, "repair": 0.05}),
}


@pytest.fixture(scope="module", params=FLEETS)
def run(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp(request.param)
    scenario, recording = written(FLEETS[request.param], folder), folder / "run.mcap"
    live = et_fleet_json("run", scenario, "--namespace", "lab", "--record", recording)
    return recording, live, designed(FLEETS[request.param]).scenario


def read_independently(recording):
    highlevel = pytest.importorskip("rosbags.highlevel")
    topics = {}
    with highlevel.AnyReader([recording]) as bag:
        for connection, _, data in bag.messages():
            message = bag.deserialize(data, connection.msgtype)
            topics.setdefault(connection.topic, []).append(message)
    return topics


def test_an_independent_reader_finds_the_run(run):
    recording, live, scenario = run
    topics, interface = read_independently(recording), scenario.interfaces["leader"]
    wanted = {"plant/truth", "markers"}
    wanted |= {f"{name}/z" for name in scenario.names}
    wanted |= {interface.sensor_topic(name) for name in scenario.names}
    wanted |= {interface.command_topic(name) for name in scenario.graph.followers}
    assert topics.keys() == {f"/lab/{topic}" for topic in wanted}

    spoken = [message for name in scenario.names for message in topics[f"/lab/{name}/z"]]
    reasons = [Reason(message.reason).name.lower() for message in spoken]
    assert {name: reasons.count(name) for name in live["messages_by_reason"]} == (
        live["messages_by_reason"]
    )
    states = np.array([truth.x for truth in topics["/lab/plant/truth"]])
    states = states.reshape(-1, *scenario.simulation.initial_states.shape)
    errors = ((states[:, :1] + scenario.graph.offsets - states[:, 1:]) ** 2).sum(axis=(1, 2))
    integral = live["period"] * (errors.sum() - (errors[0] + errors[-1]) / 2)
    assert integral == pytest.approx(live["integral_error"], rel=1e-9)

    pictures = [{one.ns: one for one in picture.markers} for picture in topics["/lab/markers"]]
    assert {len(picture["followers"].points) for picture in pictures} == {live["followers"]}
    assert any(picture["broadcasts"].points for picture in pictures)


def test_the_file_has_what_rosbag2_reads(run):
    with run[0].open("rb") as file:
        reader = make_reader(file, validate_crcs=True)
        profile, summary = reader.get_header().profile, reader.get_summary()
    assert profile == "ros2"
    assert summary.statistics.message_count > 0
    assert all(chunk.message_index_length for chunk in summary.chunk_indexes)
    assert {schema.encoding for schema in summary.schemas.values()} == {"ros2msg"}
    for channel in summary.channels.values():
        assert channel.message_encoding == "cdr"
        assert channel.metadata.keys() == {"offered_qos_profiles", "topic_type_hash"}
        (qos,) = yaml.safe_load(channel.metadata["offered_qos_profiles"])
        # Humble reads only numbers, and needs every key. 1 is reliable, and transient-local.
        assert len(qos) == 9 and qos["reliability"] == 1
        assert qos["durability"] == 1 or not channel.topic.endswith("/z")


def test_its_report_gives_the_figures_of_the_live_run(run):
    recording, live, _ = run
    again = et_fleet_json("report", recording)
    assert all("above the certified bound" in warning for warning in again.pop("warnings"))
    assert again.keys() == live.keys() - {"real_time_factor", "simulator"}
    for name, value in again.items():
        exact = "_error" not in name
        assert value == (live[name] if exact else pytest.approx(live[name], rel=1e-12))


@pytest.mark.parametrize("ticks", [0, 3, 2500])
def test_an_interrupted_run_keeps_what_it_has_or_else_the_old_file(ticks, tmp_path):
    from et_msgs.msg import Broadcast, State

    from et_report.recording.writer import Recording

    path = tmp_path / "run.mcap"
    path.write_text("old")
    design = designed(pendulums(1, duration=60))
    with pytest.raises(KeyboardInterrupt), Recording(path, design) as recording:
        for tick in range(ticks):
            truth = State(x=[0.0, 0.0, 0.5, 0.0])
            truth.stamp.sec, truth.stamp.nanosec = divmod(tick * 10**7, 10**9)
            if not tick:
                recording.tap("/leader/z", Broadcast(u=[0.0]), 0)
            recording.tap("/plant/truth", truth, tick * 10**7)
        assert path.read_text() == "old"
        raise KeyboardInterrupt
    assert list(tmp_path.iterdir()) == [path]
    if not ticks:
        assert path.read_text() == "old"
        return
    recorded = read_recording(path)
    assert recorded.trace.errors.tolist() == [0.25] * ticks
    assert f"covers {(ticks - 1) / 100:g} s of the run's 60 s" in recorded.warnings[0]


def test_a_follower_a_whole_turn_from_the_leader_has_no_error_in_the_recording_either(tmp_path):
    wheels = {
        "plant": {"A": [[0, 1], [0, 0]], "B": [0, 1], "angles": [0]},
        "graph": {"followers": 1, "pinned": [1]},
        "controller": {"law": "relay", "period": 0.02, "Q": 1, "R": 0.1},
        "simulation": {"duration": 5, "initial_states": [[3, 0], [-3, 0]]},
    }
    live = et_fleet_json("run", written(wheels, tmp_path), "--record", tmp_path / "run.mcap")
    trace = read_recording(tmp_path / "run.mcap").trace
    assert trace.final_error == pytest.approx(live["final_error"], rel=1e-6)
    assert trace.integral_error == pytest.approx(live["integral_error"], rel=1e-9)
    assert live["final_error"] < 1e-4
