"""Gains and limits are held one a row, so unlike fleets and robots are stepped together."""

from dataclasses import replace

import pytest

import et_fleet
from et_sim.batch import batch_key
from support.driven import tuned_carts
from support.formations import convoy, tuned
from support.scenarios import changed, designed, small

SHORT_CONVOY = tuned(convoy(2, simulation={"duration": 8}))


@pytest.mark.parametrize(
    ("fleet", "changes"),
    [
        (tuned_carts(), {"controller": {"R": 0.2, "look_ahead": 1, "estimator_rate": 3}}),
        (tuned_carts(), {"controller": {"max_input": 1}, "world": {"actuator_lag": 0.3}}),
        (SHORT_CONVOY, {"controller": {"R": 0.3, "max_speed": 0.4, "max_turn_rate": 1}}),
        (small(simulation={"duration": 0.5}), {"controller": {"Q": [[20, 0], [0, 1]]}}),
    ],
)
def test_a_batch_of_unlike_fleets_gives_each_the_result_that_it_has_alone(fleet, changes):
    designs = [designed(fleet), designed(changed(fleet, **changes))]
    assert batch_key(designs[0]) == batch_key(designs[1])
    alone, together = map(et_fleet.simulate, designs), et_fleet.simulate_many(designs)
    assert together[0].integral_error != pytest.approx(together[1].integral_error, rel=1e-3)
    for one, other in zip(alone, together, strict=True):
        assert one.messages == other.messages
        assert one.states == pytest.approx(other.states, abs=1e-7)


def test_one_robot_of_a_fleet_can_have_limits_of_its_own():
    design = designed(tuned_carts())
    first, second = design.fleet.followers
    weak = replace(design.fleet.shared, max_input=design.fleet.shared.max_input / 6)
    fleet = replace(design.fleet, followers=(first, replace(second, own=weak)))
    trace = et_fleet.simulate(replace(design, fleet=fleet))
    assert abs(trace.inputs[:, 1]).max() == 1 < abs(trace.inputs[:, 0]).max()
    assert fleet.shared.of(fleet.followers[1]).fingerprint == fleet.shared.fingerprint
