"""Three fleets follow [public recordings](#the-recordings), with sensor noise, 0.1 s of actuator
lag and 20 ms of delay at each hop. The radio loses nothing. Each method of `et-fleet compare` gets
the same feed-forward and the same search, which finds few packets, but not always the fewest. The
10 Hz relay has a fixed rate and no safety margin to the goal, so it can send fewer packets than
the periodic relay. Counts are medians over ten seeds, and errors are the worst. Weak robots have
1.5 times the lag and 85% of the strength, and the design does not promise its goal for them. The
cost is the design's CPU time, in runs of `simulate`.
"""

import time
from dataclasses import replace
from functools import partial
from pathlib import Path

from benchmarks.recorded import NAMES, on_all_cores, reference
from docs.generate.blocks import table
from et_design.designer import design
from et_design.max_error.trials import weakened
from et_fleet.studies.comparison import DIVERGED, Entry
from et_fleet.studies.methods import BASELINES, judged, method
from et_scenario.model import Scenario
from et_sim.simulator import simulate


def measure(scenarios: Path) -> str:
    fleets = [reference(scenarios, name) for name in NAMES]
    first, *details = zip(*on_all_cores(_ours, fleets), strict=True)
    others = [on_all_cores(partial(_baseline, name), fleets) for name in BASELINES]
    labels = ["**et-fleet** (`relay`)", *BASELINES]
    labels += ["et-fleet's messages", "et-fleet on weak robots", "Cost of the design"]
    goals = [f"{name}, {fleet.max_error:g} m" for name, fleet in zip(NAMES, fleets, strict=True)]
    rows = zip(labels, [first, *others, *details], strict=True)
    return table(["Packets and worst error", *goals], [[label, *row] for label, row in rows])


def _baseline(name: str, scenario: Scenario) -> str:
    return _packets(method(name, scenario))


def _ours(scenario: Scenario) -> list[str]:
    start = time.process_time()
    designed, between = design(scenario), time.process_time()
    simulate(designed)
    cost = (between - start) / (time.process_time() - between)
    ours = judged("relay", designed)
    weak = judged("relay", replace(designed, scenario=weakened(designed.scenario)))
    return [
        _packets(ours),
        f"{ours.figures.messages:,.0f}",
        f"{weak.figures.worst_error:.2g} m",
        f"{cost:.1f} runs",
    ]


def _packets(entry: Entry) -> str:
    if (figures := entry.figures) == DIVERGED:
        return "diverges"
    text = f"{figures.packets:,.0f} at {figures.worst_error:.3f} m"
    return text if entry.reached else f"({text})"
