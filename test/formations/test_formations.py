"""Formations in the simulator: their frames, shapes, limits and separation."""

from dataclasses import replace

import numpy as np
import pytest

from et_core.agent import FollowerAgent, LeaderAgent
from et_core.stamps import SECOND
from et_fleet import check, simulate, simulate_many, vary
from et_scenario import parse_scenario
from support.formations import (
    accelerated,
    blocked,
    convoy,
    eight,
    off_path,
    straight,
    tuned,
    wedge,
)
from support.scenarios import changed, designed, example

FRAMES = ("fleet", "leader", "trail")
TRIGGER = {"mu": 0.05, "nu": 1e-4, "sigma": 0.5, "gamma": 1e-4, "omega": 0.01}
THEOREM1 = {"law": "theorem1", "trigger": TRIGGER}


def run(fleet, **sections):
    return simulate(designed(tuned(changed(fleet, **sections))))


def driving(*rows, duration):
    return {"duration": duration, "leader_input": [[0, 0, 0], *map(list, rows)]}


def speeds(trace):
    """Of the followers' steered points."""
    steps = np.linalg.norm(np.diff(trace.states[:, 1:, :2], axis=0), axis=2)
    return steps / np.diff(trace.times)[:, None]


def to_leader(trace):
    return np.linalg.norm(trace.states[:, 1:, :2] - trace.states[:, :1, :2], axis=2)


@pytest.mark.slow
@pytest.mark.parametrize("controller", [{}, THEOREM1])
def test_a_convoy_keeps_to_the_path_of_a_figure_of_eight(controller):
    trace = run(convoy(3), controller=controller, simulation=eight(0.3, 0.4))
    assert trace.worst_error < 0.1 and off_path(trace) < 0.05
    assert np.ptp(trace.headings[:, 1:], axis=0).min() > 5


@pytest.mark.slow
def test_a_convoy_is_designed_from_its_goal():
    turning = driving((2, 0.3, 0), (3, 0.3, 0.4), duration=10)
    design = designed(convoy(2, simulation=turning))
    verdict = check(design, 20)
    assert verdict.passed and verdict.min_separation > 0.45 and verdict.messages < 10 * 3 * 10 / 3
    assert design.max_error_certified is None and "graph.frame" in design.max_error_uncertified


def test_a_wedge_turns_and_becomes_a_column_and_a_wedge_again_under_loss():
    orders = [{"at": 4, "shape": "column"}, {"at": 20, "shape": "default"}]
    turning = driving((2, 0.3, 0), (5, 0.3, 0.1), duration=38)
    world = {"loss": 0.1, "events": orders}
    trace = run(wedge(world=world, controller={"copies": 2}, simulation=turning))
    assert trace.worst_error < 0.1 and trace.min_separation > 0.45
    points = trace.states @ [1, 1j]
    seen = (points[:, 1:] - points[:, :1]) * np.exp(-1j * trace.headings[:, :1])
    assert seen[np.searchsorted(trace.times, 20)] == pytest.approx(-0.8 * np.arange(1, 7), abs=0.1)
    assert seen[-1] == pytest.approx(seen[0], abs=0.1)


@pytest.mark.parametrize("frame", FRAMES[1:])
def test_followers_stand_still_behind_a_leader_that_stands_or_spins(frame):
    rows = (1, 0.3, 0), (3, 0.3, 0), (4, 0, 0), (8, 0, 0), (9, 0, 1.5)
    fleet = tuned(convoy(2, graph={"frame": frame}, simulation=driving(*rows, duration=14)))
    design = designed(fleet)
    traces = simulate_many(vary(design, seed=seed) for seed in range(12))
    # Noise in the leader's pose now and then moves a place, so this goes by several seeds.
    trace, after = traces[0], traces[0].times > 6
    assert sum(each.inputs[after & (trace.times < 8)].any() for each in traces) <= 3
    moved = [np.ptp(each.states[after, 1:], axis=0).max() for each in traces]
    assert np.median(moved) < 0.03 and max(moved) < 0.1
    assert trace.headings[-1, 0] > 2 * np.pi


@pytest.mark.parametrize("frame", FRAMES)
@pytest.mark.parametrize("steered", [dict, accelerated])
def test_followers_back_up_in_line(frame, steered):
    backing = driving((1, -0.2, 0), (10, -0.2, 0), (11, 0, 0), duration=13)
    trace = run(steered(convoy(2, graph={"frame": frame}, simulation=backing)))
    assert trace.states[-1, 0, 0] == pytest.approx(-2, abs=0.05)
    assert trace.worst_error < 0.1 and np.abs(trace.headings).max() < np.radians(30)


def test_no_one_drives_at_a_leader_that_comes_back_along_its_trail():
    rows = (1, 0.3, 0), (5, 0.3, 0), (6, 0, 0), (7, 0, np.pi / 3), (9, 0, np.pi / 3), (10, 0, 0)
    trace = run(convoy(3, simulation=driving(*rows, (11, 0.3, 0), duration=22)))
    assert trace.states[-1, 0, 0] < -1.5
    assert to_leader(trace).min() > 0.45 and trace.min_separation > 0.45


def test_a_follower_that_restarts_finds_the_trail_in_one_broadcast():
    events = [{"at": 3, "stop": 2}, {"at": 9, "restart": 2}]
    fleet = convoy(2, world={"events": events}, simulation=driving((2, 0.2, 0.25), duration=20))
    trace = run(fleet)
    assert trace.distances.max() > 0.8 and trace.distances[-1].max() < 0.05


@pytest.mark.slow
@pytest.mark.parametrize("controller", [{}, THEOREM1])
def test_those_behind_a_blocked_robot_wait_and_then_all_return(controller):
    world = {"loss": 0.1, **blocked(2, 4, 14)}
    fleet = tuned(convoy(5, world=world, simulation=straight(0.25, 32), controller=controller))
    # With a slow filter, the blocked robot's estimate of itself runs furthest ahead.
    slow = {"R": 0.1, "drift": 0.14, "look_ahead": 3, "estimator_rate": 9}
    trace = simulate(designed(changed(fleet, controller=slow, goal={"max_error": 0.1})))
    assert trace.min_separation > 0.45 and speeds(trace).max() < 0.5 * 1.1
    assert trace.distances[:, 1:].max(axis=0).min() > 1 and trace.distances[-1].max() < 0.1


@pytest.mark.slow
@pytest.mark.parametrize("frame", FRAMES)
@pytest.mark.parametrize("steered", [dict, accelerated])
def test_no_block_stop_speed_or_loss_brings_two_robots_too_close(frame, steered):
    random = np.random.default_rng(FRAMES.index(frame))
    fleet = convoy(4, graph={"frame": frame}, world={"loss": 0.1}, simulation=straight(0.35, 36))
    fleet = tuned(steered(fleet))
    design, trials = designed(fleet), []
    for seed in range(40):
        speed, halt = random.uniform(0.1, 0.35), random.uniform(14, 20)
        events = []
        for robot in random.choice(4, 2, replace=False) + 1:
            start, kind = random.uniform(0, 8), random.integers(2)
            off, on = (("block", "unblock"), ("stop", "restart"))[kind]
            events += [{"at": start, off: robot}, {"at": start + random.uniform(1, 10), on: robot}]
        leader = driving((1, speed, 0), (halt, speed, 0), (halt + 0.2, 0, 0), duration=36)
        drawn = changed(fleet, world={"events": events}, simulation={**leader, "seed": seed})
        trials.append(replace(design, scenario=parse_scenario(drawn)))
    for trace in simulate_many(trials):
        assert trace.min_separation > 0.45, trace.closest
        assert trace.distances[-1].max() < 0.1


def test_robots_that_start_in_each_others_way_gather_without_meeting():
    starts = [[0, 0], [1.5, 0.05], [-0.7, 0], [0.7, -0.6]]
    graph = {"edges": [[1, 2], [1, 3], [2, 3]], "directed": False, "frame": "fleet"}
    standing = {"duration": 25, "leader_input": [[0, 0, 0]], "initial_states": starts}
    trace = run(convoy(3, graph=graph, simulation=standing))
    assert trace.min_separation > 0.45 and trace.distances[-1].max() < 0.1


def test_a_follower_far_behind_comes_at_the_limit_and_does_not_overshoot():
    far = {**straight(0.1, 28), "initial_states": [[0, 0, 0, 0], [-8.9, 0, 0, 0]]}
    trace = run(accelerated(convoy(1, graph={"frame": "fleet"}, simulation=far)))
    assert 0.48 < np.median(speeds(trace)) < speeds(trace).max() < 0.51
    assert to_leader(trace).min() > 0.9 - 0.05 and trace.distances[-1].max() < 0.05


def test_a_twist_keeps_to_both_limits():
    aside = {"duration": 16, "leader_input": [[0, 0, 0]], "initial_states": [[0, 0], [-2.9, 1]]}
    limits = {"max_speed": 0.22, "max_turn_rate": 0.6, "max_input": 0.22}
    trace = run(convoy(1, controller=limits, simulation=aside))
    assert np.abs(trace.inputs).max(axis=(0, 1)) == pytest.approx([0.22, 0, 0.6], abs=0.005)
    assert speeds(trace).max() < 0.221 and trace.distances[-1].max() < 0.05


def test_cars_keep_apart_when_the_leader_brakes_hard_and_when_one_goes_safe():
    cars = example(
        "platoon",
        goal={"max_error": None, "min_separation": 5},
        controller={"Q": [[10, 0], [0, 1]], "R": 0.05, "drift": 0.1, "look_ahead": 0.5},
        world={"loss": 0.1},
        robot={"qos": {"profile": "best_effort"}},  # Nothing that is lost is sent again.
        simulation={"duration": 14},
    )
    braking = {"leader_input": [[0, 0], [2, 0], [2.2, -3], [8.6, -3], [8.8, 0]]}
    cut = {"events": [{"at": 1, "link_down": [2, 3]}]}
    steady = {"leader_input": [[0, 0]]}
    assert "set controller.copies to 4" in "".join(designed(cars).warnings)
    for change in ({"simulation": braking}, {"world": cut, "simulation": steady}):
        trace = simulate(designed(changed(cars, controller={"copies": 4}, **change)))
        assert abs(trace.states[-1, -1, 1]) < 1 and trace.min_separation > 5


def test_a_follower_says_who_holds_it_back():
    fleet = designed(tuned(convoy(1, simulation=straight(0, 1)))).fleet
    leader = LeaderAgent(fleet.shared, fleet.leader, 1)
    follower = FollowerAgent(fleet.shared, fleet.followers[0], 2)
    for stamp in range(0, SECOND, SECOND // 20):
        if message := leader.sample(stamp + SECOND, np.zeros(2)).message:
            follower.receive("leader", message)
        follower.sample(stamp + SECOND, np.array([0.52, 0]))
    assert "keeps its distance: it is held back from its place by leader" in follower.troubles()


def test_robots_that_hear_each_other_both_ways_do_not_push_each_other_about():
    rows = [(k + 1, 0.15 if k % 3 == 2 else 0.45, 0) for k in range(12)]
    fleet = convoy(4, graph={"directed": False}, controller={"max_speed": 0.7})
    assert run(fleet, simulation=driving(*rows, duration=12)).worst_error < 0.1


def test_no_one_goes_round_a_robot_that_is_blocked_on_a_bend():
    trace = run(convoy(3, world=blocked(2, 8, 18), simulation={"duration": 18}))
    assert np.abs(trace.states[:, 3, 1]).max() < 0.1 < trace.distances[-1, 2]
