"""What the design hands to the robots besides the gain."""

import pytest
from design_cases import example

from et_core.errors import InputError
from et_design.designer import design

SWUNG_ASIDE = {"offsets": {2: [0.1, 0]}}


def test_an_offset_gets_the_input_that_holds_it_and_listeners_know_of_it():
    fleet = design(example("demo", graph=SWUNG_ASIDE)).fleet
    assert fleet.followers[1].feedforward == pytest.approx([-0.98])
    assert fleet.followers[2].neighbour_offsets.tolist() == [[0.1, 0]]
    assert fleet.followers[0].feedforward is None


def test_an_offset_past_the_input_limit_is_refused():
    with pytest.raises(InputError, match=r"follower_2.*max_input"):
        design(example("demo", graph=SWUNG_ASIDE, controller={"max_input": 0.5}))


def test_timeouts_follow_the_heartbeat_the_delay_and_the_depth():
    shared = design(example("field")).fleet.shared
    assert shared.neighbour_timeout == pytest.approx(5.5 + 0.02)
    assert shared.leader_timeout == pytest.approx(5.5 + 2 * 7 * 1.02)
    silent = design(example("paper-1")).fleet.shared
    assert (silent.neighbour_timeout, silent.leader_timeout) == (None, None)


@pytest.mark.parametrize(
    ("controller", "drifts", "interval"),
    [
        ({}, (0.001, 0.001), None),
        ({"feedback": "model"}, (None, None), None),
        ({"law": "periodic"}, (None, None), 0.005),
        ({"law": "periodic", "interval": 0.02}, (None, None), 0.02),
        ({"law": "relay"}, (0.001, None), None),
        ({"law": "relay", "interval": 0.5}, (None, None), 0.5),
    ],
)
def test_each_law_gets_the_drift_and_interval_that_it_uses(controller, drifts, interval):
    fleet = design(example("demo", controller=controller)).fleet
    assert (fleet.leader.drift, fleet.followers[0].drift) == drifts
    assert {robot.interval for robot in fleet.robots} == {interval}


def test_a_designed_drift_clears_the_noise_and_thresholds_under_it_are_a_warning():
    result = design(example("demo", controller={"drift": None}, world={"sensor_noise": 0.001}))
    assert result.fleet.leader.drift >= 2 * 2**0.5 * 0.001
    assert any("trigger.gamma" in warning for warning in result.warnings)
