"""Real nodes on wall time whose clocks are seconds and hours apart, and replays that look alike."""

import os
import time
from dataclasses import replace
from pathlib import Path

import pytest

from et_core.stamps import SECOND
from et_core.supervisor import Mode
from support.formations import convoy, tuned
from support.scenarios import designed, localised

pytestmark = [pytest.mark.ros, pytest.mark.wall_time, pytest.mark.slow]

#: Seconds by which each robot's clock is ahead, the leader's first.
AHEAD = [3600, -5, 0, -3 * 3600]
#: When the clocks of the robots' drivers are set, and by how much.
STEP_AT, STEPS = 4, [-30, 0, 60, 0]
FAKETIME = next(Path("/usr/lib").glob("*/faketime/libfaketimeMT.so.1"), None)


@pytest.fixture
def udp_only(tmp_path):
    """Fast DDS's shared memory fails between processes whose clocks differ. Ask for this first."""
    from et_bringup.domain import private_domain, widen_discovery

    with private_domain():
        widen_discovery(tmp_path)
        yield


def with_clock(seconds):
    """Without Debian's faketime, only the stamps of the robot's sensor are shifted."""
    faked = {"LD_PRELOAD": str(FAKETIME), "FAKETIME": f"{seconds:+}", "DONT_FAKE_MONOTONIC": "1"}
    return {**os.environ, **(faked if FAKETIME else {})}


def play(bench, design, ready):
    """Be the robots' drivers, each on its own clock. The run starts once `ready()` is true."""
    from et_agent.conversion import from_time, to_time
    from et_sim.batch import Batch
    from et_sim.plants import make_plant
    from et_sim.ros.stage import Stage

    batch = Batch([design])
    stage = Stage(bench.probe, batch, make_plant(batch), None, lambda: None)

    def shifted(publish, robot):
        def publish_shifted(message):
            seconds = AHEAD[robot] + STEPS[robot] * (stage.world.tick * batch.period > STEP_AT)
            message.header.stamp = to_time(from_time(message.header.stamp) + seconds * SECOND)
            publish(message)

        return publish_shifted

    for robot, publisher in enumerate(stage._sensor_publishers):
        publisher.publish = shifted(publisher.publish, robot)
    started, due = False, time.time_ns()
    while not stage.world.finished:
        stage.epoch = due - stage.world.tick * batch.period_ns
        due += batch.period_ns
        stage.open_tick(publish=time.time_ns() < due)
        bench.spin_until(lambda due=due: time.time_ns() >= due)
        if started := started or ready():
            stage.close_tick()
            stage.step()
    return stage.world.traces()[0]


def test_a_convoy_of_processes_keeps_its_goal_and_reports_the_offsets(
    udp_only, bench, processes, tmp_path
):
    from et_bringup import plan
    from et_bringup.status.watcher import Watcher
    from et_design.parameter_file import write_parameters
    from support.processes import PATIENCE

    bend = {"duration": 7, "leader_input": [[0, 0, 0], [2, 0.3, 0], [3, 0.3, 0.25]]}
    design = designed(tuned(convoy(3, simulation=bend)))
    params, nodes = tmp_path / "params.yaml", []
    write_parameters(design, params)
    for name, seconds in zip(design.fleet.names, AHEAD, strict=True):
        command = plan.robot(name, params).command("-r", f"__ns:={bench.namespace}")
        nodes.append(processes.start(command, env=with_clock(seconds)))
    watcher, deadline = bench.add(Watcher(bench.namespace, **bench.options)), time.time() + PATIENCE

    def tracking():
        assert time.time() < deadline
        return all("state: tracking" in node.log for node in nodes)

    assert play(bench, design, tracking).worst_error < 0.1
    status = watcher.status()
    _, *followers = (robot.health for robot in status.robots.values())
    links = [link for health in followers for link in health.neighbours.values()]
    assert [link.clock_offset for link in links] == pytest.approx([3575, -65, 10860], abs=0.05)
    assert all(link.share_lost < 0.1 and 0 < link.longest_silence < 2 for link in links)
    assert "+357" in status.as_text()
    assert not any(health.other_trouble for health in followers)
    for node in nodes:
        node.terminate()
    assert [node.wait(PATIENCE) for node in nodes] == [0] * 4


def test_a_replay_at_true_speed_starts_no_follower_and_the_real_leader_then_does(bench):
    from et_msgs.msg import Broadcast
    from nav_msgs.msg import Odometry

    from et_agent.conversion import from_ros, to_ros, to_time
    from et_agent.qos import speaker_qos

    design = designed(localised(sensor={"type": "odometry"}))
    sensors = {
        name: bench.probe.create_publisher(Odometry, f"{name}/odom", 1)
        for name in ("leader", "ada")
    }

    def sample():
        for name, sensor in sensors.items():
            odometry = Odometry()
            odometry.header.stamp = to_time(time.time_ns() + 3600 * SECOND * (name == "leader"))
            odometry.pose.pose.position.x = 5.0
            sensor.publish(odometry)

    bench.probe.create_timer(0.05, sample)
    heard, leader = bench.collect(Broadcast, "leader/z"), bench.robot(design, "leader")
    recorded = from_ros(bench.spin_until(lambda: heard)[0])
    bench.remove(leader)

    agent = bench.robot(design, "ada").agent
    qos = speaker_qos(design.scenario.interfaces["leader"])
    player, began = bench.probe.create_publisher(Broadcast, "leader/z", qos), time.time_ns()

    def replay():
        played = time.time_ns() - began
        moved = recorded.restated(-played + 7200 * SECOND)
        player.publish(to_ros(replace(moved, sequence=1 + played // 10**7)))
        assert agent.mode == Mode.WAITING

    playing = bench.probe.create_timer(0.05, replay)
    bench.spin_until(lambda: agent.inboxes["leader"].ignored > 20, "the replay")
    assert agent.mode == Mode.WAITING and "a replay" in agent.trouble_with("leader")
    bench.probe.destroy_timer(playing)
    bench.probe.destroy_publisher(player)

    bench.robot(design, "leader")
    bench.spin_until(lambda: agent.mode == Mode.TRACKING, "the real leader")
    assert agent.inboxes["leader"].clock_offset == pytest.approx(3600, abs=0.1)
