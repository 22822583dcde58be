"""Followers that keep apart still reach their places, and a run says so if one does not."""

import numpy as np
import pytest
import yaml

from et_fleet import check, simulate, simulate_many
from et_report.goal import misses
from support.formations import CASES, blocked, convoy, straight, tuned
from support.gathering import SEPARATION, crowd, gatherings
from support.scenarios import changed, designed


def case(name, **sections):
    return designed(changed(yaml.safe_load((CASES / f"{name}.yaml").read_text()), **sections))


@pytest.mark.slow
@pytest.mark.parametrize("dimensions", [2, 3])
@pytest.mark.parametrize("accelerated", [False, True])
def test_up_to_eight_that_all_hear_each_other_gather_without_meeting(dimensions, accelerated):
    designs = list(gatherings(0, dimensions, accelerated, formations=4, starts=5))
    for number, trace in enumerate(simulate_many(designs, samples=100)):
        assert trace.min_separation > SEPARATION, (number, trace.closest)
        assert trace.distances[-1].max() < 0.05, number


def test_one_that_is_straight_above_another_goes_round_it():
    column = np.array([[0, 0, 0], [0, 0, 1], [0, 0, 2]])
    fleet = crowd(column, column[[0, 2, 1]], accelerated=False, duration=10)
    trace = simulate(designed(changed(fleet, world={"sensor_noise": 0})))
    assert trace.min_separation > SEPARATION and trace.distances[-1].max() < 0.05


def test_followers_whose_ways_cross_do_not_wait_for_each_other():
    design = case("deadlock", simulation={"duration": 25})
    trace = simulate(design)
    assert trace.distances[-1].max() < 0.05 and not misses(design.scenario, trace)


def test_a_run_that_ends_in_a_deadlock_has_missed_its_goal():
    """On a line, followers that start in the wrong order cannot get past each other."""
    line = np.array([[0], [-1], [-2]])
    design = designed(crowd(line, line[[0, 2, 1]], accelerated=False, duration=8))
    trace = simulate(design)
    [missed] = misses(design.scenario, trace)
    assert trace.min_separation > 0.5 and "from its place, blocked by follower_" in missed


@pytest.mark.slow
def test_so_has_one_that_ends_in_a_queue_but_not_one_that_is_catching_up():
    def verdict(until):
        fleet = convoy(2, world=blocked(1, 1, until), simulation=straight(0.3, 8))
        return check(designed(tuned(fleet)), 2)

    assert "from its place, blocked" in verdict(8).ranked[0].misses[0]
    assert verdict(5).passed


def test_the_design_names_the_edge_that_a_gathering_lacks():
    [warning] = [each for each in case("one-way-gathering").warnings if "graph.edges" in each]
    assert warning.endswith("Add these graph.edges: [follower_2, follower_1]")
    mended = case("one-way-gathering", graph={"edges": [[1, 2], [2, 1]]})
    assert not any("graph.edges" in each for each in mended.warnings)
    trace = simulate(mended)
    assert trace.min_separation > 0.5 and trace.distances[-1].max() < 0.05


def test_braking_allows_for_weak_actuators():
    trace = simulate(case("weak-brakes", simulation={"duration": 13}))
    assert trace.min_separation > 0.5 and abs(trace.states[-1, 2, 2]) < 0.01
