"""et-fleet from Python, with no ROS: scenario → design → trace. See docs/python.md."""

from et_core.errors import InputError, RunError
from et_design.designer import design
from et_design.parameter_file import write_parameters
from et_design.result import Design
from et_fleet.inputs import make_scenario
from et_fleet.results import compare, write_report, write_scenario
from et_fleet.variation import vary
from et_scenario import load_scenario
from et_scenario.model import Scenario
from et_sim.simulator import simulate, simulate_many
from et_sim.trace import Trace

__all__ = [
    "Design",
    "InputError",
    "RunError",
    "Scenario",
    "Trace",
    "compare",
    "design",
    "load_scenario",
    "make_scenario",
    "simulate",
    "simulate_many",
    "vary",
    "write_parameters",
    "write_report",
    "write_scenario",
]
