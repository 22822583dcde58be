"""Generated leader traces: from a table of inputs, or at random within `leader_max_input`."""

from collections.abc import Sequence

import numpy as np

from et_core.arrays import Floats
from et_core.prediction import make_predictor
from et_scenario.model import LeaderTrace, Scenario
from et_sim.joystick import joystick_trace
from et_sim.random_inputs import random_inputs
from et_sim.seeded_noise import Purpose

_INSTANT = 1e-4  # A very short time, in periods.
_SUDDEN = 0.2  # An input that changes by this part of its range in one period has jumped.
_DOUBLINGS = 14  # An unstable leader's response to a push is followed for 2^14 periods.


def driven_at_random(scenario: Scenario) -> bool:
    told = scenario.simulation.leader_trace or scenario.simulation.leader_input is not None
    return scenario.world.leader_max_input is not None and not told


def leader_trace(scenario: Scenario, period: float) -> LeaderTrace:
    """Return the scenario's trace, or generate one from its `leader_input` or its seed."""
    return scenario.simulation.leader_trace or made_traces([scenario], period)[0]


def made_traces(scenarios: Sequence[Scenario], period: float) -> list[LeaderTrace]:
    """Generate a trace for each scenario. They must share their plant, duration and driver."""
    if scenarios[0].world.leader_max_speed and scenarios[0].simulation.leader_input is None:
        made = {each: joystick_trace(each, period) for each in dict.fromkeys(scenarios)}
        return [made[each] for each in scenarios]
    times = np.arange(int(scenarios[0].simulation.duration / period) + 3) * period
    wanted = np.stack([_wanted(each, times, period) for each in scenarios], axis=1)
    return driven_traces(scenarios, wanted, period)


def driven_traces(
    scenarios: Sequence[Scenario], wanted: Floats, period: float
) -> list[LeaderTrace]:
    """Return the leaders' traces for the inputs `wanted`, (ticks, scenarios, p).

    Each input is held for a period. An unstable leader is stabilised, unless a table drives it.
    """
    plant, simulation = scenarios[0].plant, scenarios[0].simulation
    dynamics = "linear" if simulation.dynamics == "mobile" else simulation.dynamics
    model, n = make_predictor(dynamics, plant.A, plant.B), len(plant.A)
    limits = np.array([each.world.leader_max_input or () for each in scenarios])
    stabilising = _stabilising_gain(plant.A, plant.B) if simulation.leader_input is None else None
    if stabilising is not None:
        wanted = wanted * _share_for_pushes(plant.A, plant.B, stabilising, limits, period)
    course = np.pad(wanted, ((0, 0), (0, 0), (n, 0)))
    course[0, :, :n] = [each.simulation.initial_states[0] for each in scenarios]
    for tick, rows in enumerate(course[:-1]):
        if stabilising is not None:
            rows[:, n:] = (rows[:, n:] - rows[:, :n] @ stabilising).clip(-limits, limits)
        course[tick + 1, :, :n] = model.flow(rows, period)[:, :n]
    nudge, traces = _INSTANT * period, []
    for rows in course.swapaxes(0, 1):
        # A sample just before each jump of the input keeps the trace's cubics from overshooting.
        changes = np.abs(np.diff(rows[:, n:], axis=0))
        jumps = np.flatnonzero((changes > _SUDDEN * np.ptp(rows[:, n:], axis=0)).any(axis=1)) + 1
        times = np.insert(np.arange(len(rows)) * period, jumps, jumps * period - nudge)
        samples = np.insert(rows, jumps, model.flow(rows[jumps - 1], period - nudge), axis=0)
        rates = (model.flow(samples, nudge) - model.flow(samples, -nudge))[:, :n] / (2 * nudge)
        traces.append(LeaderTrace(source={}, times=times, states=samples[:, :n], rates=rates))
    return traces


def _wanted(scenario: Scenario, times: Floats, period: float) -> Floats:
    if (table := scenario.simulation.leader_input) is not None:
        return np.column_stack([np.interp(times, table[:, 0], each) for each in table.T[1:]])
    limits = np.array(scenario.world.leader_max_input)
    random = np.random.default_rng([scenario.simulation.seed, Purpose.LEADER])
    wanted: Floats = limits * random_inputs(random, times, len(limits), period)
    return wanted


def _stabilising_gain(A: Floats, B: Floats) -> Floats | None:
    """Return a low-effort LQR gain that stabilises the leader, or None if it is not unstable."""
    scale = np.linalg.norm(A, 2)
    if np.linalg.eigvals(A).real.max() <= 1e-3 * scale:
        return None
    from scipy.linalg import solve_continuous_are

    weight = 1e-4 * (scale / np.linalg.norm(B, 2)) ** 2
    gain: Floats = solve_continuous_are(A, B, weight * np.eye(len(A)), np.eye(B.shape[1])) @ B
    return gain


def _share_for_pushes(A: Floats, B: Floats, gain: Floats, limits: Floats, period: float) -> Floats:
    """Return the share of each leader's input limits that random pushes may use, as (leaders, 1).

    The rest is enough to stabilise the leader, whatever the pushes are.
    """
    n, p = B.shape
    step = make_predictor("linear", A, B).flow(np.eye(n + p), period)[:, :n]
    closed, responses = step[:n] - gain @ step[n:], step[None, n:]
    for _ in range(_DOUBLINGS):
        responses, closed = np.concatenate([responses, responses @ closed]), closed @ closed
    most = limits + limits @ np.abs(responses @ gain).sum(axis=0)
    share: Floats = (limits / most).min(axis=1, keepdims=True)
    return share
