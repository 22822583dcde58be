"""The simulator's count of packets and bytes, beside a capture between two hosts."""

import time

import numpy as np
import pytest

from et_core.interface import Qos
from et_report.recording.schemas import trimmed
from et_scenario import parse_scenario
from et_sim.traffic import Sent, count_traffic
from support.processes import wait_until
from support.radio_ends import Listener, Speaker, broadcast
from support.scenarios import small
from support.sniffer import CONTROL, DATA, Sniffer

pytestmark = [pytest.mark.ros, pytest.mark.netns]

TOPICS, ROUNDS, GAP = 30, 10, 0.3


@pytest.mark.parametrize(
    ("profile", "loss", "tolerance"),
    [("best_effort", 0.1, 0.01), ("reliable", 0, 0.25), ("dual", 0.1, 0.25)],
)
def test_the_count_is_that_of_a_capture(network, processes, profile, loss, tolerance):
    from rclpy.serialization import serialize_message

    here, there, qos = network.add("speaker"), network.add("listener"), Qos(profile=profile)
    sniffer = Sniffer(processes, network)
    speaker, listener = (
        Speaker(processes, here, qos, TOPICS),
        Listener(processes, there, qos, TOPICS),
    )

    def speak_and_pause():
        rounds = len(speaker.sent)
        speaker.speak()
        wait_until(lambda: len(speaker.sent) > rounds and time.monotonic() > speaker.sent[-1] + GAP)

    while len({arrival.topic for arrival in listener.arrivals}) < TOPICS:
        assert len(speaker.sent) < 200, "discovery takes too long"
        speak_and_pause()
    for _ in range(3):  # The last of discovery passes.
        speak_and_pause()
    network.lose(loss)
    for _ in range(ROUNDS):
        speak_and_pause()
    times, end = np.array(speaker.sent[-ROUNDS:]), time.monotonic()
    captured = [
        packet.size
        for packet in sniffer.packets
        if packet.kind in (DATA, CONTROL) and times[0] <= packet.time < end
    ]
    speaker.kill()

    link = small(graph={"followers": 1}, world={"loss": loss}, robot={"qos": {"profile": profile}})
    size = len(trimmed(type(broadcast()), serialize_message(broadcast())))
    sent = Sent(times - times[0], np.zeros(ROUNDS, int), np.full(ROUNDS, size))
    counted = count_traffic(parse_scenario(link), sent, end - times[0])
    assert TOPICS * np.array(counted) == pytest.approx([len(captured), sum(captured)], tolerance)
