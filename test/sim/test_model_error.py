"""`world.model_error`: each follower has an A and a B of its own."""

import json

import numpy as np
import pytest

from et_fleet import simulate, vary
from et_fleet.checking.trials import replayed
from support.driven import tuned_carts
from support.processes import et_fleet
from support.scenarios import designed, small, written


@pytest.mark.parametrize("dynamics", ["linear", "pendulum"])
def test_each_followers_entries_differ_by_up_to_the_part_given(dynamics):
    """The entries are fitted to the motion, by the trapezoid rule."""
    simulation = {"dynamics": dynamics, "duration": 2}
    design = designed(small(world={"model_error": 0.2}, simulation=simulation))
    trace, parts = simulate(design), []
    inputs = np.concatenate([trace.leader_inputs[:, None], trace.inputs], axis=1)[:-1, :, 0]
    for (angle, speed), u in zip(trace.states.transpose(1, 2, 0), inputs.T, strict=True):
        pull = np.sin(angle) if dynamics == "pendulum" else angle
        moves = np.diff(angle) / 0.01, np.diff(speed) / 0.01
        causes = [(speed[1:] + speed[:-1]) / 2], [-9.8 * (pull[1:] + pull[:-1]) / 2, -u]
        fits = (
            np.linalg.lstsq(np.transpose(c), m, None) for c, m in zip(causes, moves, strict=True)
        )
        parts.append(np.concatenate([fit[0] for fit in fits]) - 1)
    leader, followers = parts[0][:2], np.array(parts[1:])
    assert np.abs(leader).max() < 1e-3
    assert 0.1 < np.abs(followers).max() <= 0.201
    assert np.diff(np.sort(followers.ravel())).min() > 1e-4


def test_a_filter_for_a_wrong_model_does_not_trust_a_measured_speed():
    aware, unaware = designed(tuned_carts(world={"model_error": 0.1})), designed(tuned_carts())
    errors = [simulate(each).worst_error for each in (aware, vary(unaware, model_error=0.1))]
    assert errors[0] < 0.8 * errors[1]


@pytest.mark.ros
def test_a_trial_over_ros_has_the_same_wrong_robots(tmp_path):
    mapping = small(world={"model_error": 0.2}, simulation={"duration": 1})
    done = et_fleet("run", written(mapping, tmp_path), "--seed", "7", "--json")
    trial = replayed(designed(mapping), 7)
    wrong, exact = simulate(trial), simulate(vary(trial, model_error=0))
    live = json.loads(done.stdout)["final_error"]
    assert live == pytest.approx(wrong.final_error) and live != pytest.approx(exact.final_error)
