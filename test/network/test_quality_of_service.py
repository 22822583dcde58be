"""The z topics' default QoS, between two hosts on a radio that really drops packets."""

import pytest

from et_core.interface import Qos
from support.processes import wait_until
from support.radio_ends import Listener, Speaker

pytestmark = [pytest.mark.ros, pytest.mark.netns]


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
    _, listener = lose_the_second_broadcast(network, processes, Qos())
    assert heard(listener) == {1}
    network.heal()
    wait_until(lambda: 2 in heard(listener), "the repair")


def test_a_lost_broadcast_does_not_hold_back_newer_ones(network, processes):
    # With this depth the lost one stays on offer, and a reliable listener alone would wait for it.
    speaker, listener = lose_the_second_broadcast(network, processes, Qos(depth=100))
    network.mute("listener")  # So it cannot ask for the repair.
    speaker.speak()
    wait_until(lambda: 3 in heard(listener), "the newer broadcast")
    assert heard(listener) == {1, 3}
