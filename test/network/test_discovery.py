"""Quiet discovery is the default, and a user's own Fast DDS profile wins over it."""

import os
import time

import pytest

from et_core.interface import Qos
from support.processes import wait_until
from support.radio_ends import Listener, Speaker
from support.sniffer import ANNOUNCEMENT, Sniffer

pytestmark = [pytest.mark.ros, pytest.mark.netns]

OWN = """<?xml version="1.0"?>
<dds xmlns="http://www.eprosima.com"><profiles>
  <participant profile_name="mine" is_default_profile="true">
    <rtps><port><portBase>7000</portBase></port></rtps>
  </participant>
</profiles></dds>
"""


def announcements(sniffer, since=0):
    return [each for each in sniffer.packets if each.kind == ANNOUNCEMENT and each.time > since]


def test_with_nothing_exported_nodes_announce_themselves_only_to_all_at_once(network, processes):
    here, *others = map(network.add, ("speaker", "one", "other"))
    sniffer = Sniffer(processes, network)
    speaker = Speaker(processes, here, Qos())
    listeners = [Listener(processes, host, Qos()) for host in others]
    wait_until(lambda: all(listener.arrivals for listener in listeners), "discovery")
    settled = time.monotonic() + 3  # A newcomer is answered in person.
    # Fast DDS's own default adds one for each peer to each one for the group.
    wait_until(lambda: len(announcements(sniffer, settled)) >= 4, "announcements")
    assert all(each.multicast for each in announcements(sniffer, settled))
    assert speaker.process.log == listeners[0].process.log == ""
    speaker.kill()


@pytest.mark.parametrize("library", ["FASTDDS", "FASTRTPS"])
@pytest.mark.parametrize("in_folder", [False, True], ids=["named", "in the working folder"])
def test_a_users_own_profile_wins_with_no_warning(
    network, processes, tmp_path, monkeypatch, library, in_folder
):
    (tmp_path / (f"DEFAULT_{library}_PROFILES.xml" if in_folder else "own.xml")).write_text(OWN)
    named = {} if in_folder else {f"{library}_DEFAULT_PROFILES_FILE": "own.xml"}
    monkeypatch.chdir(tmp_path)
    host, sniffer = network.add("listener"), Sniffer(processes, network)
    listener = Listener(processes, host, Qos(), **named)
    wait_until(lambda: listener.ready and announcements(sniffer), "an announcement")
    assert announcements(sniffer)[0].port == 7000 + 250 * int(os.environ["ROS_DOMAIN_ID"])
    assert listener.process.log == ""


def test_a_late_joiner_needs_no_answer_to_its_first_call(network, processes):
    speaker = Speaker(processes, network.add("speaker"), Qos())
    wait_until(lambda: speaker.sent and time.monotonic() > speaker.sent[0] + 1, "its first burst")
    there = network.add("listener")
    network.mute("speaker")
    listener = Listener(processes, there, Qos())
    wait_until(lambda: listener.ready and network.count("lost")["packets"], "a lost answer")
    network.heal()
    wait_until(lambda: listener.arrivals, "the next announcement", timeout=6)
    speaker.kill()
