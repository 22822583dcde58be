"""What a person at the controls may do: gentle pushes, sudden steps and stops, and reversals.

Each manoeuvre pushes as much one way as the other, so a leader's speed stays bounded.
"""

import math
from collections.abc import Iterator

import numpy as np

from et_core.arrays import Floats

# These times are in seconds. They are stretched for a robot that takes fewer samples a second.
_MIN_SAMPLE_RATE = 20
_REST, _RAMP, _HOLD = (0.3, 1.5), (1.2, 2.2), (0.0, 1.0)
_LONGEST_PUSH = 4.0
_REVERSING = 3.0  # Reversals go on for at least this long, so that errors can build up.
# The shortest push in seconds, and the range in periods to which it is clipped.
_SHORTEST_PUSH, _SHORTEST_PUSH_PERIODS = 0.25, (2, 12)
# Like a real actuator, a gentle push reaches this part of its size in this part of the ramp.
_QUICK_PART, _QUICK_TIME = 0.6, 0.25
_UNUSED = 0.15  # The chance that a sudden manoeuvre leaves one of several inputs at zero.
_GOLDEN = (math.sqrt(5) - 1) / 2

#: Pairs of a time in seconds, and the level that the input goes to in that time.
Manoeuvre = list[tuple[float, float]]


def random_inputs(random: np.random.Generator, times: Floats, inputs: int, period: float) -> Floats:
    """Return (times, inputs) values from -1 to 1. A longer run starts with the same values."""
    corners = [0.0]
    levels: list[Floats] = [np.zeros(inputs)]
    manoeuvres = _manoeuvres(random, inputs, period)
    while corners[-1] < times[-1]:
        manoeuvre, sizes = next(manoeuvres)
        for seconds, level in manoeuvre:
            corners.append(corners[-1] + max(seconds, 1e-6 * period))
            levels.append(level * sizes)
    return np.column_stack([np.interp(times, corners, each) for each in np.transpose(levels)])


def _manoeuvres(
    random: np.random.Generator, inputs: int, period: float
) -> Iterator[tuple[Manoeuvre, Floats]]:
    """Yield each manoeuvre with its size on each input. Every round has all three kinds."""
    second = max(1.0, _MIN_SAMPLE_RATE * period)
    shortest = float(np.clip(_SHORTEST_PUSH, *np.multiply(_SHORTEST_PUSH_PERIODS, period)))
    span, part = _LONGEST_PUSH * second / shortest, random.random()
    while True:
        # Steps of the golden ratio spread even a few rounds evenly over short and long pushes.
        part = (part + _GOLDEN) % 1
        sudden = _reversals(shortest * span**part, _REVERSING * second)
        stop = _step_and_stop(shortest * span ** random.random(), _rest(random, second))
        round_ = [
            (sudden, _at_the_limits(random, inputs)),
            (stop, _at_the_limits(random, inputs)),
            (_gentle(random, second), random.uniform(-1, 1, inputs)),
        ]
        for number in random.permutation(len(round_)):
            manoeuvre, sizes = round_[number]
            yield [(_rest(random, second), 0), *manoeuvre], sizes


def _rest(random: np.random.Generator, second: float) -> float:
    return second * random.uniform(*_REST)


def _at_the_limits(random: np.random.Generator, inputs: int) -> Floats:
    used = random.random(inputs) > _UNUSED
    used[random.integers(inputs)] = True
    sizes: Floats = used * random.choice([-1.0, 1.0], inputs)
    return sizes


def _reversals(half_period: float, least: float) -> Manoeuvre:
    wave = [(0, 1), (half_period, 1), (0, -1), (half_period, -1)]
    return [*wave * math.ceil(least / (2 * half_period)), (0, 0)]


def _step_and_stop(push: float, coast: float) -> Manoeuvre:
    return [(0, 1), (push, 1), (0, 0), (coast, 0), (0, -1), (push, -1), (0, 0)]


def _gentle(random: np.random.Generator, second: float) -> Manoeuvre:
    ramp, hold = second * random.uniform(*_RAMP), second * random.uniform(*_HOLD)
    quick, slow = _QUICK_TIME * ramp, (1 - _QUICK_TIME) * ramp
    push = [(quick, _QUICK_PART), (slow, 1), (hold, 1), (slow, _QUICK_PART), (quick, 0)]
    return [*push, (_rest(random, second), 0), *((seconds, -level) for seconds, level in push)]
