"""`goal.proof: statistical` for a `tracking_error`."""

import re

import pytest

from et_core.errors import InputError
from et_fleet import check
from support.scenarios import changed, designed, example

TRIED = {"proof": "statistical"}
PAIR = example(
    "minimal",
    graph={"followers": 2, "edges": "path", "pinned": [1]},
    goal=TRIED,
    simulation={"duration": 6},
)


@pytest.mark.slow
def test_the_papers_goal_is_met_under_noise_that_no_bound_bears():
    goal = {"tracking_error": 0.0462, **TRIED}
    result = designed(example("paper-1", controller=None, goal=goal, world={"sensor_noise": 0.001}))
    assert result.delta_certified > 0.0462 and "not proved" in result.evidence
    verdict = check(result, 300)
    assert verdict.passed and verdict.messages < 2240


@pytest.mark.slow
@pytest.mark.parametrize(
    "change",
    [
        {"world": {"model_error": 0.2}, "goal": {"tracking_error": 0.01}},
        {"world": {"sensor_noise": 0.003, "loss": 0.1}, "controller": {"law": "relay"}},
    ],
)
def test_a_design_holds_in_trials_that_it_has_not_met(change):
    assert check(designed(changed(PAIR, **change)), 100).passed


def test_a_design_by_the_bound_says_that_it_leaves_a_wrong_model_out():
    result = designed(changed(PAIR, goal={"proof": None}, world={"model_error": 0.2}))
    assert any("model_error" in each and "statistical" in each for each in result.warnings)
    assert not result.certificate_applies and not check(result, 20).passed


@pytest.mark.slow
def test_a_refusal_offers_a_goal_that_is_met():
    given = {"law": "relay", "period": 0.05}
    noisy = changed(PAIR, controller=given, world={"sensor_noise": 0.1})
    with pytest.raises(InputError, match=r"in trials.*world\.sensor_noise") as refusal:
        designed(noisy)
    offered = float(re.search(r"about (\S+),", str(refusal.value))[1])
    assert check(designed(changed(noisy, goal={"tracking_error": offered})), 100).passed
