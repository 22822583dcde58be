"""Holding and ending a fleet whose robots are processes on a radio that really drops packets."""

import json
import signal

import pytest

from support.processes import ET_FLEET, PATIENCE, wait_until
from support.scenarios import small
from support.wall_fleet import WallFleet

pytestmark = [pytest.mark.ros, pytest.mark.netns]


def chain(followers):
    """With timeouts so long that only a word on the z topics can stop a follower."""
    patience = {"heartbeat": 20, "neighbour_timeout": 500, "leader_timeout": 500}
    return small(
        graph={"followers": followers},
        controller={"law": "relay", "period": 0.02, "sensor_timeout": 5, **patience},
        robot={"start_paused": True, "diagnostics": {"period": 0.1}},
        simulation={"duration": 900},
    )


def order(fleet, word, *names):
    options = ["--params", fleet.params, "--namespace", fleet.namespace, "--timeout", PATIENCE]
    process = fleet.run([*ET_FLEET, word, *names, *options, "--json"], on="plant")
    assert process.returncode == 0, process.log
    return json.loads(process.output)["robots"]


def test_a_pause_and_a_farewell_reach_the_last_of_five_at_20_percent_loss(
    tmp_path, network, processes
):
    fleet = WallFleet(chain(5), tmp_path, processes, network)
    fleet.start_all()
    leader, last = fleet.nodes["leader"], fleet.nodes["follower_5"]
    fleet.wait_for_states(**dict.fromkeys(fleet.names, "paused"))
    assert "state: tracking" not in last.log
    order(fleet, "resume")
    fleet.wait_for_tracking()

    network.lose(0.2)
    assert order(fleet, "pause") == {"leader": "held", **dict.fromkeys(fleet.names[1:], "paused")}
    delay = last.logged_at("state: paused")[-1] - leader.logged_at("paused through")[-1]
    assert 0 < delay < 2.5  # Far less than a heartbeat. benchmarks/pause.py has the figure.
    order(fleet, "resume")
    fleet.wait_for_tracking()

    fleet.nodes.pop("leader").send_signal(signal.SIGINT)
    fleet.wait_for_states(**dict.fromkeys(fleet.names[1:], "safe"))
    wait_until(lambda: leader.poll() == 0, "the leader's node to end")
    assert network.count("lost")["packets"]
