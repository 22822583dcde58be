"""Each example that has a random leader is designed, and then follows square waves at its leader's
limit for 17 s: two runs for each of nine half-periods from 0.3 to 4 s. A leader that has a limit on
its speed follows a joystick instead, as fast as it may. On wheels that goes from full speed to a
stop in one run, and from full left to full right in the other. Packets are the mean over those
runs, and over ten random leaders. Brackets mark a miss.
"""

from importlib.resources import files

import numpy as np

from benchmarks.recorded import on_all_cores
from docs.generate.blocks import table
from et_bringup.resources import examples_dir
from et_fleet import design, load_scenario
from et_report.goal import misses
from et_scenario.model import Scenario
from et_sim.made_leaders import driven_at_random
from et_sim.trials import Run, reseeded, run_trials
from support.square_waves import behind_square_waves


def measure() -> str:
    paths = [files("et_fleet.commands") / "starter.yaml", *sorted(examples_dir().glob("*.yaml"))]
    fleets = {path.name: load_scenario(str(path)) for path in paths}
    fleets = {name: each for name, each in fleets.items() if driven_at_random(each)}
    cells = on_all_cores(_cells, fleets.values())
    head = ["Example", "Goal (m)", "Worst error (m)", "Packets a second", "Behind random leaders"]
    return table(head, [[f"`{name}`", *row] for name, row in zip(fleets, cells, strict=True)])


def _cells(scenario: Scenario) -> list[str]:
    designed = design(scenario)
    waves = behind_square_waves(designed)
    usual = run_trials([Run(reseeded(designed.scenario, k), designed.fleet) for k in range(10)])
    rates = [np.mean([each.packets / each.duration for each in runs]) for runs in (waves, usual)]
    worst = f"{max(each.worst_error for each in waves):.3g}"
    missed = any(miss for each in waves for miss in misses(scenario, each))
    return [
        f"{scenario.max_error:g}",
        f"({worst})" if missed else worst,
        *map("{:.1f}".format, rates),
    ]
