"""What a node repeats by itself, since a best-effort listener acknowledges nothing."""

import pytest

from et_core.stamps import SECOND

pytestmark = pytest.mark.ros


@pytest.fixture
def quiet(rig):
    """A tracking follower with no heartbeat, whose first greetings are over at 4 s."""
    r = rig(heartbeat=0)
    r.say("follower_1", 0)
    r.run(0.01, 4)
    assert r.agent.engaged
    return r


def test_a_pause_is_said_afresh_for_longer_than_a_burst_of_loss(quiet):
    before = len(quiet.broadcasts)
    quiet.agent.pause(True)
    quiet.run(4, 5)
    said = quiet.broadcasts[before:]
    assert all(message.cut_off for message in said)
    assert said[-1].stamp - said[0].stamp > SECOND / 2


@pytest.mark.slow
def test_a_stopping_node_repeats_its_farewell(quiet):
    from et_msgs.msg import Broadcast

    heard = quiet.bench.collect(Broadcast, "follower_2/z")
    quiet.bench.spin_until(lambda: quiet.node.count_subscribers("~/z") == 2)
    quiet.node.stop()
    quiet.bench.spin_until(lambda: sum(message.cut_off for message in heard) >= 5, "farewells")
    assert len({message.sequence for message in heard if message.cut_off}) == 1
