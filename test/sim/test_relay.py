"""Law relay on the shipped examples, beside the paper's law."""

import pytest

from et_fleet import simulate, simulate_many, vary
from support.scenarios import designed, example


def on_twenty_seeds(**controller):
    design = designed(example("relay", controller=controller))
    return simulate_many([vary(design, seed=seed) for seed in range(1, 21)], samples=1)


@pytest.mark.slow
def test_it_is_closer_and_quieter_than_the_papers_law_on_the_papers_example():
    relay = {"law": "relay", "feedback": "sensor", "trigger": None}
    ours = simulate(designed(example("paper-1", controller=relay)))
    papers = simulate(designed(example("paper-1")))
    assert ours.final_error < papers.final_error
    assert ours.messages < papers.messages / 10


def test_the_relay_example_is_the_world_of_the_field_example():
    assert example("relay", controller=None) == example("field", controller=None)


@pytest.mark.slow
def test_the_pendulum_predictor_is_closer_and_quieter_than_the_linear_one_on_every_seed():
    pendulum, linear = on_twenty_seeds(), on_twenty_seeds(predictor="linear", drift=0.01)
    assert len({trace.final_error for trace in pendulum}) == 20
    assert max(each.final_error for each in pendulum) < min(each.final_error for each in linear)
    assert max(each.messages for each in pendulum) < min(each.messages for each in linear)
