"""The fleets of [`driven`](#recorded-leaders-driven) under `relay`, designed for each row and run
behind their recorded leaders from ten seeds. With no trace the design knows only
`leader_max_input`. Messages count every copy, and not DDS's own resends. Brackets mark a miss, and
where the design refuses the goal they hold its closest try. No message gets through a burst, and
the longest last several times their mean.
"""

from dataclasses import replace
from pathlib import Path

from benchmarks.recorded import NAMES, cell, on_all_cores, reference
from docs.generate.blocks import table
from et_design.designer import design
from et_design.refusal import Unmet
from et_fleet.studies.methods import judged, method

_ROWS = {
    "10% loss": {"loss": 0.1},
    "10% loss, in bursts of 0.1 s": {"loss": 0.1, "loss_burst": 0.1},
    "designed with no trace": {},
}


def measure(scenarios: Path) -> str:
    cells = iter(on_all_cores(_cell, [(scenarios, name, row) for row in _ROWS for name in NAMES]))
    return table(["Messages", *NAMES], [[row, *(next(cells) for _ in NAMES)] for row in _ROWS])


def _cell(job: tuple[Path, str, str]) -> str:
    folder, name, row = job
    scenario = reference(folder, name, **_ROWS[row])
    if _ROWS[row]:
        outcome = method("relay", scenario)
        return f"{cell(outcome)}, copies {outcome.setting['copies']}"
    blind = replace(scenario, simulation=replace(scenario.simulation, leader_trace=None))
    try:
        return cell(judged("relay", replace(design(blind), scenario=scenario)))
    except Unmet as refusal:
        return "refused: " + str(refusal).partition("; ")[2]
