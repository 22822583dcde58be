"""A leader that goes from one limit of its inputs straight to the other, again and again."""

from dataclasses import replace

import numpy as np

from et_sim.made_leaders import driven_traces
from et_sim.trials import Run, reseeded, run_trials

HALF_PERIODS = (0.3, 0.4, 0.5, 0.7, 1, 1.5, 2, 3, 4)


def behind_square_waves(design, half_periods=HALF_PERIODS, duration=17):
    """Return a trace for each half-period. Each run has its own seed, and its own signs."""
    period, limits = design.fleet.shared.period, np.array(design.scenario.world.leader_max_input)
    times, runs = np.arange(round(duration / period) + 3) * period - 1, []
    for seed, half_period in enumerate(half_periods):
        scenario = reseeded(design.scenario, seed)
        signs = (-1) ** (seed >> np.arange(len(limits)))
        wave = (times >= 0) * (-1) ** np.floor(times / half_period + 1e-9)
        (trace,) = driven_traces([scenario], np.outer(wave, signs * limits)[:, None], period)
        simulation = replace(
            scenario.simulation, duration=duration, leader_trace=trace, leader_input=None
        )
        runs.append(Run(replace(scenario, simulation=simulation), design.fleet))
    return list(run_trials(runs))
