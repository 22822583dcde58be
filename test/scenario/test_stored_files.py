"""Files of each released format still open whole. test/report has the same for recordings."""

from pathlib import Path

import yaml

from et_core.parameters import to_parameters
from et_scenario import load_scenario
from et_scenario.parameter_file import read_parameters

STORED = Path(__file__).with_name("stored")


def test_a_parameter_file_of_format_1():
    stored = yaml.safe_load((STORED / "parameters-1.yaml").read_text("utf-8"))
    read = read_parameters(STORED / "parameters-1.yaml")
    assert list(read) == ["leader", "port", "starboard"]
    for name, config in read.items():
        values = stored[f"/**/{name}"]["ros__parameters"]
        del values["format_version"]
        assert {key: to_parameters(config)[key] for key in values} == values


def test_a_scenario_of_format_1():
    scenario = load_scenario(STORED / "scenario-1.yaml")
    assert scenario.graph.neighbours == {"port": ("leader",), "starboard": ("port",)}
    assert scenario.graph.offsets.tolist() == [[-1, 1], [-1, -1]]
    assert scenario.controller.trigger.nu.tolist() == [1, 1]
    assert scenario.interfaces["port"].drive.origin.tolist() == [-1, 1, 0.5]
    assert [event.at for event in scenario.world.events] == [5]
