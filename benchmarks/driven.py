"""Each method of `et-fleet compare` is [designed by the same search](driven.md#comparing-methods).
Messages are medians over ten seeds, each error is the worst over them, and brackets mark a miss.
Weak robots have 1.5 times the lag and 85% of the strength, also over ten seeds. The design's cost
is its CPU time over that of one `simulate` of the result. All three fleets have 0.1 s of actuator
lag and 20 ms of delay at each hop. The leaders are public recordings: a simulated TurtleBot under
Nav2, from the test data of [evo](https://github.com/MichaelGrupp/evo), 97 s, with two chains of
three followers; flight V1_02 of the EuRoC MAV data set (Burri et al., 2016), 84 s, with two chains
of four that measure only their position; and the US EPA's US06 driving schedule, 600 s, with a
chain of eight.
"""

import time
from dataclasses import replace
from pathlib import Path

from benchmarks.recorded import NAMES, cell, on_all_cores, reference
from docs.generate.blocks import table
from et_design.designer import design
from et_design.max_error.trials import weakened
from et_fleet.studies.methods import BASELINES, judged, method
from et_scenario.model import Scenario
from et_sim.simulator import simulate

_METHODS = ("relay", *BASELINES, "theorem1")


def measure(scenarios: Path) -> str:
    fleets = [reference(scenarios, name) for name in NAMES]
    cells = on_all_cores(_cells, [(fleet, name) for name in _METHODS for fleet in fleets])
    columns = [
        [text for each in cells[k :: len(NAMES)] for text in each] for k in range(len(NAMES))
    ]
    labels = ["`relay`", "on weak robots", "the design's cost", *BASELINES, "`theorem1`"]
    goals = [f"{name}, {fleet.max_error:g} m" for name, fleet in zip(NAMES, fleets, strict=True)]
    return table(["Messages", *goals], zip(labels, *columns, strict=True))


def _cells(job: tuple[Scenario, str]) -> list[str]:
    scenario, name = job
    if name != "relay":
        return [cell(method(name, scenario))]
    start = time.process_time()
    designed, between = design(scenario), time.process_time()
    simulate(designed)
    cost = (between - start) / (time.process_time() - between)
    weak = judged(name, replace(designed, scenario=weakened(scenario)))
    return [cell(judged(name, designed)), f"{weak.figures.worst_error:.3g} m", f"{cost:.1f} runs"]
