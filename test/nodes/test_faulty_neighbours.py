"""What a follower node does when the radio, or a neighbour, lets it down."""

import math
import time

import pytest

from et_core.broadcasts import Reason
from et_core.stamps import SECOND
from et_core.supervisor import Mode

pytestmark = pytest.mark.ros


def test_a_node_that_starts_ten_seconds_late_joins_from_the_last_broadcast(rig, bench):
    r = rig(started=False, heartbeat=0)
    r.send("follower_1", 0.2, (9, 9))
    r.send("follower_1", 0.5, (0.1, 0))
    for now in (10.0, 20.0):  # Then it is restarted.
        r.start()
        bench.spin_until(lambda: r.agent.inboxes["follower_1"].waiting)
        r.tick(now)
        assert r.agent.mode == Mode.TRACKING
        assert r.agent.z == pytest.approx(r.swung([0.1, 0], now - 0.5))
        bench.remove(r.node)


def test_a_neighbour_that_starts_ten_seconds_late_is_followed(rig):
    r = rig()
    assert (r.tick(0), r.tick(5), r.tick(10), r.agent.mode) == (0, 0, 0, Mode.WAITING)
    r.say("follower_1", 10, (0.1, 0))
    assert r.tick(10.01) != 0 and r.agent.mode == Mode.TRACKING


def test_of_lost_late_repeated_and_reordered_broadcasts_the_newest_stamp_wins(rig):
    r = rig()
    r.say("follower_1", 1.0, (0.5, 0), sequence=1)
    r.tick(1.01)
    r.say("follower_1", 1.2, (0.1, 0.2), sequence=4)
    r.say("follower_1", 1.1, (0.7, 0), sequence=2)
    r.tick(1.3)
    assert r.agent.z == pytest.approx(r.swung([0.1, 0.2], 0.1))
    r.say("follower_1", 1.2, (0.1, 0.2), sequence=4)
    r.say("follower_1", 1.1, (0.7, 0), sequence=2)
    r.tick(1.31)
    assert r.agent.z == pytest.approx(r.swung([0.1, 0.2], 0.11))
    assert r.agent.inboxes["follower_1"].missed == 1


def test_dead_neighbours_are_dropped_and_with_none_left_it_goes_safe(rig, bench, capfd):
    r = rig(pinned=True, safe_command=0.125)
    r.run(0, 0.2, beating=("leader", "follower_1"), x=(0.1, 0))
    r.run(0.2, 0.6, beating=("leader",), x=(0.1, 0))
    assert r.agent.mode == Mode.TRACKING
    r.run(0.6, 0.8, beating=("leader",), x=(0.1, 0))
    assert (r.agent.mode, r.agent.uses("follower_1")) == (Mode.DEGRADED, False)
    assert r.commands[-1] != 0.125
    r.run(0.8, 1.3)
    assert (r.agent.mode, r.commands[-1]) == (Mode.SAFE, 0.125)
    assert r.broadcasts[-1].cut_off
    bench.spin_until(lambda: "leader: dropped: its heartbeats" in capfd.readouterr().err, "the log")


def test_a_long_period_is_not_taken_for_skew(rig):
    r = rig(max_skew=0.005)
    r.run(0, 0.25, beating=("follower_1",))
    assert r.agent.trouble_with("follower_1") is None


def test_a_neighbour_that_is_cut_off_is_not_followed(rig):
    r = rig()
    r.run(0, 0.1, beating=("follower_1",), x=(0.1, 0))
    r.say("follower_1", 0.1, cut_off=True)
    assert (r.tick(0.11), r.agent.mode) == (0, Mode.SAFE)


@pytest.mark.parametrize("heartbeat", [0.1, 0])
def test_a_healthy_neighbour_with_no_events_trips_nothing(rig, heartbeat):
    r = rig(heartbeat=heartbeat)
    r.say("follower_1", 0)
    r.run(0.01, 1.5, beating=("follower_1",) if heartbeat else ())
    assert r.agent.mode == Mode.TRACKING and r.agent.trouble_with("follower_1") is None
    assert {b.reason for b in r.broadcasts} <= {Reason.ENGAGE, Reason.HEARTBEAT}


@pytest.mark.parametrize("heartbeat", [0.1, 0])
@pytest.mark.parametrize(
    ("ours", "theirs"),
    [(100, 102), (100, time.time()), (round(time.time()), 100)],
    ids=["2 s ahead", "on wall time", "on simulated time"],
)
def test_a_neighbour_on_another_clock_is_reported_and_causes_no_spike(rig, ours, theirs, heartbeat):
    r = rig(heartbeat=heartbeat)
    r.say("follower_1", ours)
    r.tick(ours + 0.01)
    r.say("follower_1", theirs, (1, 1), u=[5.0], boot_id=2)
    assert r.tick(ours + 0.02) == 0
    assert "clock skew" in r.agent.trouble_with("follower_1")
    assert r.agent.inboxes["follower_1"].skew == pytest.approx(theirs - ours, abs=0.1)


@pytest.mark.parametrize(
    ("changes", "problem"),
    [
        ({"model": 1}, "another model"),
        ({"x": (1, 2, 3)}, "wrong sizes"),
        ({"u": []}, "wrong sizes"),
        ({"x": (math.nan, 0)}, "not finite"),
        ({"u": [math.inf]}, "not finite"),
        ({"leader_stamp": 1000 * SECOND}, "stamps are impossible"),
    ],
)
def test_a_broadcast_that_makes_no_sense_is_ignored_and_reported(rig, changes, problem):
    r = rig()
    r.run(0, 0.05, beating=("follower_1",))
    r.say("follower_1", 0.04, **({"x": (1, 1)} | changes))
    assert r.tick(0.05) == 0 and not r.agent.z.any()
    assert problem in r.agent.trouble_with("follower_1")
