"""`robot.qos.profile` is kept if it is given, and is the design's to choose if it is left out."""

import pytest
import yaml

from et_core.broadcasts import REPAIR_PERIOD
from et_core.parameters import NodeConfig, from_parameters, to_parameters
from et_scenario import dump_scenario, parse_scenario
from support.scenarios import designed, small


def choice(scenario):
    (profile,) = {each.qos.profile for each in scenario.interfaces.values()}
    return profile, scenario.repair_period, scenario.chooses_qos


@pytest.mark.parametrize(
    ("qos", "world", "expected"),
    [
        ({}, {}, ("best_effort", 0, True)),
        ({"depth": 3}, {}, ("best_effort", 0, True)),
        ({}, {"repair": 0}, ("best_effort", 0, False)),
        ({}, {"repair": 0.2}, ("dual", 0.2, False)),
        ({"profile": "best_effort"}, {}, ("best_effort", 0, False)),
        ({"profile": "dual"}, {}, ("dual", REPAIR_PERIOD, False)),
        ({"profile": "reliable"}, {"repair": 0}, ("reliable", 0, False)),
    ],
)
def test_the_profile_and_the_repair_period_agree_and_are_saved(qos, world, expected):
    scenario = parse_scenario(small(robot={"qos": qos}, world={"leader_max_input": 1, **world}))
    assert choice(scenario) == expected
    assert choice(parse_scenario(yaml.safe_load(dump_scenario(scenario)))) == expected


def test_a_design_can_take_another_profile():
    scenario = parse_scenario(small(world={"leader_max_input": 1})).with_qos("dual")
    assert choice(scenario) == ("dual", REPAIR_PERIOD, False)


def test_a_parameter_file_names_the_profile_and_one_that_lacks_it_stays_dual():
    design = designed(small())
    leader = design.fleet.leader
    values = to_parameters(
        NodeConfig(design.fleet.shared, leader, design.scenario.interfaces[leader.name])
    )
    assert values.pop("qos.profile") == "best_effort"
    assert from_parameters(values).interface.qos.profile == "dual"
