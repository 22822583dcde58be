"""A leader that is driven at random, within its limits of speed, acceleration and turn rate.

Its driver starts and stops as hard as is allowed, often goes at full speed, and turns as sharply
as is allowed. A leader that can move in any direction also reverses at full speed. One on wheels
goes only forwards, and never turns back into its own fleet.
"""

import math

import numpy as np

from et_core.arrays import Floats
from et_core.config import LEADER
from et_core.formation.body import Body
from et_core.formation.settings import FLEET
from et_scenario.formation import axes_of, start_heading, yaw_state
from et_scenario.leader_limits import tightest_turn
from et_scenario.model import LeaderTrace, Scenario
from et_sim.seeded_noise import Purpose

_HOLD = (0.5, 3.0)  # The least and the most seconds for which the stick is held still.
_AT_REST, _AT_THE_LIMIT = 0.2, 0.5  # How often the stick is at 0 and at 1. Otherwise it is uniform.
_REVERSED = 0.25  # The share of holonomic moves that begin with full speed ahead, then full back.
_WIDEST_TURN = math.pi / 2  # The largest change of heading over a path as long as the fleet.
_SHORTEST_RAMP = 0.1  # The least seconds that a change of turn rate takes.
_STEPS_PER_PERIOD = 2


def joystick_trace(scenario: Scenario, period: float) -> LeaderTrace:
    """Return the leader's random motion for the scenario's seed."""
    plant, simulation, step = scenario.plant, scenario.simulation, period / _STEPS_PER_PERIOD
    times = np.arange((int(simulation.duration / period) + 3) * _STEPS_PER_PERIOD) * step
    random = np.random.default_rng([simulation.seed, Purpose.LEADER])
    body, drive = Body(plant.A, plant.B, axes_of(scenario)), scenario.interfaces[LEADER].drive
    free = drive.kind.holonomic and scenario.graph.frame == FLEET and not tightest_turn(scenario)
    turn: Floats = np.zeros(len(times))
    if free or body.k < 2:
        grounded = simulation.dynamics == "mobile" and not drive.kind.flies
        moving = min(body.k, 2 if grounded else 3)
        velocity = _in_any_direction(scenario, random, times, moving)
    else:
        velocity, turn = _on_wheels(scenario, random, times)
    velocity = np.pad(velocity, ((0, 0), (0, body.k - velocity.shape[1])))
    motion = np.hstack([_integral(velocity, step), velocity, np.gradient(velocity, step, axis=0)])
    rows, n = motion @ body.lift, len(plant.A)
    states, rates = rows[:, :n], rows @ np.hstack([plant.A, plant.B]).T
    states[:, axes_of(scenario)] += simulation.initial_states[0, axes_of(scenario)]
    if (yaw := yaw_state(scenario)) is not None:
        states[:, yaw], rates[:, yaw] = start_heading(scenario) + _integral(turn, step), turn
    return LeaderTrace(source={}, times=times, states=states, rates=rates)


def _in_any_direction(
    scenario: Scenario, random: np.random.Generator, times: Floats, axes: int
) -> Floats:
    """Return velocities. A leader that flies does not sink far below its start."""
    top, acceleration = scenario.world.leader_max_speed, scenario.world.leader_max_acceleration
    assert top and acceleration
    knots, velocities, height = [0.0], [np.zeros(axes)], 0.0
    while knots[-1] < times[-1]:
        direction, hold = random.normal(size=axes), random.uniform(*_HOLD)
        reverses = random.random() < _REVERSED
        wanted = top * (1 if reverses else _stick(random)) * direction / np.linalg.norm(direction)
        if axes > 2 and height + wanted[2] * (hold + top / acceleration) < 0:
            wanted[2] = abs(wanted[2])
        for velocity, held in [(wanted, 0.0), (-wanted, 0.0)] * reverses + [(wanted, hold)]:
            ramp = float(np.linalg.norm(velocity - velocities[-1])) / acceleration
            height += (velocities[-1][-1] + velocity[-1]) * ramp / 2 + velocity[-1] * held
            knots += [knots[-1] + ramp, knots[-1] + ramp + held]
            velocities += [velocity, velocity]
    return np.column_stack([np.interp(times, knots, each) for each in np.transpose(velocities)])


def _on_wheels(
    scenario: Scenario, random: np.random.Generator, times: Floats
) -> tuple[Floats, Floats]:
    """Return the velocities of the steered point, and the turn rates."""
    drive, step = scenario.interfaces[LEADER].drive, float(times[1])
    knots = np.transpose(_wheel_knots(scenario, random, float(times[-1])))
    speed, turn = (np.interp(times, knots[0], each) for each in knots[1:])
    facing = np.exp(1j * (start_heading(scenario) + _integral(turn, step)))
    velocity = (speed + 1j * drive.kind.steered_point(drive) * turn) * facing
    return np.column_stack([velocity.real, velocity.imag]), turn


def _wheel_knots(
    scenario: Scenario, random: np.random.Generator, duration: float
) -> list[tuple[float, float, float]]:
    """Return rows of a time, a speed and a turn rate, to be joined by straight lines."""
    world, drive = scenario.world, scenario.interfaces[LEADER].drive
    top, max_turn_rate = world.leader_max_speed, world.leader_max_turn_rate
    acceleration = world.leader_max_acceleration
    assert top and max_turn_rate and acceleration
    radius = max((tightest_turn(scenario) or (0.0,))[0], drive.kind.turning_radius(drive))
    offsets = scenario.graph.offsets_by_shape[..., list(axes_of(scenario)[:2])]
    reach = max(float(np.linalg.norm(offsets, axis=-1).max()), top)
    knots = [(0.0, 0.0, 0.0)]
    # How far it has travelled, and its heading, at each knot within `reach`.
    recent = [(0.0, 0.0)]
    while knots[-1][0] < duration:
        now, speed_before, turn_before = knots[-1]
        speed, hold = top * _stick(random), random.uniform(*_HOLD)
        turn = min(max_turn_rate, speed / radius if radius else math.inf) * _stick(random)
        side = 1 if random.random() < 0.5 else -1
        turn_ramp = (turn + abs(turn_before)) / (drive.max_turn_acceleration or math.inf)
        ramp = max(abs(speed - speed_before) / acceleration, turn_ramp, _SHORTEST_RAMP)
        travelled, heading = recent[-1]
        heading += turn_before * ramp / 2
        room = _WIDEST_TURN - max(side * (heading - each) for _, each in recent)
        turn = side * min(turn, max(room, 0) / (hold + (ramp + top / acceleration) / 2))
        recent.append((travelled + (speed_before + speed) * ramp / 2, heading + turn * ramp / 2))
        recent.append((recent[-1][0] + speed * hold, recent[-1][1] + turn * hold))
        while recent[-1][0] - recent[1][0] > reach:
            del recent[0]
        knots += [(now + ramp, speed, turn), (now + ramp + hold, speed, turn)]
    return knots


def _stick(random: np.random.Generator) -> float:
    """Return how far the stick is pushed, from 0 to 1."""
    return min(max(random.random() - _AT_REST, 0) / (1 - _AT_REST - _AT_THE_LIMIT), 1.0)


def _integral(rates: Floats, step: float) -> Floats:
    total: Floats = (np.cumsum(rates, axis=0) - (rates + rates[0]) / 2) * step
    return total
