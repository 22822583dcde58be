"""Each fleet of [Recorded leaders](#recorded-leaders-driven) is designed with
`world.model_error: 0.1`. `et-fleet check` then runs 300 trials, each on a varied recording.
Messages are the median. The cost is the CPU time of all the trials, in runs of `simulate`.
Where the design refuses the goal, the figures are those of its closest try.
"""

import os
from pathlib import Path

from benchmarks.recorded import NAMES, reference
from docs.generate.blocks import table
from et_design.closest import closest_design
from et_fleet import Scenario, check, simulate


def measure(scenarios: Path) -> str:
    head = ["Fleet", "Goal (m)", "Misses", "Worst error (m)", "Messages", "Cost"]
    fleets = {name: reference(scenarios, name, model_error=0.1) for name in NAMES}
    return table(head, [[name, *_cells(fleet)] for name, fleet in fleets.items()])


def _cpu() -> float:
    """Seconds used by this process, and by its workers that have ended."""
    return sum(os.times()[:4])


def _cells(scenario: Scenario) -> list[str]:
    (designed, refusal), start = closest_design(scenario), _cpu()
    simulate(designed)
    between = _cpu()
    verdict = check(designed)
    return [
        f"{scenario.max_error:g}" + ", refused" * bool(refusal),
        f"{verdict.failures} of {verdict.trials}",
        f"{verdict.worst_error:.3g}",
        f"{verdict.messages:,}",
        f"{(_cpu() - between) / (between - start):.0f} runs",
    ]
