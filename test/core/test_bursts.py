"""Motion capture at 100 Hz that is held up on the way, and stamped when it arrives."""

import numpy as np
import pytest

from et_core.agent import FollowerAgent, LeaderAgent
from support.formations import convoy, tuned
from support.scenarios import changed, designed

STEP = 10_000_000  # Nanoseconds.


def follow(every, kept):
    """Return a follower, and its speeds and errors behind a leader at 0.3 m/s, after the start.

    Of each burst of samples, the last `kept` reach it.
    """
    fleet = tuned(convoy(1, robot={"sensor": {"type": "pose"}}))
    fleet = designed(changed(fleet, controller={"period": 0.01, "R": 0.005})).fleet
    leader = LeaderAgent(fleet.shared, fleet.leader, 1)
    follower = FollowerAgent(fleet.shared, fleet.followers[0], 2)
    leader.heading = follower.heading = np.zeros(1)
    dice, position, held, seen = np.random.default_rng(0), np.array([-0.9, 0]), [], []
    speed = command = np.zeros(2)
    next_burst = 0
    for k in range(700):
        ahead = np.array([0.003 * max(k - 100, 0), 0])
        if said := leader.sample(k * STEP, ahead).message:
            follower.receive("leader", said)
        held.append(position + dice.uniform(-0.001, 0.001, 2))
        if k >= next_burst:
            for number, sample in enumerate(held[-kept:]):
                if tick := follower.sample(k * STEP + number * 50_000, sample):
                    command = tick.u * follower.driving
            next_burst, held = k + dice.integers(*every), []
        speed = speed + 0.1 * (command - speed)
        position = position + 0.01 * speed
        seen.append((command[0], abs(ahead[0] - 0.9 - position[0])))
    return follower, *np.transpose(seen[300:])


@pytest.mark.parametrize("kept", [2, 100])
@pytest.mark.parametrize("every", [(10, 11), (4, 17), (20, 21)])
def test_it_drives_smoothly(every, kept):
    follower, speeds, errors = follow(every, kept)
    assert 0.2 < speeds.min() and speeds.max() < 0.4 and errors.max() < 0.1
    assert not follower.troubles()


def test_a_sensor_that_is_simply_that_slow_stops_the_robot():
    follower, speeds, _ = follow((10, 11), 1)
    assert not speeds.any() and "the sensor is too slow" in follower.troubles()[0]
