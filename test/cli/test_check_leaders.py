"""`check` tries leaders that a design was not tuned on, and says which."""

from dataclasses import replace

import pytest

from et_design.gentle_trials import gentle_trial_warnings
from et_fleet import check, simulate
from et_fleet.checking.trials import replayed
from et_scenario import parse_scenario
from et_scenario.model import Goal
from support.driven import THREE_CARTS, carts, tuned_carts, weaving
from support.scenarios import changed, designed

#: A controller that keeps 0.1 m behind a leader that is gentle at its limit.
FULL_THEN_BRAKE = {
    **THREE_CARTS,
    "controller": {
        **{"law": "relay", "period": 0.02, "max_input": 3, "heartbeat": 1, "copies": 1},
        **{"Q": [[1, 0], [0, 0.0487223]], "R": 0.00104249, "drift": 0.0658},
        **{"look_ahead": 0.485, "estimator_rate": 11.5},
    },
    "world": {"leader_max_input": 1, "actuator_lag": 0.1, "sensor_noise": 0.002, "delay": 0.02},
    "simulation": {"duration": 12, "initial_states": [[0, 0], [-2, 0], [-4, 0], [-6, 0]]},
}


def given(mapping, max_error):
    """The design of a full controller, with a goal that it was not tried against."""
    design = designed(mapping)
    return replace(design, scenario=replace(design.scenario, goal=Goal(max_error=max_error)))


@pytest.mark.slow
def test_it_fails_a_design_that_cannot_follow_full_ahead_and_then_full_brake():
    table = [[0, 0], [2, 0], [2.02, 1], [4, 1], [4.02, -1], [6, -1], [6.02, 0]]
    braking = simulate(designed(changed(FULL_THEN_BRAKE, simulation={"leader_input": table})))
    verdict = check(given(FULL_THEN_BRAKE, 0.1), trials=20)
    assert verdict.failures > 10 and verdict.worst_error >= braking.worst_error > 0.1


def test_it_varies_a_recording_says_how_and_a_seed_replays_the_trial():
    simulation = {"leader_trace": weaving(30), "duration": 14}
    design = given(tuned_carts(world={"leader_max_input": 5}, simulation=simulation), 0.3)
    verdict = check(design, trials=12)
    assert verdict.varied == ["noise", "the recording"]
    assert verdict.to_json()["scope"] == (
        "The failure rate is for runs behind the first 14 s of one recording, mirrored, played at "
        "0.9 to 1.1 times its speed and started at a random point. Each trial draws new random "
        "values for noise. Not varied: its manoeuvres (which use 51% of leader_max_input) and "
        "anything else in the scenario."
    )
    again = [simulate(replayed(design, run.seed)) for run in verdict.runs[:4]]
    assert [each.worst_error for each in again] == pytest.approx(
        [run.max_error for run in verdict.runs[:4]]
    )
    assert len({round(each.states[-1, 0, 0], 3) for each in again}) >= 3


def test_there_is_no_rate_where_nothing_is_drawn():
    table = {"leader_input": [[0, 0], [1, 0.2]], "duration": 2}
    mapping = changed(FULL_THEN_BRAKE, world={"sensor_noise": None}, simulation=table)
    result = check(given(mapping, 0.1), trials=3).to_json()
    assert result["passed"] and result["failure_rate_bound"] is None
    assert result["scope"].startswith("Nothing is random")


def test_a_design_warns_of_a_recording_that_is_far_gentler_than_the_limit():
    gentle = changed(FULL_THEN_BRAKE, goal={"max_error": 1}, world={"leader_max_input": 2})
    gentle["simulation"] = {"leader_trace": weaving(4, size=0.2)}
    assert "uses only 21% of world.leader_max_input" in " ".join(designed(gentle).warnings)
    assert not [*gentle_trial_warnings(parse_scenario(carts(world={"leader_max_input": 3})))]
