"""Runs that must not pass for a success, and slow plants, which must be one."""

import pytest

from et_fleet import InputError, compare, simulate
from et_report.run_warnings import SWAMPED, run_warnings
from support.scenarios import changed, designed, small

OVEN = {
    "plant": {"A": [[-0.002]], "B": [[0.001]]},
    "graph": {"followers": 4, "edges": "path", "pinned": [1]},
    "goal": {"tracking_error": 0.1},
    "controller": {"period": 10},
    "simulation": {"duration": 2000, "initial_states": [[100], [0], [0], [0], [0]]},
}
UPRIGHT = small(plant={"A": [[0, 1], [9.8, 0]]}, simulation={"dynamics": "linear", "duration": 20})


def doubted(scenario):
    design = designed(scenario)
    return list(run_warnings(design, simulate(design)))


@pytest.mark.slow
@pytest.mark.parametrize("heartbeat", [None, 1])
@pytest.mark.parametrize("law", ["theorem1", "relay"])
def test_a_period_of_many_seconds_tracks(law, heartbeat):
    design = designed(changed(OVEN, controller={"law": law, "heartbeat": heartbeat}))
    trace = simulate(design)
    assert list(run_warnings(design, trace)) == [] and trace.inputs.any()
    assert heartbeat or trace.messages < 5 * 200 / 2


def test_a_timeout_within_one_period_is_refused():
    with pytest.raises(InputError, match="neighbour_timeout must be longer than the period"):
        designed(changed(OVEN, controller={"heartbeat": 1, "neighbour_timeout": 5}))


def test_followers_that_never_engage_or_keep_dropping_out_are_told_of():
    assert "3 of 3 followers never engaged" in doubted(small(world={"loss": 1}))[0]
    impatient = {"heartbeat": 0.1, "neighbour_timeout": 0.15}
    assert "engaged again" in doubted(small(controller=impatient, world={"loss": 0.3}))[0]


@pytest.mark.slow
def test_a_leader_that_falls_away_is_told_of_unless_it_starts_at_rest():
    assert SWAMPED in doubted(UPRIGHT)
    with pytest.raises(InputError, match="rounding hides"):
        compare(designed(UPRIGHT).scenario)
    assert doubted(changed(UPRIGHT, simulation={"initial_states": [[0, 0], *[[0.1, 0]] * 3]})) == []


def test_an_error_that_grows_is_not_put_down_to_a_short_run():
    start = [[0, 0], *[[0.1, 0]] * 3]
    weak = changed(UPRIGHT, controller={"max_input": 0.01}, simulation={"initial_states": start})
    assert "a longer run will not help" in doubted(weak)[-1]


@pytest.mark.slow
def test_a_bound_of_zero_is_passed_only_by_a_real_error():
    periodic = small(controller={"law": "periodic"}, simulation={"duration": 30})
    assert doubted(periodic) == []
    driven = changed(periodic, simulation={"leader_input": [[0, 1]]})
    assert "above the certified bound" in doubted(driven)[0]
