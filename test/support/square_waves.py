"""A leader that goes from one limit of its inputs straight to the other, again and again."""

from dataclasses import replace
from unittest.mock import patch

import numpy as np

from et_core.config import LEADER
from et_scenario.leader_limits import tightest_turn
from et_sim import joystick
from et_sim.made_leaders import driven_traces
from et_sim.trials import Run, reseeded, run_trials

HALF_PERIODS = (0.3, 0.4, 0.5, 0.7, 1, 1.5, 2, 3, 4)


def behind_square_waves(design, half_periods=HALF_PERIODS, duration=17):
    """Return two traces for each half-period. Each run has its own seed, and its own direction."""
    period, runs = design.fleet.shared.period, []
    make = _by_joystick if design.scenario.world.leader_max_speed else _by_inputs
    for seed, half_period in enumerate(np.repeat(half_periods, 2)):
        scenario = reseeded(design.scenario, seed)
        simulation = replace(scenario.simulation, duration=duration, leader_input=None)
        trace = make(replace(scenario, simulation=simulation), period, half_period)
        simulation = replace(simulation, leader_trace=trace)
        runs.append(Run(replace(scenario, simulation=simulation), design.fleet))
    return list(run_trials(runs))


def _wave(times, half_period):
    """It starts after a second."""
    return (times >= 1) * (-1) ** np.floor((times - 1) / half_period + 1e-9)


def _signs(scenario, count):
    return (-1) ** (scenario.simulation.seed >> np.arange(count))


def _by_inputs(scenario, period, half_period):
    limits = np.array(scenario.world.leader_max_input)
    times = np.arange(round(scenario.simulation.duration / period) + 3) * period
    wanted = np.outer(_wave(times, half_period), _signs(scenario, len(limits)) * limits)
    return driven_traces([scenario], wanted[:, None], period)[0]


def _by_joystick(scenario, period, half_period):
    """The stick jumps, and the leader follows it as fast as its limits allow.

    On wheels it goes from full speed to a stop on even seeds, and from full left to full right on
    odd ones.
    """
    world, drive = scenario.world, scenario.interfaces[LEADER].drive
    top, push = world.leader_max_speed, world.leader_max_acceleration

    def in_any_direction(scenario, random, times, axes):
        speeds = _ramped(top * _wave(times, half_period), push * times[1])
        return np.outer(speeds, _signs(scenario, axes) / np.sqrt(axes))

    def on_wheels(scenario, random, duration):
        times, weaves = np.arange(0, duration + period, period), scenario.simulation.seed % 2
        wave = _wave(times, half_period)
        speeds = _ramped(top * (wave != 0 if weaves else wave > 0), push * period)
        radius = max((tightest_turn(scenario) or (0,))[0], drive.kind.turning_radius(drive), 1e-9)
        turns = weaves * wave * np.minimum(world.leader_max_turn_rate, speeds / radius)
        return np.c_[times, speeds, _ramped(turns, (drive.max_turn_acceleration or 1e9) * period)]

    with patch.multiple(joystick, _in_any_direction=in_any_direction, _wheel_knots=on_wheels):
        return joystick.joystick_trace(scenario, period)


def _ramped(wanted, most):
    values = np.zeros(len(wanted))
    for k in range(1, len(wanted)):
        values[k] = values[k - 1] + np.clip(wanted[k] - values[k - 1], -most, most)
    return values
