"""The packets and bytes of a run. test/network/test_traffic_model.py holds them to a capture."""

import numpy as np
import pytest

from et_scenario import parse_scenario
from et_sim.simulator import simulate, simulate_many
from et_sim.traffic import Sent, count_traffic
from support.scenarios import designed, small

STAR = {"followers": 3, "edges": [], "pinned": [1, 2, 3]}
#: The leader speaks once a second, for ten seconds.
SENT = Sent(np.arange(10.0), np.zeros(10, int), np.full(10, 124))


def scenario(profile, graph=STAR, **world):
    return small(graph=graph, robot={"qos": {"profile": profile}}, world=world)


def count(profile, sent=SENT, **world):
    return count_traffic(parse_scenario(scenario(profile, **world)), sent, 10.0)


@pytest.mark.parametrize(
    ("size", "packets", "size_on_air"), [(124, 1, 316), (1724, 2, 1936), (3324, 3, 3556)]
)
def test_each_listener_gets_its_own_copy_in_the_fragments_that_were_captured(
    size, packets, size_on_air
):
    sent = SENT._replace(sizes=np.full(10, size))
    assert count("best_effort", sent) == (30 * packets, 30 * size_on_air)
    assert count("dual", sent) == (30 * (packets + 1), 30 * (size_on_air + 152))


def test_a_robot_that_no_one_listens_to_sends_nothing():
    assert count("dual", SENT._replace(robots=np.full(10, 2))) == (0, 0)


def test_loss_costs_packets_only_where_it_is_repaired():
    assert count("best_effort", loss=0.3) == count("best_effort")
    assert count("dual")[0] < count("dual", loss=0.1)[0] < count("dual", loss=0.3)[0]
    assert count("dual", loss=1)[0] == 30 * (1 + 20)  # Only heartbeats, 20 a second, follow.


def test_a_link_that_is_down_draws_heartbeats_until_it_is_back():
    link = ["leader", 1]
    events = [{"at": 2, "link_down": link}, {"at": 5, "link_up": link}]
    assert count("dual", events=events)[0] == count("dual")[0] + 3 * (20 - 1)
    assert count("best_effort", events=events) == count("best_effort")


def test_each_fleet_of_a_batch_gets_the_count_of_its_own_run():
    chain = {"followers": 2, "directed": False}
    designs = [
        designed(each)
        for each in (scenario("best_effort"), scenario("dual", chain, loss=0.1), scenario("dual"))
    ]
    together = [(trace.packets, trace.bytes) for trace in simulate_many(designs)]
    alone = [simulate(design) for design in designs]
    assert together == [(trace.packets, trace.bytes) for trace in alone]
    assert alone[0].packets == 3 * (alone[0].broadcast_robots == 0).sum() > 0
    assert alone[0].figures()["bytes"] == alone[0].bytes > 200 * alone[0].packets
