"""Fleets of real agents whose clocks are apart, drift and step."""

from dataclasses import replace

import numpy as np
import pytest
from agents import MS, follower, message

from et_core.broadcasts import Reason
from et_core.leader_news import LeaderNews
from et_core.stamps import SECOND
from et_core.supervisor import Mode
from et_core.troubles import Cause
from et_sim.agent_simulator import Clock, simulate_agents
from support.agent_fleet import AgentFleet
from support.formations import convoy, tuned
from support.scenarios import changed, designed

HOUR = 3600.0
GOAL = 0.1
BEND = [[0, 0, 0], [2, 0.3, 0], [3, 0.3, 0.25]]
#: Robots on a rail, 1 m apart, behind a leader that keeps a speed of 0.3 m/s.
RAIL = {
    "plant": {"A": [[0]], "B": [[1]]},
    "graph": {"followers": 2, "edges": "path", "pinned": [1], "offsets": {1: [-1], 2: [-2]}},
    "controller": {"law": "relay", "period": 0.05, "Q": 9, "R": 1, "drift": 0.03},
    "world": {"leader_max_input": 1, "delay": 0.02},
    "simulation": {
        "duration": 10,
        "leader_input": [[0, 0], [1, 0], [2, 0.3]],
        "initial_states": [[0], [-1], [-2]],
    },
}


def lasting(design, seconds, **world):
    scenario = design.scenario
    simulation = replace(scenario.simulation, duration=seconds)
    changes = {"simulation": simulation, "world": replace(scenario.world, **world)}
    return replace(design, scenario=replace(scenario, **changes))


def offsets(fleet):
    return [inbox.clock_offset for agent in fleet.agents[1:] for inbox in agent.inboxes.values()]


@pytest.fixture(scope="module")
def rail():
    return designed(RAIL)


@pytest.fixture(scope="module")
def pair():
    return designed(tuned(convoy(2, simulation={"duration": 9, "leader_input": BEND})))


def test_a_convoy_whose_clocks_are_seconds_and_hours_apart_keeps_its_goal(pair):
    apart = [Clock(0, HOUR), Clock(0.5, -5), Clock(0, -3 * HOUR)]
    fleet = AgentFleet(pair, apart)
    fleet.run()
    (trace,) = fleet.world.traces()
    agreeing = simulate_agents(pair, [replace(clock, offset=0) for clock in apart])
    assert trace.worst_error < min(GOAL, agreeing.worst_error + 0.01)
    assert offsets(fleet) == pytest.approx([HOUR + 5, 3 * HOUR - 5], abs=1e-6)
    assert not fleet.stops and not fleet.troubles
    assert trace.messages <= agreeing.messages + 3


@pytest.mark.parametrize("seconds", [-0.4, -0.2, -0.05, 0.07, 0.24, 0.3, 1.1])
def test_an_offset_of_any_size_is_measured(rail, seconds):
    fleet = AgentFleet(rail, [Clock(offset=seconds), Clock(), Clock()])
    fleet.run(4)
    assert offsets(fleet) == pytest.approx([seconds, 0], abs=1e-6)
    assert fleet.run(5) < 0.005 and not fleet.stops


def test_clocks_that_agree_are_trusted_whatever_the_radio_loses_and_resends(rail):
    lossy = lasting(rail, 20, loss=0.2, delay=0.005, repair=0.05)
    fleet = AgentFleet(lossy, [Clock(offset=0.004), Clock(), Clock(offset=-0.01)])
    for second in range(1, 21):
        fleet.run(second)
        assert offsets(fleet) == [0, 0]


@pytest.mark.parametrize("seconds", [0, HOUR])
def test_news_that_is_passed_on_late_in_a_period_does_not_make_a_clock_seem_behind(rail, seconds):
    fleet = AgentFleet(rail, [Clock(), Clock(0.5, seconds), Clock()])
    fleet.run(10)
    assert offsets(fleet) == pytest.approx([-seconds, seconds], abs=1e-6)


def test_clocks_that_drift_by_100_ppm_keep_the_goal_once_they_have_parted(rail):
    """They start 15 ms apart, and pass the doubt of 20 ms. Another pair is an hour apart."""
    clocks = [Clock(0, -0.015, -1e-4), Clock(0, 0, 1e-4), Clock(0, HOUR, -1e-4)]
    fleet = AgentFleet(lasting(rail, 100), clocks)
    fleet.run(5)
    assert offsets(fleet)[0] == 0
    assert fleet.run(100) < 0.01 and not fleet.stops
    assert offsets(fleet) == pytest.approx([-0.035, 0.02 - HOUR], abs=0.002)


@pytest.mark.parametrize("robot", [0, 1])
@pytest.mark.parametrize("seconds", [-HOUR, -1, -0.4, -0.15, 0.15, 0.4, 5, 1e8])
def test_a_clock_that_steps_costs_at_most_a_short_stop(rail, robot, seconds):
    clocks = [Clock(offset=7), Clock(), Clock()]
    clocks[robot] = replace(clocks[robot], steps=((4.4, seconds),))
    fleet = AgentFleet(rail, clocks)
    fleet.run(4)
    assert fleet.run(8) < GOAL and fleet.stops * 0.05 <= 0.5
    assert fleet.run(9) < 0.005 and fleet.modes == ["tracking"] * 3
    assert not fleet.troubles


@pytest.mark.parametrize("seconds", [-HOUR, HOUR])
def test_a_leader_whose_clock_steps_on_a_bend_keeps_its_trail(pair, seconds):
    trace = simulate_agents(pair, [Clock(steps=((7, seconds),)), Clock(), Clock()])
    assert trace.distances[trace.times > 7].max() < 0.03


def test_a_convoy_with_a_time_gap_rests_and_sets_off_whatever_its_clocks_do_meanwhile():
    """At rest it is silent for seconds. One clock is set then, and one while it drives."""
    late = [[0, 0, 0], [14, 0, 0], [16, 0.3, 0], [17, 0.3, 0.25]]
    fleet = convoy(2, graph={"time_gap": 1}, simulation={"duration": 21, "leader_input": late})
    clocks = [Clock(0, HOUR, 1e-4, ((9, -7),)), Clock(0.5, -5, -1e-4, ((18, HOUR),)), Clock()]
    fleet = AgentFleet(designed(tuned(fleet)), clocks)
    fleet.run()
    (trace,) = fleet.world.traces()
    assert np.diff(trace.broadcast_times).max() > 1.5
    assert trace.worst_error < GOAL / 2 and not fleet.stops
    assert not any(agent.trouble_with(*agent.inboxes) for agent in fleet.agents[1:])


def test_a_node_that_restarts_joins_at_once_whatever_its_clock():
    events = [{"at": 3, "stop": 1}, {"at": 3.5, "restart": 1}]
    fleet = AgentFleet(
        designed(changed(RAIL, world={"events": events})), [Clock(), Clock(0, HOUR), Clock()]
    )
    fleet.run(3.8)
    assert fleet.agents[1].engaged
    fleet.run(8)
    assert fleet.distances.max() < 0.005


def test_on_a_cycle_with_two_ways_each_piece_of_news_is_passed_on_once():
    """The true delay is not the one designed for, so that each way dates the news differently."""
    both_ways = {"directed": False, "pinned": [1, 2]}
    kill = [{"at": 6, "stop": "leader"}]
    design = designed(changed(RAIL, graph=both_ways, world={"events": kill, "delay": 0}))
    clocks = [Clock(0, 100, 1e-4), Clock(0.5, -7, -1e-4), Clock(0, HOUR, 1e-4)]
    fleet = AgentFleet(lasting(design, 20, delay=0.03), clocks)
    fleet.run(6.2)
    relayed = [agent.sent[Reason.RELAY] for agent in fleet.agents[1:]]
    trace = simulate_agents(lasting(design, 6, delay=0.03), clocks)
    assert 5 < min(relayed) <= max(relayed) <= np.count_nonzero(trace.broadcast_robots == 0)
    fleet.run(20)
    assert [agent.sent[Reason.RELAY] for agent in fleet.agents[1:]] == relayed
    assert fleet.modes[1:] == ["safe", "safe"]


def test_news_keeps_the_leaders_order_whatever_the_estimates_say():
    news, settings = LeaderNews(), follower().shared

    def dated(leaders_ms, ours_ms):
        told = message(settings, ours_ms * MS, leader_clock_offset=(leaders_ms - ours_ms) * MS)
        return news.dated(told).leader_stamp

    older, newer, newest = dated(9010, 100), dated(9020, 90), dated(9030, 130)
    assert older < newer < newest and dated(9000, 140) < newest
    assert dated(9020, 150) == newer and newer + news.clock_offset(newer) == 9020 * MS


class Listener:
    """One follower at rest, whose clock reads an hour, and a leader whose clock reads a day."""

    def __init__(self, **settings):
        self.agent = follower(max_jump=1.0, clock_doubt=0.02, **settings)
        self.ms, self.modes = 0, set()

    def hear(self, sent_ms, live=True, **changes):
        told = message(self.agent.shared, 86_400 * SECOND + sent_ms * MS, **changes)
        self.agent.receive("leader", told, self.ms * MS if live else None)

    def run(self, ticks, late_ms=0, every=10, **how):
        for _ in range(ticks):
            self.ms += 10
            self.agent.sample(3600 * SECOND + self.ms * MS, np.zeros(2), self.ms * MS)
            self.modes.add(self.agent.mode)
            if late_ms is not None and self.ms % (10 * every) == 0:
                self.hear(self.ms - late_ms, **how)


def test_a_replay_at_true_speed_never_starts_a_follower_and_is_named():
    listener = Listener()
    listener.run(200, live=False)
    assert listener.modes == {Mode.WAITING}
    assert "a replay" in listener.agent.trouble_with("leader")
    listener.run(40, boot_id=9)
    assert listener.agent.mode == Mode.TRACKING


def test_old_broadcasts_that_come_all_at_once_or_again_and_again_never_start_a_follower():
    listener = Listener()
    listener.run(5, late_ms=None)
    for _ in range(20):
        for sent_ms in range(-9000, -8900, 10):
            listener.hear(sent_ms)
        listener.run(5, late_ms=None)
    assert listener.modes == {Mode.WAITING}


def test_broadcasts_that_become_steadily_late_are_not_taken_for_a_clock():
    listener = Listener()
    listener.run(100)
    offset = listener.agent.inboxes["leader"].clock_offset
    listener.run(1000, late_ms=2000)
    assert (listener.agent.mode, listener.agent.inboxes["leader"].clock_offset) == (
        Mode.SAFE,
        offset,
    )
    assert "come late" in listener.agent.trouble_with("leader")


def test_a_pause_is_obeyed_across_clocks():
    listener = Listener()
    listener.run(50)
    listener.run(12, paused=True, cut_off=True)
    assert listener.agent.mode == Mode.PAUSED
    listener.run(12)
    assert listener.agent.mode == Mode.TRACKING


@pytest.mark.parametrize(("designed_for", "worse"), [(0.0, True), (0.05, True), (0.3, False)])
def test_the_share_lost_is_reported_and_is_a_trouble_if_not_designed_for(designed_for, worse):
    listener = Listener(loss=designed_for)
    for sequence in range(1, 201):
        listener.run(2, late_ms=None)
        if sequence % 4:
            listener.hear(listener.ms, sequence=sequence)
    agent = listener.agent
    assert agent.inboxes["leader"].reception.share_lost(agent.now) == pytest.approx(0.25, abs=0.01)
    trouble = agent.trouble_with("leader")
    assert (trouble and trouble.cause) == (Cause.RADIO if worse else None)


@pytest.mark.parametrize(("promised", "worse"), [(0.0, True), (0.5, False)])
def test_a_long_silence_is_a_trouble_for_a_minute_unless_it_was_promised(promised, worse):
    listener = Listener(longest_silence=0.2)
    listener.run(50, silence=promised)
    listener.run(30, late_ms=None)
    listener.run(12)
    agent = listener.agent
    assert agent.inboxes["leader"].reception.longest_silence(agent.now) == pytest.approx(0.4)
    assert ("silent for 0.4 s" in (agent.trouble_with("leader") or "")) == worse
    assert agent.inboxes["leader"].reception.trouble(agent.now + 61 * SECOND) is None


def test_the_design_says_where_the_doubt_costs_more_than_the_goal():
    def warnings(speed, **world):
        start = {"leader_input": [[0, speed]], "duration": 2}
        given = {"look_ahead": 0.2, "estimator_rate": 30, "copies": 1}
        goal = {"max_error": 1, "settling_time": 1.5}
        scenario = changed(RAIL, goal=goal, controller=given, simulation=start, world=world)
        return [each for each in designed(scenario).warnings if "clocks" in each]

    assert not warnings(0.3) and not warnings(15, synchronised_clocks=True)
    assert "that is 1.2, and goal.max_error is 1: synchronise the clocks" in warnings(15)[0]
