"""Design from a goal."""

import re
from dataclasses import replace

import numpy as np
import pytest
from design_cases import errors_under_attack, example, random_scenario

from et_core.errors import InputError
from et_design.designer import design
from et_scenario import dump_scenario
from et_sim.simulator import simulate

LAWS = ("theorem1", "relay", "theorem1", "periodic", "theorem2")


def pendulums(goal, **sections):
    return example("paper-1", controller=None, goal={"tracking_error": goal}, **sections)


@pytest.mark.slow
def test_the_minimal_scenario_meets_its_goal_and_is_the_same_each_time():
    result = design(example("minimal"))
    assert simulate(result).final_error < result.delta_certified <= 1e-3
    assert result.fleet.shared.period >= 0.005
    assert result.warnings == ()
    assert design(example("minimal")).to_json() == result.to_json()


def test_a_periodic_law_gets_an_interval_of_many_whole_periods():
    result = design(example("minimal", controller={"law": "periodic", "period": 0.007}))
    periods = result.fleet.leader.interval / 0.007
    assert result.fleet.shared.period == 0.007 and periods == pytest.approx(round(periods))
    assert periods > 5 and simulate(result).final_error < 1e-3


def test_the_designed_controller_written_out_in_full_gives_the_same_design():
    result = design(example("minimal", controller={"period": 0.05}))
    spelled_out = replace(result.scenario, controller=result.controller, goal=None)
    assert "gamma" in dump_scenario(spelled_out)
    again = design(spelled_out).to_json()
    assert {**again, "warnings": []} == result.to_json()


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_a_random_fleet_meets_its_goal_and_keeps_within_both_bounds(seed):
    world = {"sensor_noise": 1e-5, "disturbance": 1e-4} if seed % 2 else {}
    goal = {"tracking_error": 0.01}
    result = design(random_scenario(seed, LAWS[seed % 5], goal=goal, world=world))
    final = simulate(result).final_error
    assert max(final, result.delta_certified) <= 0.01
    if result.fleet.shared.law != "periodic":  # Its bound may be 0, which is reached only in time.
        assert final <= result.delta_certified
    if result.delta is not None and not world:
        assert final <= result.delta
    if world:
        errors = errors_under_attack(result, 600 * result.fleet.shared.period)
        assert errors[400:].max() <= result.delta_certified


@pytest.mark.slow
def test_the_pendulums_need_fewer_messages_than_the_paper_for_a_like_transient():
    ours, paper = simulate(design(pendulums(0.0462))), simulate(design(example("paper-1")))
    assert ours.messages < 2240
    assert ours.integral_error <= 1.25 * paper.integral_error


@pytest.mark.slow
def test_under_noise_a_refusal_names_a_goal_that_is_met_with_few_messages():
    noisy = {"world": {"sensor_noise": 0.001}}
    with pytest.raises(InputError, match=r"limited by world\.sensor_noise") as refusal:
        design(pendulums(0.0462, **noisy))
    offered = float(re.search(r"can be certified is about (\S+),", str(refusal.value))[1])
    result = design(pendulums(offered, **noisy))
    trace = simulate(result)
    assert trace.final_error <= result.delta_certified <= offered
    assert trace.messages < 4000
    assert result.warnings == ()


@pytest.mark.parametrize(
    "given",
    [
        {"period": 0.025, "Q": [[5, 0], [0, 1]], "drift": 1e-4, "trigger": {"gamma": 1e-3}},
        {"R": [[2]], "theta": [1, 1, 2, 2], "heartbeat": 0.5, "trigger": {"mu": [0.01] * 4}},
        {"law": "periodic", "interval": 0.15},
    ],
)
def test_what_is_given_is_kept(given):
    result = design(example("minimal", controller=given))
    expected = {**given, **given.get("trigger", {})}
    expected.pop("trigger", None)
    assert {key: result.to_json()[key] for key in expected} == expected
    assert result.delta_certified <= 1e-3


def test_a_settling_time_is_met():
    trace = simulate(design(example("minimal", goal={"settling_time": 1.0})))
    assert trace.errors[0] > 1e-3 >= trace.errors[trace.error_times >= 1.0].max()


@pytest.mark.slow
def test_an_input_limit_is_not_reached_where_a_gentle_gain_will_do():
    trace = simulate(design(example("minimal", controller={"max_input": 0.6})))
    assert trace.final_error <= 1e-3
    assert (
        np.abs(trace.inputs).max() < 0.6 < np.abs(simulate(design(example("minimal"))).inputs).max()
    )


def test_the_papers_own_steps_meet_the_goal_with_its_bound():
    result = design(example("minimal", controller={"period": 0.02}), by_paper=True)
    assert 0.9e-3 < result.delta <= 1e-3
    assert 0 < max(result.to_json()["sigma"]) < result.rho


def test_a_driven_leader_is_said_to_be_outside_the_goal():
    driven = {"leader_input": [[0, 0], [5, 0.1]]}
    result = design(example("minimal", controller={"Q": 1, "R": 1}, simulation=driven))
    assert "a driven leader" in result.not_covered
    assert "simulation.leader_input" in result.warnings[0]


def test_a_mode_too_slow_for_the_duration_is_a_warning():
    plant = {"A": [[-0.01, 0], [0, 0]], "B": [[0], [1]]}
    result = design(example("minimal", plant=plant))
    assert "simulation.duration" in result.warnings[0]


@pytest.mark.parametrize(
    ("name", "sections", "complaint"),
    [
        ("paper-1", {"goal": {"tracking_error": 1e-6}}, "is about 5.6e-06, .*trigger.gamma"),
        ("demo", {"goal": {"tracking_error": 1e-4}}, "limited by controller.drift"),
        ("paper-1", {"goal": {"tracking_error": 1}, "world": {"disturbance": 1}}, "feedback"),
        (
            "minimal",
            {"controller": {"period": 0.05}, "world": {"disturbance": 1}},
            "limited by world.disturbance",
        ),
        (
            "minimal",
            {"goal": {"settling_time": 2}, "controller": {"max_input": 0.01, "Q": 1, "R": 1}},
            "settling_time.*max_input",
        ),
        (
            "minimal",
            {"plant": {"A": [[0, 1], [9.8, 0]]}, "controller": {"max_input": 0.01, "Q": 1, "R": 1}},
            "error grew.*max_input",
        ),
        (
            "minimal",
            {"plant": {"A": [[0, 1], [9.8, 0]]}, "controller": {"period": 1, "Q": 1}},
            "largest period that works",
        ),
    ],
)
def test_a_goal_that_cannot_be_met_is_refused_with_its_limit(name, sections, complaint):
    with pytest.raises(InputError, match=complaint):
        design(example(name, **sections))
