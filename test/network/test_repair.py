"""Repair of lost broadcasts, beside Fast DDS profiles."""

from statistics import median
from xml.etree import ElementTree

import pytest

from et_core.interface import Qos
from support.processes import wait_until
from support.radio_ends import Listener, Speaker

pytestmark = pytest.mark.ros

OWN = """<?xml version="1.0"?>
<dds xmlns="http://www.eprosima.com"><profiles>
  <participant profile_name="mine" is_default_profile="true">
    <rtps><port><portBase>9400</portBase></port></rtps>
  </participant>
  <data_writer profile_name="all" is_default_profile="true">
    <qos><lifespan><duration><sec>900</sec></duration></lifespan></qos>{times}
  </data_writer>
  <data_writer profile_name="/chosen/z"/>
</profiles></dds>
"""


@pytest.mark.netns
def test_a_real_loss_is_repaired_quickly_beside_the_users_own_profile(network, processes, tmp_path):
    # Were the profile not in force on the speaker, the two would use different ports.
    (profile := tmp_path / "own.xml").write_text(OWN.format(times=""))
    own, topics = {"FASTRTPS_DEFAULT_PROFILES_FILE": profile}, 30
    speaker = Speaker(processes, network.add("speaker"), Qos(), topics, **own)
    listener = Listener(processes, network.add("listener"), Qos(), topics, **own)

    def arrived(sequence):
        first = {a.topic: a.time for a in reversed(listener.arrivals) if a.sequence == sequence}
        return len(first) == topics and sorted(first.values())

    wait_until(lambda: arrived(1), "discovery")
    network.lose(0.4)
    speaker.speak()
    times = wait_until(lambda: arrived(2), "every repair")
    assert network.count("lost")["packets"]
    assert median(times[-5:]) - speaker.sent[1] < 2.5  # By default the first comes after 3 s.
    assert "ERROR" not in speaker.process.log.upper()
    speaker.kill()


@pytest.mark.parametrize(
    ("library", "tag"), [("FASTRTPS", "heartbeatPeriod"), ("FASTDDS", "heartbeat_period")]
)
def test_what_the_user_set_for_writers_is_kept(monkeypatch, tmp_path, library, tag):
    from et_agent.repair import writer_profile

    (profile := tmp_path / "own.xml").write_text(OWN.format(times=""))
    monkeypatch.setenv("FASTRTPS_DEFAULT_PROFILES_FILE", str(profile))
    (writer,) = ElementTree.fromstring(writer_profile("/ada/z", library))
    assert writer.attrib == {"profile_name": "/ada/z"}
    assert writer.findtext("qos/lifespan/duration/sec") == "900"
    assert writer.findtext(f"times/{tag}/nanosec") == "50000000"
    assert writer_profile("/chosen/z", library) is None
    profile.write_text(OWN.format(times=f"<times><{tag}><sec>1</sec></{tag}></times>"))
    assert writer_profile("/ada/z", library) is None
