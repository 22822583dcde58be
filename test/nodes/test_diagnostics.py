"""What a follower node says of its own health, and where."""

import pytest

pytestmark = pytest.mark.ros


def latest(bench):
    """Return a function that waits for a report that was made after it was called."""
    from diagnostic_msgs.msg import DiagnosticArray

    reports = bench.collect(DiagnosticArray, "/diagnostics")

    def wait():
        seen = len(reports)
        bench.spin_until(lambda: len(reports) > seen + 1, "a report")
        (status,) = reports[-1].status
        return status, {entry.key: entry.value for entry in status.values}

    return wait


def test_a_report_has_the_state_the_rate_the_overruns_and_each_link(rig, bench):
    r, report = rig(started=False), latest(bench)
    r.start(diagnostics__period=0.05)
    status, values = report()
    assert (values["state"], status.level) == ("waiting", status.WARN)

    r.say("follower_1", 1.0, sequence=1)
    r.tick(1.01)
    status, values = report()
    assert (status.message, status.level) == ("tracking", status.OK)

    r.say("follower_1", 1.1, (0.5, 0), sequence=4)
    r.tick(1.21)
    status, values = report()
    assert status.hardware_id == f"{bench.namespace}/follower_2"
    assert (values["events"], values["overruns"], values["follower_1/missed"]) == ("1", "1", "2")
    assert float(values["event_rate"]) == pytest.approx(1 / 0.2)
    assert float(values["follower_1/age"]) == pytest.approx(0.11)
    assert float(values["follower_1/skew"]) == pytest.approx(-0.11)

    r.tick(2.0)
    status, values = report()
    assert (values["state"], status.level) == ("safe", status.ERROR)
    assert "neighbour follower_1: dropped: its heartbeats have stopped" in status.message


@pytest.mark.parametrize(
    ("mode", "published", "state"),
    [("fleet", True, "waiting"), ("local", False, "waiting"), ("off", False, "unknown")],
)
def test_reports_go_to_the_fleet_or_stay_on_the_robot_or_are_off(
    rig, bench, mode, published, state
):
    from et_bringup.status.watcher import Watcher

    r = rig(started=False)
    r.start(diagnostics__mode=mode, diagnostics__period=0.05)
    watcher = bench.add(Watcher(bench.namespace, **bench.options))

    def seen():
        robot = watcher.status().robots.get("follower_2")
        return robot and robot.state == state

    bench.spin_until(seen, f"the state {state}")
    topics = {publisher.topic_name for publisher in r.node.publishers}
    assert ("/diagnostics" in topics) == published


def test_a_status_from_someone_else_or_with_nonsense_in_it_is_not_read():
    from diagnostic_msgs.msg import DiagnosticStatus

    from et_agent.health import Health, Neighbour, from_status, to_status

    health = Health(node="/a", events=3, neighbours={"b": Neighbour(used=True, age=0.5)})
    status = to_status(health)
    assert from_status(status) == health
    assert from_status(DiagnosticStatus(name="battery", hardware_id="/a")) is None
    next(entry for entry in status.values if entry.key == "b/age").value = "nan"
    assert from_status(status) is None


def test_a_follower_whose_torques_have_no_effect_is_not_healthy_and_says_how_far_it_is(rig, bench):
    from et_bringup.status.watcher import Watcher

    r = rig(started=False, heartbeat=1.0)
    r.start(diagnostics__period=0.05, tolerance=0.01, transient=1.0)
    watcher = bench.add(Watcher(bench.namespace, **bench.options))
    r.run(0, 2.5, beating=("follower_1",), x=(0.0, 0.0), own=(0.5, 0.0))

    def problems():
        return [each for each in watcher.status().problems if each.startswith("follower_2: ")]

    (problem,) = bench.spin_until(
        lambda: "does not move" in "".join(problems()) and problems(), timeout=20
    )
    assert "tracking; far from its place: 0.5 away" in problem
    assert "does not move as it commands" in problem


def test_a_cure_goes_by_the_cause_of_a_trouble_and_not_by_its_words():
    from et_agent.health import Health, Neighbour, Troubles, from_status, to_status
    from et_bringup.status.verdict import Sighting, judge
    from et_core.troubles import Cause, Trouble

    def status(trouble):
        link = Neighbour(used=True, share_lost=0.25, longest_silence=2.5, trouble=str(trouble))
        causes = Troubles([], [], [], {"leader": trouble}).causes
        health = Health(node="/a", state="tracking", causes=causes, neighbours={"leader": link})
        return judge("/", {"a": Sighting(nodes=1, health=from_status(to_status(health)))}, None, [])

    radio = status(Trouble("in any words", Cause.RADIO))
    assert not radio.as_json()["healthy"] and "world.loss" in radio.as_json()["cures"][0]
    assert "25%   2.50" in radio.as_text() and "cure: improve the radio" in radio.as_text()
    assert not status("never heard, clock skew").cures
