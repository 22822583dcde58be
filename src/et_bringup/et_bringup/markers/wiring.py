"""How a fleet that is being watched is really wired."""

from dataclasses import replace

from et_core.errors import InputError
from et_design.files import PathLike
from et_design.parameter_file import read_parameters
from et_design.scenario import load_scenario
from et_design.scenario.model import Scenario


def load_wired(scenario_file: PathLike, parameter_file: PathLike | None) -> Scenario:
    """Read a scenario, with each robot's topics and sensor as its node's parameters have them."""
    scenario = load_scenario(scenario_file)
    if not parameter_file:
        return scenario
    nodes = read_parameters(parameter_file)
    for name in scenario.names:
        if name not in nodes or nodes[name].shared.B.shape != scenario.plant.B.shape:
            raise InputError(
                f"{parameter_file} has no parameters for the robot {name} of {scenario_file}; "
                "give the parameter file that was designed from this scenario"
            )
    return replace(scenario, interfaces={name: nodes[name].interface for name in scenario.names})
