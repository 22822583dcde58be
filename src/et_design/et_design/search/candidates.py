"""The gains worth trying, from low to high, each with the longest round step that is stable."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from et_core.arrays import Floats
from et_core.errors import InputError
from et_design.gain import find_gain, solve_riccati
from et_design.rounding import round_down
from et_design.sampling import longest_stable_step, spectral_radius, update_step, whole_periods
from et_design.search.values import Candidate, Task
from et_design.stability import check_stable
from et_design.values import Draft, Gain, heartbeat

#: 1, 0.5, 0.2, 0.1, ... 0.00001 seconds.
STEPS = tuple(float(f"{m}e{e}") for e in range(0, -6, -1) for m in (5, 2, 1))[2:]
#: A ROS node in Python cannot be relied on to tick faster.
SHORTEST_USUAL_STEP = 1e-3

_LONGEST_PERIOD = 0.1
_SPEEDS = 1.7 ** np.arange(-11.0, 22.0)  # Rough values of ‖BK‖, in units of 10/deadline.
_RATES = (0.0, 3.0, 8.0, 20.0)  # Decay rates that Q is shaped for, in units of 1/deadline.
_LEAST_SPEED = 3.0  # The smallest ‖BK‖, in units of 1/deadline.
_SAME_GAIN = 0.2
_MOST_MODES = 24
_RADIANS_A_PERIOD = 0.3


def candidates(task: Task) -> list[Candidate]:
    """Return the candidates, those with the longest step first."""
    modes, given, found = _sampled_modes(task), given_step(task), []
    for gain in gains(task):
        natural = step = _longest_step(task, gain.K, modes, 1.6 if task.law.periodic else 2.5)
        if task.law.theorem == 2:
            step = _longest_step(task, gain.K, modes, 6 * math.sqrt(task.steering.size))
        if given is not None and step < given and _is_stable(task, gain.K, modes, given, 1.3):
            step = given
        if step >= (given or STEPS[-1]):
            found.append(Candidate(gain, step, max(step, natural)))
    if not found:
        return [_last_resort(task)]
    shortest = min(SHORTEST_USUAL_STEP, max(candidate.step for candidate in found) / 5)
    return sorted((each for each in found if each.step >= shortest), key=lambda each: -each.step)


def _last_resort(task: Task) -> Candidate:
    """Return the gain that allows the longest step, for when none is stable with a margin."""
    plant, modes = task.scenario.plant, task.steering.eigenvalues
    step = given_step(task) or STEPS[-1]
    gain = max(gains(task), key=lambda gain: longest_stable_step(plant, gain.K, modes, 2 * step))
    check_stable(timed(task, gain, step))
    return Candidate(gain, step, step)


def given_step(task: Task) -> float | None:
    """The time between updates, or the least that it can be, if the scenario fixes that."""
    controller = task.scenario.controller
    if controller.period is not None:
        return update_step(controller.law, controller.period, controller.interval)
    return controller.interval if task.law.periodic else None


def shorter_steps(task: Task, step: float) -> list[float]:
    """The round steps under `step` that the scenario leaves open."""
    controller, given = task.scenario.controller, given_step(task)
    if given is not None and (not task.law.periodic or controller.interval is not None):
        return []
    return [each for each in STEPS if (given or 0) <= each < step]


def timed(task: Task, gain: Gain, step: float) -> Draft:
    """Return the draft that updates each `step`, unless the scenario has its own timing."""
    controller, longest = task.scenario.controller, _longest_period(task)
    draft = Draft(task.scenario, task.weighting, gain, controller).filled(Q=gain.Q, R=gain.R)
    if task.law.periodic:
        if period := controller.period:
            step = whole_periods(step, period, down=True)
        interval = controller.interval or step
        ticks = math.ceil(interval / longest - 1e-9)
        return draft.filled(interval=interval, period=interval / ticks)
    return draft.filled(period=min(step, controller.interval or step))


def gains(task: Task) -> list[Gain]:
    """Gains that differ noticeably, for the Q and R that the scenario gives or leaves open."""
    plant, controller = task.scenario.plant, task.scenario.controller
    if controller.Q is not None and controller.R is not None:
        return [find_gain(plant, task.weighting, controller.Q, controller.R, controller.solver)]
    found: list[Gain] = []
    for Q, R in _weights(task):
        try:
            gain = find_gain(plant, task.weighting, Q, R, "riccati")
        except InputError:
            continue
        near = _SAME_GAIN * (np.abs(gain.K) + 0.02 * np.abs(gain.K).max())
        if not any((np.abs(gain.K - other.K) <= near).all() for other in found):
            found.append(gain)
    if not found:
        raise InputError(
            "plant: the Riccati equation could not be solved accurately for any Q and R tried: "
            "choose units that bring the entries of A and B closer to 1"
        )
    # A stable plant would meet any goal in the end with no feedback at all, and no messages.
    least = _LEAST_SPEED / task.deadline
    return [gain for gain in found if np.linalg.norm(plant.B @ gain.K, 2) >= least] or found


def _weights(task: Task) -> Iterator[tuple[Floats, Floats]]:
    """Yield pairs Q, R. Q + 2βY for A acts as Q does for A + βI, so it forces the decay rate β."""
    plant, controller, weighting = task.scenario.plant, task.scenario.controller, task.weighting
    (n, p), limit = plant.B.shape, controller.max_input
    Q, R = controller.Q, controller.R
    base_Q = np.eye(n) if Q is None else Q
    if R is None:
        R = np.eye(p) if limit is None else np.diag((limit.max() / limit) ** 2)
    authority = np.linalg.norm(plant.B @ np.linalg.solve(R, plant.B.T), 2) or 1.0
    unit = authority * np.linalg.norm(base_Q, 2) / (2 * weighting.coupling * weighting.alpha**2)
    for rate in np.array(_RATES if Q is None else [0.0]) / task.deadline:
        for speed in _SPEEDS * 10 / task.deadline:
            ratio = round_down(float(unit / speed**2), 2)
            pair = (base_Q, R * ratio) if controller.R is None else (base_Q / ratio, R)
            if rate == 0:
                yield pair
                continue
            cost = pair[1] / (2 * weighting.coupling)
            Y = solve_riccati(plant.A + rate * np.eye(n), plant.B, pair[0], cost)
            if Y is not None and np.linalg.eigvalsh(Y)[0] > 0:
                yield pair[0] + rate * (Y + Y.T), pair[1]


def _longest_step(
    task: Task, K: Floats, modes: NDArray[np.complexfloating], margin: float
) -> float:
    """The longest round step at which the loop would be stable even `margin` times slower."""
    poles = np.linalg.eigvals(task.scenario.plant.A)
    motion = max(np.abs(poles.imag).max(), poles.real.max(), 1e-9)
    longest = min(_longest_period(task), _RADIANS_A_PERIOD / motion)
    if task.law.periodic:
        longest = min(heartbeat(task.scenario.controller) or math.inf, 1 / motion)
    usable = (step for step in STEPS if step <= min(longest, task.deadline / 20))
    return next((step for step in usable if _is_stable(task, K, modes, step, margin)), 0.0)


def _is_stable(
    task: Task, K: Floats, modes: NDArray[np.complexfloating], step: float, margin: float
) -> bool:
    plant = task.scenario.plant
    return all(spectral_radius(plant, K, modes, each) < 1 for each in (margin * step, step))


def _longest_period(task: Task) -> float:
    """Return the longest period that fits four times into the heartbeat and into each timeout."""
    controller = task.scenario.controller
    limits = (
        task.scenario.simulation.actuator_timeout,
        heartbeat(controller),
        controller.sensor_timeout,
    )
    return min([_LONGEST_PERIOD, *(limit / 4 for limit in limits if limit)])


def _sampled_modes(task: Task) -> NDArray[np.complexfloating]:
    """A few eigenvalues of M that span the rest. The design that wins is checked on all."""
    modes = np.unique(task.steering.eigenvalues)
    picks = np.linspace(0, len(modes) - 1, _MOST_MODES // 2).round().astype(int)
    orders = (np.argsort(np.abs(modes)), np.argsort(np.angle(modes)))
    sampled: NDArray[np.complexfloating] = modes[np.unique([order[picks] for order in orders])]
    return sampled
