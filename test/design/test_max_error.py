"""Design for `goal.max_error`, judged on seeds that the search never saw."""

import re
from dataclasses import replace

import numpy as np
import pytest

from et_core.errors import InputError
from et_design.designer import design
from et_fleet import vary
from et_fleet.studies.methods import judged
from et_scenario import parse_scenario, scenario_mapping
from et_sim.simulator import simulate
from support.driven import carts, weaving
from support.scenarios import designed
from support.square_waves import behind_square_waves

pytestmark = pytest.mark.xdist_group("max_error")


@pytest.fixture(scope="module")
def relay():
    return designed(carts())


def test_it_meets_the_goal_with_few_messages_and_says_what_that_rests_on(relay):
    outcome = judged("relay", relay)
    assert 0.1 < outcome.figures.worst_error <= 0.2  # Close to it, or messages were wasted.
    assert outcome.messages < 3 * 12 * 10 / 3
    assert "tested, not proved" in relay.to_json()["evidence"]


def test_the_search_does_not_cheat(relay):
    weak = vary(relay, actuator_lag=0.15, actuator_strength=0.85)
    assert judged("relay", weak).figures.worst_error <= 0.4
    assert relay.fleet.shared.heartbeat == 1


def test_its_controller_gives_the_same_fleet_and_a_loosened_one_a_warning(relay):
    mapping = scenario_mapping(replace(relay.scenario, controller=relay.controller))
    again = design(parse_scenario(mapping))
    assert again.to_json()["K"] == relay.to_json()["K"] and again.warnings == relay.warnings
    assert simulate(again).figures() == simulate(relay).figures()
    mapping["controller"]["drift"] *= 4
    assert "with the given controller.drift" in design(parse_scenario(mapping)).warnings[0]


@pytest.mark.slow
def test_a_design_from_the_leaders_limit_alone_holds_behind_a_trace_and_reversals(relay):
    goal, world = {"max_error": 0.9}, {"leader_max_input": 2.7}
    blind = designed(carts(goal=goal, world=world, simulation={"leader_trace": None}))
    assert 0.45 < max(trace.worst_error for trace in behind_square_waves(blind)) < 0.9
    assert "random leaders" in blind.evidence
    assert judged("relay", blind).reached
    assert simulate(replace(blind, scenario=relay.scenario)).worst_error < 0.9


@pytest.mark.slow
def test_under_loss_with_no_repair_it_sends_copies():
    lossy = designed(carts(goal={"max_error": 0.3}, world={"loss": 0.25, "repair": 0}))
    assert lossy.fleet.leader.copies > 1 and judged("relay", lossy).reached


@pytest.mark.slow
def test_theorem1_meets_a_goal_too():
    assert judged("theorem1", designed(carts(controller={"law": "theorem1"}))).reached


@pytest.mark.slow
def test_true_pendulums_that_measure_only_their_angle_follow_a_torque():
    pendulums = {
        "plant": {"A": [[0, 1], [-9.8, -0.2]], "B": [0, -1], "C": [1, 0], "positions": [0]},
        "graph": {"followers": 3, "edges": "path", "pinned": [1]},
        "goal": {"max_error": 0.05},
        "controller": {"law": "relay", "period": 0.02},
        "world": {"sensor_noise": 0.001, "actuator_lag": 0.03, "delay": 0.02},
        "robot": {"sensor": {"fields": ["hinge/position"]}},
        "simulation": {
            "dynamics": "pendulum",
            "duration": 6,
            "leader_input": [[0, 0], [1, 3], [2, -3], [3, 2], [5, 0]],
        },
    }
    result = designed(pendulums)
    assert judged("relay", result).reached
    assert np.abs(simulate(result).states[:, 0, 0]).max() > 0.5


@pytest.mark.slow
@pytest.mark.parametrize(
    ("changes", "limit"),
    [
        ({"world": {"delay": 0.5}}, "delay"),
        ({"controller": {"max_input": 2}}, "the input limit"),
    ],
)
def test_a_goal_out_of_reach_is_refused_with_its_limit_and_one_that_is_met(changes, limit):
    short = {"simulation": {"leader_trace": weaving(5)}, **changes}
    with pytest.raises(InputError, match=f"limited by {limit}") as refusal:
        designed(carts(**short))
    least = float(re.search(r"about ([\d.]+)", str(refusal.value))[1])
    assert judged("relay", designed(carts(**short, goal={"max_error": least}))).reached


def test_a_sensor_that_cannot_see_a_lasting_mode_is_refused():
    with pytest.raises(InputError, match="cannot see the mode at 0"):
        parse_scenario(carts(plant={"C": [0, 1]}, world={"sensor_noise": 0}))
