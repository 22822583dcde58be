"""Leaders that no one recorded: driven by a table, or at random within `leader_max_input`."""

import numpy as np

from et_core.arrays import Floats
from et_core.prediction import make_predictor
from et_scenario.model import LeaderTrace, Scenario
from et_sim.seeded_noise import Purpose

# In beats: seconds, or twenty periods if that is longer.
_PERIODS_A_BEAT = 20
_RAMP, _HOLD, _REST = (1.2, 2.2), (0.0, 1.0), (0.0, 1.5)
# Like a real actuator, it reaches this part of a push in this part of the ramp.
_QUICK_PART, _QUICK_TIME = 0.6, 0.25
_AT_THE_LIMIT = 0.5  # The share of pushes. The others are spread evenly below it.
_UNSTABLE_SHARE = 0.2  # Of the limit, for pushes. The rest is for keeping such a leader upright.


def leader_trace(scenario: Scenario, period: float) -> LeaderTrace:
    """Return the scenario's trace, or what its `leader_input` or its seed makes a leader do."""
    plant, simulation = scenario.plant, scenario.simulation
    if simulation.leader_trace:
        return simulation.leader_trace
    times = np.arange(int(simulation.duration / period) + 3) * period
    limits, steadying = np.array(scenario.world.leader_max_input), None
    if (table := simulation.leader_input) is not None:
        wanted = np.column_stack([np.interp(times, table[:, 0], each) for each in table.T[1:]])
    else:
        beats = times / max(1.0, _PERIODS_A_BEAT * period)
        seeds = ([simulation.seed, Purpose.LEADER, k] for k in range(len(limits)))
        wanted = limits * np.column_stack([_pushes(np.random.default_rng(s), beats) for s in seeds])
        steadying = _steadying_gain(plant.A, plant.B)
    dynamics = "linear" if simulation.dynamics == "mobile" else simulation.dynamics
    model, n = make_predictor(dynamics, plant.A, plant.B), len(plant.A)
    rows = np.hstack([np.tile(simulation.initial_states[0], (len(times), 1)), wanted])
    for tick in range(len(times) - 1):
        row = rows[tick : tick + 1]
        if steadying is not None:
            row[:, n:] = (_UNSTABLE_SHARE * row[:, n:] - row[:, :n] @ steadying).clip(
                -limits, limits
            )
        rows[tick + 1, :n] = model.flow(row, period)[0, :n]
    states = rows[:, :n]
    nudge = 1e-4 * period
    rates = (model.flow(rows, nudge) - model.flow(rows, -nudge))[:, :n] / (2 * nudge)
    return LeaderTrace(source={}, times=times, states=states, rates=rates)


def _pushes(random: np.random.Generator, beats: Floats) -> Floats:
    """Push, rest, push back as hard and rest, so that speeds stay bounded."""
    times, levels = [0.0], [0.0]
    while times[-1] < beats[-1]:
        level = random.choice([-1, 1]) * min(random.random() / (1 - _AT_THE_LIMIT), 1)
        ramp, hold = random.uniform(*_RAMP), random.uniform(*_HOLD)
        quick, slow = _QUICK_TIME * ramp, (1 - _QUICK_TIME) * ramp
        for top in (level, -level):
            steps = [random.uniform(*_REST), quick, slow, hold, slow, quick]
            times += (times[-1] + np.cumsum(steps)).tolist()
            levels += [0, _QUICK_PART * top, top, top, _QUICK_PART * top, 0]
    pushes: Floats = np.interp(beats, times, levels)
    return pushes


def _steadying_gain(A: Floats, B: Floats) -> Floats | None:
    """Whoever drives an unstable leader also keeps it from falling, with the least effort."""
    scale = np.linalg.norm(A, 2)
    if np.linalg.eigvals(A).real.max() <= 1e-3 * scale:
        return None
    from scipy.linalg import solve_continuous_are

    weight = 1e-4 * (scale / np.linalg.norm(B, 2)) ** 2
    gain: Floats = solve_continuous_are(A, B, weight * np.eye(len(A)), np.eye(B.shape[1])) @ B
    return gain
