"""The fleets of [`driven`](#recorded-leaders-driven), designed for each row with 10% loss, and run
behind their recorded leaders from ten seeds. Bursts last 0.1 s on average. Packets are medians,
each error is the worst, and brackets mark a miss. Where the design refuses the goal, the figures
are those of its closest try. The periodic relay gets the same tuner and the same time gap.
"""

from dataclasses import replace
from pathlib import Path

from benchmarks.recorded import NAMES, on_all_cores, reference
from docs.generate.blocks import table
from et_design.values import started_off
from et_fleet.studies.methods import method

#: For each row: the method, the mean length of a burst, and the time gap.
_ROWS = {
    "`relay`, no bursts": ("relay", 0.0, None),
    "`relay`, bursts, `time_gap: 1`": ("relay", 0.1, 1.0),
    "periodic relay, bursts, `time_gap: 1`": ("periodic relay", 0.1, 1.0),
}


def measure(scenarios: Path) -> str:
    cells = iter(on_all_cores(_cell, [(scenarios, name, row) for row in _ROWS for name in NAMES]))
    return table(["Packets", *NAMES], [[row, *(next(cells) for _ in NAMES)] for row in _ROWS])


def _cell(job: tuple[Path, str, str]) -> str:
    folder, name, row = job
    law, burst, gap = _ROWS[row]
    scenario = reference(folder, name, loss=0.1, loss_burst=burst)
    scenario = started_off(replace(scenario, graph=replace(scenario.graph, time_gap=gap)), 0)
    entry = method(law, scenario)
    text = f"{entry.figures.packets:,.0f} at {entry.figures.worst_error:.3g} m"
    return f"{text if entry.reached else f'({text})'}, copies {entry.setting['copies']}"
