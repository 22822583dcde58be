"""Each scenario is designed, and `et-fleet check` runs 300 trials on it. The recorded leaders'
fleets have `world.model_error: 0.1`; the paper's example has `sensor_noise: 0.001`, its goal of
0.0462 and `goal.proof: statistical`. The cost is the wall time of the whole command over that of
`et-fleet simulate`, and in brackets that of the trials alone over one run alone. Last, `drift` is
doubled in the finished design, which is checked on 50 trials.
"""

import time
from pathlib import Path

from benchmarks.recorded import NAMES, reference
from docs.generate.blocks import table
from et_fleet import Scenario, check, design, simulate, vary
from et_scenario import parse_scenario
from support.scenarios import example


def measure(scenarios: Path) -> str:
    goal = {"tracking_error": 0.0462, "proof": "statistical"}
    paper = example("paper-1", controller=None, goal=goal, world={"sensor_noise": 0.001})
    fleets = {name: reference(scenarios, name, model_error=0.1) for name in NAMES}
    fleets["The paper's"] = parse_scenario(paper)
    head = ["Fleet", "Misses", "Worst error", "Messages", "Cost", "Misses, `drift` doubled"]
    return table(head, [[name, *_cells(fleet)] for name, fleet in fleets.items()])


def _cells(scenario: Scenario) -> list[str]:
    start = time.perf_counter()
    designed, ready = design(scenario), time.perf_counter()
    simulate(designed)
    simulated = time.perf_counter()
    verdict, trials = check(designed), time.perf_counter() - simulated
    whole, alone = (ready - start + trials) / (simulated - start), trials / (simulated - ready)
    doubled = ""
    if scenario.max_error:
        doubled = f"{check(vary(designed, drift=2 * designed.controller.drift), 50).failures} of 50"
    return [
        f"{verdict.failures} of {verdict.trials}",
        f"{verdict.worst_error:.3g}",
        f"{verdict.messages:,}",
        f"{whole:.1f} ({alone:.1f})",
        doubled,
    ]
