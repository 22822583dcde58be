"""A robot joins a convoy that is driving, and later leaves it. Real nodes, on wall time."""

import time

import pytest

from et_core.supervisor import Mode
from support.formations import convoy, off_path, tuned
from support.scenarios import changed, designed

pytestmark = [pytest.mark.ros, pytest.mark.wall_time, pytest.mark.slow]

JOINS, LEAVES = 2.5, 8.0
BEND = {"duration": 10, "leader_input": [[0, 0, 0], [2, 0.25, 0], [3, 0.25, 0.25]]}


def test_only_the_new_robots_node_is_started_and_the_others_keep_their_goal(bench):
    from et_sim.batch import Batch
    from et_sim.plants import make_plant
    from et_sim.ros.stage import Stage

    three = designed(tuned(convoy(3, simulation=BEND)))
    four = designed(changed(tuned(convoy(4, simulation=BEND)), controller={"R": 0.08}))
    agents = [bench.robot(three, name).agent for name in three.fleet.names]
    batch = Batch([four])
    stage = Stage(bench.probe, batch, make_plant(batch), None, lambda: None)
    fourth, started, due = None, False, time.time_ns()
    while not stage.world.finished:
        stage.epoch = due - stage.world.tick * batch.period_ns
        due += batch.period_ns
        stage.open_tick(publish=time.time_ns() < due)
        bench.spin_until(lambda due=due: time.time_ns() >= due)
        if started := started or all(agent.mode == Mode.TRACKING for agent in agents):
            stage.close_tick()
            stage.step()
        if stage.world.tick == batch.tick_at(JOINS):
            fourth = bench.robot(four, "follower_4")
        elif stage.world.tick == batch.tick_at(LEAVES):
            fourth.halt()
            bench.remove(fourth)

    (trace,) = stage.world.traces()
    assert trace.distances[:, :3].max() < 0.1 and off_path(trace) < 0.1
    behind = trace.distances[:, 3]
    assert behind[trace.times < JOINS].max() > 0.3 and behind[-1] > 0.3
    assert behind[(trace.times > LEAVES - 1) & (trace.times < LEAVES)].max() < 0.1
    assert all(agent.mode == Mode.TRACKING for agent in agents)
