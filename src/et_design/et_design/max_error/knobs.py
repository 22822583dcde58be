"""The few numbers that the tuner turns for a `max_error`, and the controller they stand for."""

import math
from dataclasses import replace

import numpy as np

from et_core.arrays import Floats
from et_core.laws import law_named
from et_design import tuning
from et_design.gain import gain_for
from et_design.rounding import round_down
from et_design.sampling import discretise, response, whole_period_range
from et_design.silences import rest_heartbeat
from et_design.thresholds import with_relative_threshold
from et_design.tuner import Knob, Setting
from et_design.values import Draft
from et_design.weighting import weighting_for
from et_scenario.model import Controller, Scenario

#: The `robot.qos.profile` under which DDS resends what was lost.
ACKNOWLEDGED = "dual"

_LONGEST_HEARTBEAT = 1.0  # Seconds. It is fixed, because a search would lengthen it without end.
_PERIODS = (0.1, 0.05, 0.02, 0.01, 0.005, 0.002, 0.001)
_PERIODS_A_TIME_SCALE = 15
_RADIANS_A_PERIOD = 0.15  # The most that the plant's fastest mode may turn or grow in a period.
# Limits as multiples of the sampling rate. They allow for a command that comes a period late.
_FASTEST_LOOP, _FASTEST_ESTIMATOR = 0.3, 1.5
# The loop is at most this many times slower than the first guess. A slower loop would save little,
# and would not correct what trials leave out, such as wheel slip.
_SLOWEST_LOOP = 2.0


class Candidates:
    """The controllers that a scenario leaves open. `given` is its own, with the timing filled in.

    The knobs start from multiples of the time `scale`, and so do not depend on the units.
    """

    def __init__(
        self, scenario: Scenario, given: Controller, scale: float, by_clock: bool = False
    ) -> None:
        self.scenario, self._given = scenario, given
        self._weighting, law = weighting_for(scenario), law_named(given.law)
        self.by_clock = law.periodic or (law.timed and (by_clock or given.interval is not None))
        assert given.period is not None and scenario.max_error is not None
        plant, lossy = scenario.plant, scenario.world.loss > 0
        loop, estimator = _FASTEST_LOOP / given.period, _FASTEST_ESTIMATOR / given.period
        intervals = whole_period_range(given.period, given.heartbeat or 100 * scale)
        first_loop = min((3.3 if law.relays else 1.5) / scale, loop / 1.3)
        # With a time gap, followers drive a track that they already have: they need no early
        # warning, but all of the track's error is theirs.
        ahead, drift = (1.0, 0.5) if scenario.lags else (2.5 if lossy else 1.8, 0.9)
        self._every = {
            # The rates of the closed loop and of the leader's estimate of its input, in 1/s.
            "loop_rate": Knob(first_loop, 1.8, first_loop / _SLOWEST_LOOP, loop),
            "estimator_rate": Knob(min(9 / scale, estimator / 1.3), 2.0, most=estimator),
            # The weight of the error's rate beside the error, as a time, times `loop_rate`.
            "damping": Knob(1.8, 2.2, 0.3, 6.0),
            "look_ahead": Knob(ahead * scale, 2.0),
            # The drift at the starting look-ahead. `drift_unit` scales it for other look-aheads.
            "drift": Knob(drift * scenario.max_error, 3.0, loosens=1),
            "interval": Knob(min(scale / 2, intervals[-1]), 3.0, values=intervals, loosens=1),
            # For a law with a threshold on s: its floor, as a multiple of the drift.
            "floor": Knob(2.0, 2.5),
        }
        has_floor = "gamma" in law.constants and not self.by_clock
        free = {
            "loop_rate": given.Q is None or given.R is None,
            "estimator_rate": given.estimator_rate is None and scenario.driven,
            "damping": given.Q is None and plant.A[plant.position_states].any(),
            "look_ahead": given.look_ahead is None and not self.by_clock,
            "drift": given.drift is None and not self.by_clock,
            "interval": given.interval is None and self.by_clock,
            "floor": has_floor and given.trigger.gamma is None,
        }
        self._acknowledged = scenario.with_qos(ACKNOWLEDGED) if scenario.chooses_qos else scenario
        self.knobs = {name: knob for name, knob in self._every.items() if free[name]}

    def draft(self, setting: Setting) -> Draft:
        """Return the draft for a setting. Given values are kept, and a missing knob is at `start`.

        Beside the knobs, a setting may have `copies`, and `acknowledged` for DDS to resend.
        """
        value = {name: knob.start for name, knob in self._every.items()} | dict(setting)
        draft = self._with_gain(value["loop_rate"], value["damping"])
        if setting.get("acknowledged"):
            draft = replace(draft, scenario=self._acknowledged)
        if self.scenario.driven:
            draft = draft.filled(estimator_rate=round_down(value["estimator_rate"]))
        copies = setting.get("copies", tuning.EXPLORED_COPIES if self.scenario.world.loss else 1)
        draft = with_relative_threshold(draft.filled(copies=round(copies)))
        if self.by_clock:
            return draft.filled(interval=value["interval"])
        drift = value["drift"] * self.drift_unit(setting)
        draft = draft.filled(drift=round_down(drift), look_ahead=round_down(value["look_ahead"]))
        if "gamma" not in draft.law.constants:
            return draft
        size, ones = value["floor"] * (draft.controller.drift or drift), np.ones(draft.network.size)
        gamma = round_down(size**2 / (draft.unit if draft.law.theorem else 1))
        transient = {"nu": 0 * ones, "sigma": ones} if draft.law.theorem else {}
        return draft.with_thresholds(gamma=gamma, **transient)

    def drift_unit(self, setting: Setting) -> float:
        """The controller's drift is this times the knob."""
        first = self._every["look_ahead"].start
        return setting.get("look_ahead", first) / first

    def _with_gain(self, rate: float, damping: float) -> Draft:
        """Q weighs the positions and their rates, and R gives each input the loop's rate."""
        scenario, plant, given = self.scenario, self.scenario.plant, self._given
        P = np.eye(len(plant.A))[plant.position_states]
        seen = np.vstack([P, damping / rate * P @ plant.A])
        Q = seen.T @ seen + 1e-6 * np.eye(len(plant.A)) if given.Q is None else given.Q
        effect = response(plant.A, plant.B, np.linalg.cholesky(Q).T, rate)
        R = np.diag((effect / math.hypot(1, rate * scenario.world.actuator_lag)) ** 2)
        if given.R is not None:
            Q, R = Q if given.Q is not None else Q * np.trace(given.R) / np.trace(R), given.R
        controller = replace(given, Q=Q, R=R)
        gain = gain_for(scenario, self._weighting, controller)
        return Draft(scenario, self._weighting, gain, controller)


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


def timed(scenario: Scenario, scale: float) -> Controller:
    """Fill in the period and the heartbeats, which the tuner does not turn."""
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
    rest = rest_heartbeat(scenario, controller)
    return replace(controller, period=period, heartbeat=heartbeat, rest_heartbeat=rest)
