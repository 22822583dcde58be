"""Importing this keeps the import paths and `python -m` targets of earlier releases working.

Each use of an old path gives a `DeprecationWarning` that names the new one.
"""

import sys
import warnings
from importlib import import_module
from importlib.abc import InspectLoader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from importlib.util import find_spec
from types import ModuleType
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
    "et_design.search.ladder": "et_design.search.candidates",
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
    "et_sim.gazebo.modern.wheeled": "et_sim.gazebo.modern.mobile",
    "et_sim.gazebo.rigs.wheeled": "et_sim.gazebo.rigs.mobile",
}
#: For a module as it is now called: names that it no longer has, and what they are now.
#: That is another name in the same module, or `module:name`.
NAMES = {
    "et_core.formation.barrier": {"Announcer": "et_core.formation.sightings:Announcer"},
    "et_design.design_warnings": {"cautions": "design_warnings"},
    "et_design.designer": {"built": "et_design.build:built"},
    "et_design.formation.settings": {
        name: f"et_design.formation.room:{name}" for name in ("Room", "room_for", "with_room")
    },
    "et_design.parameter_file": {"read_parameters": "et_scenario.parameter_file:read_parameters"},
    "et_design.search.candidates": {"Rung": "Candidate", "ladder": "candidates"},
    "et_fleet.studies.methods": {
        "Methods": "et_fleet.studies.comparison:Comparison",
        "Outcome": "et_fleet.studies.comparison:Entry",
    },
    "et_report.design_summary": {"Sheet": "DesignSummary"},
    "et_report.run_warnings": {"doubts": "run_warnings"},
    "et_sim.gazebo.modern.mobile": {"WheeledPlant": "MobileRobotsPlant"},
    "et_sim.gazebo.rigs.mobile": {"WheeledRobots": "MobileRobots"},
    "et_sim.simulators": {"Simulator": "et_sim.backend:Backend"},
}

_WARNING = "{old} has moved: use {new}"
_FORWARD = """
import importlib, runpy, sys, warnings
warnings.warn({warning!r}, DeprecationWarning, stacklevel=1 if __name__ == "__main__" else 2)
if __name__ == "__main__":
    runpy.run_module({new!r}, run_name=__name__, alter_sys=True)
else:
    sys.modules[__name__] = importlib.import_module({new!r})
"""


class _Forwarder(MetaPathFinder, InspectLoader):
    def find_spec(self, name: str, path: Any, target: Any = None) -> ModuleSpec | None:
        if (new := _present(name)) != name:
            return ModuleSpec(name, self) if find_spec(new) else None
        if name in NAMES and (spec := PathFinder.find_spec(name, path)) and spec.origin:
            spec.loader = _LoaderOfOldNames(name, spec.origin)
            return spec
        return None

    def get_source(self, name: str) -> str:
        new = _present(name)
        return _FORWARD.format(new=new, warning=_WARNING.format(old=name, new=new))


class _LoaderOfOldNames(SourceFileLoader):
    """Loads a module as usual, and lets it answer to the old names in `NAMES`."""

    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        here = module.__name__

        def look_up(old: str) -> Any:
            if old not in NAMES[here]:
                raise AttributeError(f"module {here!r} has no attribute {old!r}")
            home, _, name = NAMES[here][old].rpartition(":")
            warning = _WARNING.format(old=f"{here}.{old}", new=f"{home or here}.{name}")
            warnings.warn(warning, DeprecationWarning, stacklevel=2)
            return getattr(import_module(home or here), name)

        vars(module)["__getattr__"] = look_up


def _present(name: str) -> str:
    for old, new in MODULES.items():
        if f"{name}.".startswith(f"{old}."):
            name = new + name.removeprefix(old)
    return name


sys.meta_path.insert(0, _Forwarder())
