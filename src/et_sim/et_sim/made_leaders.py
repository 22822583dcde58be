"""Leaders that no one recorded: driven by a table, or at random within `leader_max_input`."""

from collections.abc import Sequence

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


def driven_at_random(scenario: Scenario) -> bool:
    told = scenario.simulation.leader_trace or scenario.simulation.leader_input is not None
    return scenario.world.leader_max_input is not None and not told


def leader_trace(scenario: Scenario, period: float) -> LeaderTrace:
    """Return the scenario's trace, or what its `leader_input` or its seed makes a leader do."""
    return scenario.simulation.leader_trace or made_traces([scenario], period)[0]


def made_traces(scenarios: Sequence[Scenario], period: float) -> list[LeaderTrace]:
    """Make leaders side by side, for scenarios that share their plant, duration and driver."""
    plant, simulation = scenarios[0].plant, scenarios[0].simulation
    times = np.arange(int(simulation.duration / period) + 3) * period
    dynamics = "linear" if simulation.dynamics == "mobile" else simulation.dynamics
    model, (n, p) = make_predictor(dynamics, plant.A, plant.B), plant.B.shape
    steadying = _steadying_gain(plant.A, plant.B) if simulation.leader_input is None else None
    limits = np.array([each.world.leader_max_input or () for each in scenarios])
    course = np.empty((len(times), len(scenarios), n + p))
    course[0, :, :n] = [each.simulation.initial_states[0] for each in scenarios]
    course[:, :, n:] = np.stack([_wanted(each, times, period) for each in scenarios], axis=1)
    for tick, rows in enumerate(course[:-1]):
        if steadying is not None:
            pushes = _UNSTABLE_SHARE * rows[:, n:] - rows[:, :n] @ steadying
            rows[:, n:] = pushes.clip(-limits, limits)
        course[tick + 1, :, :n] = model.flow(rows, period)[:, :n]
    nudge, traces = 1e-4 * period, []
    for rows in map(np.ascontiguousarray, course.swapaxes(0, 1)):
        rates = (model.flow(rows, nudge) - model.flow(rows, -nudge))[:, :n] / (2 * nudge)
        traces.append(LeaderTrace(source={}, times=times, states=rows[:, :n], rates=rates))
    return traces


def _wanted(scenario: Scenario, times: Floats, period: float) -> Floats:
    if (table := scenario.simulation.leader_input) is not None:
        return np.column_stack([np.interp(times, table[:, 0], each) for each in table.T[1:]])
    limits, beats = (
        np.array(scenario.world.leader_max_input),
        times / max(1.0, _PERIODS_A_BEAT * period),
    )
    seeds = ([scenario.simulation.seed, Purpose.LEADER, k] for k in range(len(limits)))
    wanted: Floats = limits * np.column_stack(
        [_pushes(np.random.default_rng(s), beats) for s in seeds]
    )
    return wanted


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
