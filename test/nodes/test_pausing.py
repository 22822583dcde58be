"""A chain of real nodes that must not move: with no leader, and when it is paused."""

import pytest

from et_core.stamps import nanoseconds
from support.processes import et_fleet
from support.scenarios import designed, small

pytestmark = pytest.mark.ros


class Chain:
    """Three pendulums at different angles, so that whoever follows another is commanded."""

    def __init__(self, bench, law="theorem1"):
        from sensor_msgs.msg import JointState
        from std_msgs.msg import Float64MultiArray

        controller = {"law": law, "period": 0.05, "sensor_timeout": 60}
        self.design = designed(small(controller=controller, robot={"diagnostics": {"mode": "off"}}))
        self.bench, self.nodes, self.now, names = bench, {}, 0, self.design.fleet.names
        self._sensors = {
            name: bench.probe.create_publisher(JointState, f"{name}/joint_states", 1)
            for name in names
        }
        self.commands = {k: bench.collect(Float64MultiArray, f"{k}/command") for k in names[1:]}
        for name in names[1:]:
            self.start(name)

    def start(self, name):
        self.nodes[name] = self.bench.robot(self.design, name)
        self.bench.spin_until(self._sensors[name].get_subscription_count)

    def tick(self):
        """Give each node a sample, and return the followers that are then commanded to move."""
        from sensor_msgs.msg import JointState

        from et_agent.conversion import to_time

        self.now += nanoseconds(0.05)
        before = {name: len(commands) for name, commands in self.commands.items()}
        for number, sensor in enumerate(self._sensors.values()):
            sample = JointState(name=["hinge"], position=[0.01 * number], velocity=[0.0])
            sample.header.stamp = to_time(self.now)
            sensor.publish(sample)
        self.bench.spin_until(lambda: all(len(self.commands[k]) > n for k, n in before.items()))
        return {name for name, commands in self.commands.items() if commands[-1].data[0]}

    def order(self, pause, *names):
        from et_bringup.status.orders import Operator

        operator = self.bench.add(Operator(pause, names, self.nodes, **self.bench.options))

        def confirmed():
            operator.repeat()
            self.tick()
            return not operator.awaited

        self.bench.spin_until(confirmed, "the robots to confirm")
        self.bench.remove(operator)
        return operator.modes


def test_with_no_leader_a_chain_of_three_stays_still_for_15_s_and_says_whom_it_waits_for(bench):
    chain = Chain(bench)
    assert not any(chain.tick() for _ in range(300))
    for name, awaited in (("follower_1", "leader"), ("follower_3", "follower_2")):
        assert any(awaited in each for each in chain.nodes[name].troubles().other)
    chain.start("leader")
    bench.spin_until(lambda: len(chain.tick()) == 3, "all to follow")


def test_one_robot_or_the_fleet_is_paused_and_a_restart_does_not_undo_that(bench, capfd):
    chain = Chain(bench)
    chain.start("leader")
    bench.spin_until(lambda: len(chain.tick()) == 3, "all to follow")
    assert chain.order(True, "follower_3") == {"follower_3": "held"}
    assert chain.tick() == {"follower_1", "follower_2"}

    assert chain.order(True, "leader")["follower_2"] == "paused"
    bench.remove(chain.nodes["follower_1"])
    chain.start("follower_1")
    assert not any(chain.tick() for _ in range(40))
    assert chain.nodes["follower_1"].agent.mode.name == "PAUSED"

    assert chain.order(False, "leader")["follower_3"] == "held"
    bench.spin_until(lambda: chain.tick() == {"follower_1", "follower_2"}, "the fleet to resume")
    chain.order(False, "follower_3")
    bench.spin_until(lambda: len(chain.tick()) == 3, "all to follow")
    lines = [line for line in capfd.readouterr().err.splitlines() if "follower_3]: state" in line]
    assert [line.split()[-1] for line in lines[:2]] == ["tracking", "paused"]
    assert lines[-1].endswith("tracking")


def test_a_leader_with_a_state_folder_remembers_a_pause(bench, tmp_path, monkeypatch, capfd):
    monkeypatch.setenv("ET_FLEET_STATE_DIR", str(tmp_path / "state"))
    chain = Chain(bench)

    def restart():
        bench.remove(chain.nodes["leader"])
        chain.start("leader")

    chain.start("leader")
    bench.spin_until(lambda: len(chain.tick()) == 3, "all to follow")
    chain.order(True, "leader")
    restart()
    assert not any(chain.tick() for _ in range(40))
    chain.order(False, "leader")
    restart()
    assert not chain.nodes["leader"].agent.paused
    bench.spin_until(lambda: len(chain.tick()) == 3, "all to follow")

    (tmp_path / "state").rmdir()
    (tmp_path / "state").touch()
    assert chain.order(True, "leader")["follower_3"] == "paused"
    assert "so a restart will undo it" in capfd.readouterr().err


def test_a_pause_that_no_one_confirms_fails_and_says_so():
    done = et_fleet("pause", "ada", "--namespace", "nowhere", "--timeout", 0.1)
    assert done.returncode == 1 and "ada: no answer" in done.stdout
    assert "ada did not confirm within 0.1 s, and may still be moving" in done.stderr
    assert "--namespace" in et_fleet("resume", "/site/ada").stderr
