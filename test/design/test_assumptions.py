"""Scenarios outside the certificate's model get no bound that is said to apply."""

import math
from dataclasses import dataclass, replace

import pytest

from et_design.certificate.assumptions import not_covered
from et_fleet import RunError, simulate, vary
from et_scenario.model import World
from support.scenarios import changed, designed, small

HEADING = {"A": [[0]], "B": [1], "angles": [0]}
RING = {"followers": 6, "edges": "ring", "directed": False, "pinned": [1]}
TRIGGER = {"mu": 0.01, "nu": 1e-3, "sigma": 2, "omega": 1e-3, "gamma": 1e-5}
GIVEN = {"period": 0.02, "Q": 4, "R": 1, "trigger": TRIGGER}
LINEAR = small(simulation={"dynamics": "linear"})


def withdrawn(mapping):
    """The design, and why it has no bound."""
    result = designed(mapping)
    assert result.delta_certified is None and result.delta is None
    assert not result.to_json()["certificate_applies"]
    return result, result.warnings[-1]


@pytest.mark.parametrize("law", ["theorem1", "relay"])
def test_places_more_than_half_a_turn_apart_are_reached(law):
    graph = {"followers": 2, "edges": "path", "pinned": [1], "offsets": {1: [2], 2: [-3.5]}}
    controller = {**GIVEN, "law": law}
    result = designed({"plant": HEADING, "graph": graph, "controller": controller})
    assert result.certificate_applies and simulate(result).final_error <= result.delta_certified


def test_headings_wound_round_a_ring_are_told_from_which_starts_the_bound_holds():
    starts = [[0], *([math.tau * k / 6] for k in range(6))]
    near = designed({"plant": HEADING, "graph": RING, "controller": GIVEN})
    wound = designed(
        {"plant": HEADING, "graph": RING, "controller": GIVEN}
        | {"simulation": {"initial_states": starts, "duration": 5}}
    )
    assert simulate(wound).final_error > 1 > wound.delta_certified
    assert not wound.certificate_applies and "quarter turn" in wound.warnings[-1]
    assert near.certificate_applies and not vary(near, initial_states=starts).certificate_applies


def test_a_start_that_is_near_but_spinning_is_not_covered():
    starts = {"initial_states": [[0, 0], [0, 60], [0, 0], [0, 0]]}
    result = designed(changed(LINEAR, plant={"angles": [0]}, simulation=starts))
    assert "quarter turn" in result.not_covered[0]


def test_an_unstable_plant_that_reads_no_sensor_designs_with_no_bound():
    upright = changed(LINEAR, plant={"A": [[0, 1], [9.8, 0]]}, controller={"feedback": "model"})
    assert "grows at 3.13" in withdrawn(changed(upright, goal={"tracking_error": 1}))[1]


def test_a_predictor_that_is_not_the_plant_has_no_bound():
    assert "predictor" in withdrawn(changed(LINEAR, controller={"predictor": "pendulum"}))[1]
    assert designed(small(controller={"predictor": "pendulum"})).not_covered == ("nonlinearity",)


def test_a_limit_below_the_disturbance_is_named():
    weak = changed(LINEAR, controller={"max_input": 0.05}, world={"disturbance": 0.5})
    assert "below world.disturbance" in withdrawn(weak)[1]


def test_a_delay_is_called_unstable_where_the_run_diverges_and_only_there():
    carts = {
        "plant": {"A": [[0, 1], [0, 0]], "B": [0, 1]},
        "controller": {**GIVEN, "period": 0.01},
    }
    carts |= {"graph": {**RING, "followers": 4}, "simulation": {"duration": 8}}
    result, why = withdrawn(changed(carts, world={"delay": 0.3}))
    assert "makes the loop unstable" in why
    try:
        assert simulate(result).final_error > 1e3
    except RunError as error:
        assert "without bound" in str(error)
    chain = {"edges": "path", "directed": True}
    for harmless in ({"world": {"delay": 0.02}}, {"world": {"delay": 0.3}, "graph": chain}):
        result = designed(changed(carts, **harmless))
        assert result.not_covered == ("delay",) and result.delta_certified is not None
        assert simulate(result).final_error < 0.01


def test_a_timeout_must_let_news_cross_the_graph():
    timing = {"heartbeat": 0.5, "leader_timeout": 1.0}
    assert "1.5 s old" in withdrawn(changed(LINEAR, controller=timing))[1]
    for enough in ({"leader_timeout": 1.5}, {"law": "relay"}):
        assert designed(changed(LINEAR, controller=timing | enough)).certificate_applies


def test_only_what_the_scenario_has_is_listed():
    assert designed(LINEAR).not_covered == ()
    assert designed(LINEAR).assumes[0] == "robots tick at the same instants"
    world = {"loss": 0.1, "actuator_lag": 0.05, "disturbance": 0.01}
    result = designed(changed(LINEAR, world=world, controller={"max_input": 5}))
    assert result.not_covered == ("loss", "saturation", "actuator lag")
    assert "the disturbance is constant between ticks" in result.assumes


def test_a_key_that_the_certificate_has_never_heard_of_is_not_covered():
    @dataclass(frozen=True, eq=False, kw_only=True)
    class Windy(World):
        wind: float = 0.0

    result = designed(LINEAR)
    for wind, expected in ((0.0, ()), (3.0, ("world.wind",))):
        scenario = replace(result.scenario, world=Windy(wind=wind))
        assert not_covered(replace(result, scenario=scenario)) == expected


@pytest.mark.parametrize("fault", ["delay", "loss"])
def test_a_variant_that_adds_a_fault_loses_its_bounds(fault):
    result = designed(LINEAR)
    varied = vary(result, **{fault: 0.1})
    assert varied.delta_certified is None and varied.not_covered == (fault,)
    assert vary(result, **{fault: 0}).certificate_applies
