"""Fleets that all hear each other, and start scattered about a leader."""

from dataclasses import replace
from itertools import combinations

import numpy as np

from support.scenarios import designed

SEPARATION = 0.5


def scattered(random, count, k, apart):
    """The origin and `count` points at least `apart`, as crowded as is easily drawn."""
    points, half = np.zeros((1, k)), 0.6 * apart * (count + 1) ** (1 / k)
    while len(points) <= count:
        point, half = random.uniform(-half, half, k), 1.002 * half
        if np.linalg.norm(points - point, axis=1).min() > apart:
            points = np.vstack([points, point])
    return points


def crowd(places, starts, accelerated, duration=40):
    """`places` and `starts` have the leader's first."""
    (count, k), order = places[1:].shape, 1 + accelerated
    A, B = np.eye(order * k, k=k), np.eye(order * k, k, k=-k * accelerated)
    places, starts = (np.pad(each, ((0, 0), (0, len(A) - k))).tolist() for each in (places, starts))
    controller = {"law": "relay", "period": 0.05, "Q": 1, "R": 0.05, "max_speed": 0.6}
    controller |= {"drift": 0.03, "look_ahead": 0.3}
    if accelerated:
        controller |= {"Q": np.diag([20] * k + [1] * k).tolist(), "max_input": 1.5}
    followers = list(range(1, count + 1))
    return {
        "plant": {"A": A.tolist(), "B": B.tolist(), "positions": list(range(k))},
        "graph": {
            "followers": count,
            "edges": list(map(list, combinations(followers, 2))),
            "directed": False,
            "pinned": followers,
            "offsets": dict(zip(followers, places[1:], strict=True)),
        },
        "goal": {"min_separation": SEPARATION},
        "controller": controller,
        "world": {
            "delay": 0.02,
            "sensor_noise": 0.002,
            "actuator_lag": 0.1,
            "leader_max_input": 0.3,
        },
        "simulation": {
            "duration": duration,
            "leader_input": [[0] * (k + 1)],
            "initial_states": starts,
        },
    }


def gatherings(seed, k, accelerated, formations, starts):
    """Yield designs: so many random formations of up to eight, each from so many starts."""
    random = np.random.default_rng([seed, k, accelerated])
    for number in range(formations):
        count = 8 if number % 2 == 0 else int(random.integers(2, 8))
        places = scattered(random, count, k, random.uniform(1.4, 2.2) * SEPARATION)
        design = designed(crowd(places, places, accelerated))
        for trial in range(starts):
            start = scattered(random, count, k, random.uniform(1.3, 3) * SEPARATION)
            states = design.scenario.simulation.initial_states.copy()
            states[:, :k] = start
            simulation = replace(design.scenario.simulation, initial_states=states, seed=trial)
            yield replace(design, scenario=replace(design.scenario, simulation=simulation))
