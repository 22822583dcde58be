"""The few numbers that the search turns, free of units, and the controller that they stand for."""

import math
from dataclasses import dataclass, replace

import numpy as np

from et_core.arrays import Floats
from et_design.gain import gain_for
from et_design.rounding import round_down
from et_design.sampling import discretise, response, whole_periods
from et_design.thresholds import with_relative_threshold
from et_design.values import Draft, Weighting
from et_scenario.model import Scenario

_LONGEST_HEARTBEAT = 1.0  # A search would lengthen it without end.
_PERIODS = (0.1, 0.05, 0.02, 0.01, 0.005, 0.002, 0.001)
_PERIODS_A_TIME_SCALE = 15
_RADIANS_A_PERIOD = 0.15  # Of the plant's own fastest swing or growth.
#: Times the sampling rate. A real node's command comes up to a period late, and must bear that.
FASTEST_LOOP, FASTEST_ESTIMATOR = 0.3, 1.5


@dataclass(frozen=True)
class Knobs:
    """What the scenario's controller gives is kept, whatever these say."""

    #: Of the closed loop, and of the leader's estimate of its input, in 1/s.
    loop_rate: float
    estimator_rate: float
    #: Seconds.
    look_ahead: float
    #: The weight of the error's rate beside the error, as a time, times `loop_rate`.
    damping: float
    #: For a law with a threshold on s: its floor, as a multiple of the drift.
    floor: float
    copies: int


def _leader_inputs(scenario: Scenario) -> Floats | None:
    """The size of each input that moves the leader, as far as it is known."""
    plant, simulation = scenario.plant, scenario.simulation
    if trace := simulation.leader_trace:
        inputs = (trace.rates - trace.states @ plant.A.T) @ np.linalg.pinv(plant.B).T
    elif simulation.leader_input is not None and simulation.dynamics != "mobile":
        inputs = simulation.leader_input[:, 1:]
    elif limits := scenario.world.leader_max_input:
        inputs = np.array([limits])
    else:
        return scenario.controller.max_input if scenario.driven else None
    sizes: Floats = np.abs(inputs).max(axis=0)
    return sizes


def time_scale(scenario: Scenario) -> float:
    """Seconds in which the leader's inputs carry it as far as the goal allows."""
    plant, goal, inputs = scenario.plant, scenario.goal, _leader_inputs(scenario)
    assert goal is not None and goal.max_error is not None
    longest = (goal.settling_time or scenario.simulation.duration) / 5
    if inputs is None or not inputs.any():
        return min(longest, 1.0)
    for time in np.geomspace(1e-3, max(longest, 1e-3), 60):
        pushed = discretise(plant, time)[1][plant.position_states] * inputs
        if not np.linalg.norm(pushed, axis=0).max() < goal.max_error:
            return float(time)
    return longest


def with_timing(scenario: Scenario, scale: float) -> Scenario:
    """Fill in the period and the heartbeat, which no search turns."""
    controller, poles = scenario.controller, np.linalg.eigvals(scenario.plant.A)
    motion = max(np.abs(poles.imag).max(), poles.real.max(), 1e-9)
    limits = (controller.heartbeat, controller.sensor_timeout, scenario.simulation.actuator_timeout)
    longest = min(
        scale / _PERIODS_A_TIME_SCALE,
        _RADIANS_A_PERIOD / motion,
        controller.interval or math.inf,
        *(limit / 4 for limit in limits if limit),
    )
    period = controller.period or next((p for p in _PERIODS if p <= longest), _PERIODS[-1])
    heartbeat = _LONGEST_HEARTBEAT if controller.heartbeat is None else controller.heartbeat
    return replace(scenario, controller=replace(controller, period=period, heartbeat=heartbeat))


def with_gain(scenario: Scenario, weighting: Weighting, knobs: Knobs) -> Draft:
    """Q weighs the positions and their rates, and R gives each input the loop's rate."""
    plant, given, rate = scenario.plant, scenario.controller, knobs.loop_rate
    P = np.eye(len(plant.A))[plant.position_states]
    seen = np.vstack([P, knobs.damping / rate * P @ plant.A])
    Q = seen.T @ seen + 1e-6 * np.eye(len(plant.A)) if given.Q is None else given.Q
    effect = response(plant.A, plant.B, np.linalg.cholesky(Q).T, rate)
    R = np.diag((effect / math.hypot(1, rate * scenario.world.actuator_lag)) ** 2)
    if given.R is not None:
        Q, R = Q if given.Q is not None else Q * np.trace(given.R) / np.trace(R), given.R
    controller = replace(given, Q=Q, R=R)
    draft = Draft(scenario, weighting, gain_for(scenario, weighting, controller), controller)
    if scenario.driven:
        draft = draft.filled(estimator_rate=round_down(knobs.estimator_rate))
    return with_relative_threshold(draft.filled(copies=knobs.copies))


def with_threshold(draft: Draft, knobs: Knobs, threshold: float, by_clock: bool) -> Draft:
    """`threshold` is the drift, or `by_clock` the interval."""
    assert draft.controller.period is not None
    if by_clock:
        return draft.filled(interval=whole_periods(threshold, draft.controller.period, down=True))
    draft = draft.filled(drift=round_down(threshold), look_ahead=round_down(knobs.look_ahead))
    if "gamma" not in draft.law.constants:
        return draft
    size, ones = knobs.floor * threshold, np.ones(draft.network.size)
    gamma = round_down(size**2 / (draft.unit if draft.law.theorem else 1))
    transient = {"nu": 0 * ones, "sigma": ones} if draft.law.theorem else {}
    return draft.with_thresholds(gamma=gamma, **transient)
