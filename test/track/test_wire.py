"""The track as it travels."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from et_core.agent import FollowerAgent, LeaderAgent
from et_core.message import Message
from support.formations import convoy, tuned, wedge
from support.scenarios import changed, designed

FAR_AWAY = 5e6 + 4e6j  # Metres, as in UTM coordinates.
FLEETS = {
    "trail": convoy(),
    "trail with a time gap": convoy(graph={"time_gap": 1}),
    "shapes with a time gap": changed(wedge(), graph={"time_gap": 1}),
    "limits alone": convoy(graph={"frame": None}, goal={"min_separation": None}),
}


@pytest.fixture(scope="module", params=FLEETS)
def spoken(request):
    """A fleet, and the last that its leader said on a bend: as arrays, and as a message."""
    fleet = designed(tuned(FLEETS[request.param])).fleet
    leader, said = LeaderAgent(fleet.shared, fleet.leader, 1), []
    to_message = leader._to_message
    leader._to_message = lambda rows: said.append((rows, to_message(rows))) or said[-1][1]
    for tick in range(200):
        angle = (tick / 150) ** 2
        point, leader.heading = FAR_AWAY - 1.5j * np.exp(1j * angle), np.array([angle])
        leader.sample(tick * 50_000_000, np.array([point.real, point.imag]))
    return fleet, *said[-1]


def test_it_arrives_whole_however_far_from_the_origin(spoken):
    fleet, rows, message = spoken
    assert message.fault(fleet.shared) is None
    sent, heard = rows.track, message.as_row().track
    shift = np.zeros(sent.present.values.shape[1])
    if sent.trail:
        assert abs(heard.trail.knots - sent.trail.knots).max() < 1e-4
        shift[-7] = sent.trail.end[0]  # Distances along a trail count from its last knot.
    assert heard.present.values + shift == pytest.approx(sent.present.values, abs=1e-5, rel=0)
    if sent.past:
        assert heard.past.stamps == pytest.approx(sent.past.stamps, abs=1000)
        wanted = pytest.approx(sent.past.snapshots.values, abs=1e-5, rel=0)
        assert heard.past.snapshots.values + shift == wanted


@pytest.mark.ros
def test_its_size_is_known_without_ros(spoken):
    from et_msgs.msg import Broadcast
    from rclpy.serialization import deserialize_message, serialize_message

    from et_agent.conversion import from_ros, to_ros
    from et_report.recording.schemas import trimmed

    fleet, rows, message = spoken
    data = trimmed(Broadcast, serialize_message(to_ros(message)))
    assert rows.sizes().tolist() == [len(data) + -len(data) % 4]
    heard = from_ros(deserialize_message(data, Broadcast))
    assert heard.fault(fleet.shared) is None
    assert Message.of(heard.as_row(), 1, 1, 0).track.trail == message.track.trail


@settings(max_examples=40)
@given(
    name=st.sampled_from(["frame", "past_ages", "past", "trail", "origin", "knot_spacing"]),
    at=st.integers(0, 1000),
    value=st.sampled_from([None, 0, -1, 7, 3e4, 1e14, -1e30, float("nan"), float("inf")]),
)
def test_a_damaged_track_is_refused_or_leaves_the_command_finite(spoken, name, at, value):
    fleet, _, message = spoken
    damaged = 0.0 if value is None else value
    if name != "knot_spacing":
        damaged = list(getattr(message.track, name)) or [0]
        if name == "trail" and value is not None:
            value = at * 60 - 30000
        new = [0.0] * (name == "origin") if value is None else [value]
        damaged[at % len(damaged) : at % len(damaged) + 1] = new
    follower = FollowerAgent(fleet.shared, fleet.followers[0], 1)
    follower.heading = np.zeros(1)
    follower.receive("leader", replace(message, track=replace(message.track, **{name: damaged})))
    with np.errstate(all="ignore"):
        for tick in range(1, 4):
            done = follower.sample(message.stamp + tick * 50_000_000, np.array(message.x) - 1)
            assert np.isfinite(done.u).all()


def test_a_robots_limits_change_nothing_of_what_it_says():
    plain = tuned(convoy(graph={"frame": None}, goal={"min_separation": None}))
    trigger = {"mu": 0.1, "nu": 0, "sigma": 1, "omega": 0.001, "gamma": 1e-3}
    for controller in ({}, {"law": "theorem1", "trigger": trigger}):
        limited = changed(plain, controller=controller)
        free = changed(limited, controller={"max_speed": None, "max_turn_rate": None})
        one, other = (designed(each).fleet for each in (limited, free))
        assert one.shared.fingerprint == other.shared.fingerprint
        leader = LeaderAgent(one.shared, one.leader, 1)
        assert leader.sample(0, np.zeros(2)).message.fault(other.shared) is None
