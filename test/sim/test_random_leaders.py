"""Random leaders do what people do, and stay within what their robots can."""

from itertools import groupby

import numpy as np
import pytest

from et_scenario import parse_scenario
from et_sim.made_leaders import made_traces
from et_sim.trials import reseeded

PERIOD = 0.02
CART = [[0, 1], [0, 0]], [[0], [1]]
WHEELED = [[0, 0], [0, 0]], [[1, 0], [0, 1]]
UPRIGHT = [[0, 1], [9.8, 0]], [[0], [1]]
CART_POLE = [[0, 1, 0, 0], [0, 0, -1, 0], [0, 0, 0, 1], [0, 0, 21, 0]], [[0], [1], [0], [-2]]


def leaders(plant, limit, duration=60, seeds=4):
    """Return each leader's trace, and its inputs at five times in every period."""
    A, B = map(np.array, plant)
    scenario = parse_scenario(
        {
            "plant": {"A": plant[0], "B": plant[1]},
            "graph": {"followers": 1, "edges": [], "pinned": [1]},
            "goal": {"max_error": 1},
            "world": {"leader_max_input": limit},
            "simulation": {"duration": duration},
        }
    )
    for trace in made_traces([reseeded(scenario, seed) for seed in range(seeds)], PERIOD):
        states, rates = trace.at(np.arange(0.1, duration / PERIOD, 0.2) * PERIOD)
        yield trace, (rates - states @ A.T) @ np.linalg.pinv(B).T


@pytest.mark.parametrize(("plant", "limit"), [(CART, [2]), (WHEELED, [0.3, 0.1])])
def test_each_steps_reverses_and_stops_dead_at_its_limit(plant, limit):
    for _, inputs in leaders(plant, limit):
        parts = (inputs / limit).round(3)
        assert np.abs(parts).max() < 1.03
        for part in parts.T:
            jumps = set(zip(np.abs(part[:-1]), np.abs(np.diff(part)), strict=True))
            assert {(0, 1), (1, 1), (1, 2)} <= jumps


def test_reversals_come_both_quickly_and_after_seconds():
    pushes = [
        len([*run]) * PERIOD / 5
        for _, inputs in leaders(CART, 1, duration=120)
        for level, run in groupby(inputs[:, 0].round(6))
        if level == 1
    ]
    counts, _ = np.histogram(pushes, [0.2, 0.35, 0.6, 1, 2, 3, 4.05])
    assert counts.min() >= 2 and max(pushes) < 4.05


def test_speeds_stay_bounded_and_a_longer_run_begins_alike():
    for (long, _), (short, _) in zip(leaders(CART, 1, 300), leaders(CART, 1, 20), strict=True):
        assert np.abs(long.states[:, 1]).max() < 4.5
        assert np.allclose(long.at(short.times)[0], short.states)


@pytest.mark.parametrize(("plant", "angle"), [(UPRIGHT, 0), (CART_POLE, 2)])
def test_an_unstable_leader_stays_upright_and_uses_much_of_its_limit(plant, angle):
    for trace, inputs in leaders(plant, 2):
        assert np.abs(trace.states[:, angle]).max() < 0.2
        assert 1 < np.abs(inputs).max() < 2.1
