"""et-fleet from Python, with no ROS: scenario → design → trace. See docs/python.md.

Each name is imported when it is first used, so that the command loads only what it needs.
"""

from importlib import import_module
from typing import TYPE_CHECKING

import et_core.moved  # noqa: F401

__version__ = "0.2.0"

_HOMES = {
    "Design": "et_design.result",
    "InputError": "et_core.errors",
    "RunError": "et_core.errors",
    "Scenario": "et_scenario.model",
    "Trace": "et_sim.trace",
    "Verdict": "et_fleet.checking.verdict",
    "check": "et_fleet.checking.trials",
    "compare": "et_fleet.results",
    "design": "et_design.designer",
    "load_design": "et_design.parameter_file",
    "load_scenario": "et_scenario",
    "make_scenario": "et_fleet.inputs",
    "simulate": "et_sim.simulator",
    "simulate_many": "et_sim.simulator",
    "vary": "et_fleet.variation",
    "write_parameters": "et_design.parameter_file",
    "write_report": "et_fleet.results",
    "write_scenario": "et_fleet.results",
}

if TYPE_CHECKING:
    from et_core.errors import InputError as InputError
    from et_core.errors import RunError as RunError
    from et_design.designer import design as design
    from et_design.parameter_file import load_design as load_design
    from et_design.parameter_file import write_parameters as write_parameters
    from et_design.result import Design as Design
    from et_fleet.checking.trials import check as check
    from et_fleet.checking.verdict import Verdict as Verdict
    from et_fleet.inputs import make_scenario as make_scenario
    from et_fleet.results import compare as compare
    from et_fleet.results import write_report as write_report
    from et_fleet.results import write_scenario as write_scenario
    from et_fleet.variation import vary as vary
    from et_scenario import load_scenario as load_scenario
    from et_scenario.model import Scenario as Scenario
    from et_sim.simulator import simulate as simulate
    from et_sim.simulator import simulate_many as simulate_many
    from et_sim.trace import Trace as Trace
else:
    __all__ = list(_HOMES)

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(_HOMES[name]), name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *_HOMES})
