"""Each recording of [`driven`](#recorded-leaders-driven) is cut in two, at its calmest moment in
the middle fifth. The fleet is designed on one half, and run on the other from ten seeds. Packets
are their median, and the error is their worst. Brackets mark a miss. The limit is
`leader_max_input`. The first share of it is the most that the design's half uses, and the second is
the most that the other half uses.
"""

from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.recorded import NAMES, on_all_cores, reference
from docs.generate.blocks import table
from et_fleet import design
from et_scenario.model import Scenario
from et_sim.trials import Run, reseeded, run_trials
from et_sim.varied_recordings import inputs_of, share_of_limit


def measure(scenarios: Path) -> str:
    jobs = {}
    for name in NAMES:
        first, second = _halves(reference(scenarios, name))
        jobs |= {(name, "first half"): (first, second), (name, "second half"): (second, first)}
    cells = on_all_cores(_cells, jobs.values())
    head = ["Fleet", "Designed on", "Share of the limit", "Goal (m)"]
    head += ["Packets on that half", "On the other half", "Misses"]
    return table(head, [[*job, *row] for job, row in zip(jobs, cells, strict=True)])


def _halves(scenario: Scenario) -> list[Scenario]:
    trace = scenario.simulation.leader_trace
    pushes = np.linalg.norm(inputs_of(scenario, trace), axis=1)
    speeds = np.linalg.norm(trace.rates[:, scenario.plant.position_states], axis=1)[: len(pushes)]
    middle = np.abs(trace.times[: len(pushes)] / trace.duration - 0.5) < 0.1
    cut = np.argmin(np.where(middle, pushes / pushes.max() + speeds / speeds.max(), np.inf))
    return [_part(scenario, kept) for kept in (slice(cut + 1), slice(cut, None))]


def _part(scenario: Scenario, kept: slice) -> Scenario:
    whole = scenario.simulation.leader_trace
    times = whole.times[kept] - whole.times[kept][0]
    trace = replace(
        whole, source={}, times=times, states=whole.states[kept], rates=whole.rates[kept]
    )
    starts = scenario.simulation.initial_states + trace.states[0] - whole.states[0]
    simulation = replace(
        scenario.simulation, leader_trace=trace, duration=trace.duration, initial_states=starts
    )
    return replace(scenario, simulation=simulation)


def _cells(halves: tuple[Scenario, Scenario]) -> list[str]:
    designed, goal, cells = design(halves[0]), halves[0].max_error, []
    for half in halves:
        world = replace(designed.scenario, simulation=half.simulation)
        traces = list(run_trials([Run(reseeded(world, k), designed.fleet) for k in range(10)]))
        errors = np.array([each.worst_error for each in traces])
        text = f"{np.median([each.packets for each in traces]):,.0f} at {errors.max():.3g} m"
        cells.append(text if errors.max() <= goal else f"({text})")
    shares = ", ".join(f"{share_of_limit(half):.0%}" for half in halves)
    return [shares, f"{goal:g}", *cells, f"{np.count_nonzero(errors > goal)} of 10"]
