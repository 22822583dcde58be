"""The z topics' QoS, between hosts on a radio that really drops packets."""

import time

import pytest

from et_core.interface import Qos
from support.processes import ET_FLEET, wait_until
from support.radio_ends import Listener, Speaker
from support.scenarios import small
from support.sniffer import CONTROL, DATA, Sniffer
from support.wall_fleet import WallFleet

pytestmark = [pytest.mark.ros, pytest.mark.netns]


def chain(heartbeat):
    """It leaves the profile out."""
    timeouts = {"sensor_timeout": 5, "neighbour_timeout": 2000, "leader_timeout": 2000}
    return small(
        graph={"followers": 2},
        controller={"law": "relay", "period": 0.02, "heartbeat": heartbeat, **timeouts},
        robot={"diagnostics": {"period": 0.1}},
        simulation={"duration": 900},
    )


def test_by_default_nothing_is_acknowledged_though_tools_look_on(tmp_path, network, processes):
    fleet = WallFleet(chain(heartbeat=0.1), tmp_path, processes, network)
    laptop, sniffer = network.add("laptop"), Sniffer(processes, network)
    fleet.start_all()
    fleet.wait_for_tracking()

    def latest(kind):
        return [each for each in sniffer.packets if each.kind == kind]

    assert not any(packet.found for packet in latest(DATA))  # No report, as no one listens yet.
    # It waits for a robot that never comes, and so it keeps listening.
    status = ["status", "--namespace", f"{fleet.namespace}/other", "--timeout", 1000]
    processes.start(laptop.command(*ET_FLEET, *status))
    wait_until(lambda: any(packet.found for packet in latest(DATA)), "reports for the laptop")

    def many_since_the_last_acknowledgement():  # Discovery has a few of its own.
        last = latest(CONTROL)[-1].time
        return sum(packet.time > last and not packet.found for packet in latest(DATA)) > 40

    wait_until(many_since_the_last_acknowledgement, "broadcasts alone", timeout=30)


def test_a_late_joiner_and_a_restarted_robot_do_not_wait_for_a_heartbeat(
    tmp_path, network, processes
):
    fleet = WallFleet(chain(heartbeat=500), tmp_path, processes, network)
    sniffer = Sniffer(processes, network)
    fleet.start_all(but=["follower_2"])
    fleet.wait_for_states(follower_1="tracking")

    def silent():
        spoken = [packet.time for packet in sniffer.packets if packet.kind == DATA]
        return spoken and time.monotonic() > spoken[-1] + 2

    def greeted():
        age = fleet.health("follower_2").get("neighbours", {}).get("follower_1", {}).get("age")
        return age is not None and age < 1 and fleet.health("follower_2")["state"] == "tracking"

    for _ in ("joins late", "restarts"):
        wait_until(silent, "the fleet to fall silent")
        fleet.start("follower_2")
        fleet.wait(greeted, "a fresh broadcast")
        fleet.kill("follower_2")


def heard(listener):
    return {arrival.sequence for arrival in listener.arrivals}


def lose_the_second_broadcast(network, processes, qos):
    """The listener joins late, gets the first broadcast, and is out of reach for the second."""
    speaker = Speaker(processes, network.add("speaker"), qos)
    wait_until(lambda: speaker.sent)
    listener = Listener(processes, network.add("listener"), qos)
    wait_until(lambda: heard(listener) == {1}, "the late joiner to get the last broadcast")
    network.partition("listener")
    speaker.speak()
    wait_until(lambda: len(speaker.sent) == 2 and network.count("lost")["packets"])
    return speaker, listener


def test_a_lost_last_broadcast_is_sent_again(network, processes):
    _, listener = lose_the_second_broadcast(network, processes, Qos(profile="dual"))
    assert heard(listener) == {1}
    network.heal()
    wait_until(lambda: 2 in heard(listener), "the repair")


def test_a_lost_broadcast_does_not_hold_back_newer_ones(network, processes):
    # With this depth the lost one stays on offer, and a reliable listener alone would wait for it.
    speaker, listener = lose_the_second_broadcast(
        network, processes, Qos(profile="dual", depth=100)
    )
    network.mute("listener")  # So it cannot ask for the repair.
    speaker.speak()
    wait_until(lambda: 3 in heard(listener), "the newer broadcast")
    assert heard(listener) == {1, 3}
