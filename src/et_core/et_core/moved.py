"""Importing this keeps the import paths and `python -m` targets of earlier releases working."""

import sys
from importlib.abc import InspectLoader, MetaPathFinder
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from typing import Any

#: A module or a package, and where it is now. Several moves may apply, in this order.
MODULES = {
    "et_bringup.__main__": "et_fleet.__main__",
    "et_bringup.cli": "et_fleet.cli",
    "et_bringup.commands": "et_fleet.commands",
    "et_bringup.doubts": "et_report.run_warnings",
    "et_bringup.markers": "et_report.markers",
    "et_bringup.output": "et_fleet.output",
    "et_bringup.recording.reader": "et_fleet.recordings",
    "et_bringup.recording": "et_report.recording",
    "et_bringup.report": "et_report",
    "et_bringup.studies": "et_fleet.studies",
    "et_design.cautions": "et_design.design_warnings",
    "et_design.certificate.outcome": "et_design.certificate.bound",
    "et_design.draft": "et_design.values",
    "et_design.files": "et_scenario.files",
    "et_design.scenario": "et_scenario",
    "et_design.search.chooser": "et_design.search.ranking",
    "et_design.search.ladder": "et_design.search.candidates",
    "et_design.search.rehearsal": "et_design.search.linear_run",
    "et_design.search.task": "et_design.search.values",
    "et_fleet.outputs": "et_fleet.results",
    "et_report.facts": "et_report.cards",
    "et_report.markers.wiring": "et_scenario.parameter_file",
    "et_report.page": "et_report.run_page",
    "et_report.recording.bag": "et_scenario.bag",
    "et_report.sheet": "et_report.design_summary",
    "et_report.shell": "et_report.html_page",
    "et_sim.chance": "et_sim.seeded_noise",
    "et_sim.gazebo.classic.cache": "et_sim.gazebo.cache",
    "et_sim.gazebo.classic.job": "et_sim.gazebo.job",
    "et_sim.gazebo.classic.warden": "et_sim.gazebo.isolation",
    "et_sim.gazebo.export": "et_bringup.gazebo_files",
}
#: For a module as it is now called, the earlier names of what it holds.
NAMES = {
    "et_design.design_warnings": {"cautions": "design_warnings"},
    "et_design.search.candidates": {"Rung": "Candidate", "ladder": "candidates"},
    "et_design.search.linear_run": {"Rehearsal": "LinearRun", "rehearse": "run_linear"},
    "et_report.design_summary": {"Sheet": "DesignSummary"},
    "et_report.run_warnings": {"doubts": "run_warnings"},
}

_FORWARD = """
import importlib, runpy, sys
if __name__ == "__main__":
    runpy.run_module({new!r}, run_name=__name__, alter_sys=True)
else:
    module = sys.modules[__name__] = importlib.import_module({new!r})
    vars(module).update({{old: getattr(module, name) for old, name in {names!r}.items()}})
"""


class _Forwarder(MetaPathFinder, InspectLoader):
    def find_spec(self, name: str, path: Any, target: Any = None) -> ModuleSpec | None:
        new = _present(name)
        return ModuleSpec(name, self) if new != name and find_spec(new) else None

    def get_source(self, name: str) -> str:
        return _FORWARD.format(new=_present(name), names=NAMES.get(_present(name), {}))


def _present(name: str) -> str:
    for old, new in MODULES.items():
        if f"{name}.".startswith(f"{old}."):
            name = new + name.removeprefix(old)
    return name


sys.meta_path.insert(0, _Forwarder())
