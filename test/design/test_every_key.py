"""Whatever keys a scenario has, no run passes a bound that was said to apply.

A new key of the schema needs a line in `CHANGES`, at a value that would do harm if it can.
"""

import numpy as np
import pytest
from design_cases import random_graph

from et_core.errors import InputError
from et_core.interface import DRIVE_LIMITS
from et_fleet import simulate, vary
from et_scenario.schema import SCHEMA
from support.scenarios import changed, designed

LAWS = ("theorem1", "relay", "periodic", "theorem1", "relay", "theorem2")
PENDULUM = {"A": [[0, 1], [-9.8, 0]], "B": [0, -1]}
CART = {"A": [[0, 1], [0, 0]], "B": [0, 1]}
PLANE = {"A": [[0, 0], [0, 0]], "B": [[1, 0], [0, 1]]}
UPRIGHT = {"A": [[0, 1], [1, -0.5]], "B": [0, 1]}
PAIR = {"followers": 2, "edges": [[1, 2]], "pinned": [1]}
SEARCHED = dict.fromkeys(("Q", "R", "trigger", "drift", "period"))
BASES = {
    "sensor": {"type": "odometry", "fields": ["x", "y"], "topic": "odom"},
    "command": {"type": "twist", "fields": ["vx", "vy"], "topic": "cmd_vel", "frame": "base"},
    "drive": {"type": "differential", "lookahead": 0.3, "origin": [1, 0, 1]},
    "origins": {1: [0, 1, 0]},
}
CHANGES = [
    {"version": 1},
    {"plant": {**CART, "C": [[1, 0]], "positions": [0]}, "world": {"sensor_noise": 0.01}},
    {"plant": {**PLANE, "angles": [0]}, "graph": {"offsets": {1: [2, 0], 2: [-2, 1]}}},
    {
        "plant": {**PLANE, "angles": [1]},
        "graph": {"followers": 5, "edges": "ring", "directed": False, "pinned": [1]},
        "simulation": {"initial_states": [[0, 0], *([0, 1.257 * k] for k in range(5))]},
    },
    {"plant": {**PENDULUM, "angles": [0]}, "graph": {"offsets": {2: [4, 0]}}},
    {"plant": UPRIGHT},
    {"plant": UPRIGHT, "graph": PAIR, "simulation": {"initial_states": [[0, 0], [1, 0], [0, 1]]}},
    {"goal": {"tracking_error": 0.5, "settling_time": 5}, "controller": SEARCHED, "graph": PAIR},
    {"goal": {"max_error": 1.0}},
    {"goal": {"tracking_error": 0.5, "proof": "statistical"}, "graph": PAIR},
    {"controller": {"law": "theorem1", "theta": 0.5, "alpha": 0.1}, "graph": PAIR},
    {"controller": {"solver": "lmi"}},
    {
        "controller": {"law": "theorem2", "lambda_estimate": 0.4, "lambda_margin": 0.1},
        "graph": {**PAIR, "directed": False},
    },
    {"controller": {"law": "theorem1", "feedback": "model"}, "world": None},
    {"controller": {"law": "theorem1", "feedback": "model"}, "world": None, "plant": UPRIGHT},
    {"controller": {"predictor": "pendulum"}, "plant": PENDULUM},
    {"controller": {"drift": 0.3}},
    {"controller": {"look_ahead": 0.3}},
    {"controller": {"estimator_rate": 20}},
    {"controller": {"copies": 3}},
    {"controller": {"heartbeat": 0}},
    {"controller": {"law": "periodic", "interval": 0.04}},
    {"controller": {"law": "relay", "interval": 0.7}},
    {"controller": {"max_input": 0.001}},
    {"controller": {"safe_command": 2}},
    {"controller": {"safe_command": "brake"}},
    {"controller": {"max_jump": 1e-6}},
    {"controller": {"neighbour_timeout": 0.3}},
    {"controller": {"heartbeat": 0.2, "leader_timeout": 0.21}},
    {"controller": {"heartbeat": 0.2, "neighbour_timeout": 0.21, "leader_timeout": 1.5}},
    {"controller": {"sensor_timeout": 0.03, "max_skew": 0.001}},
    {"world": {"sensor_noise": [0.02, 0.001]}},
    {"world": {"disturbance": 0.5}},
    {"world": {"delay": 0.3}},
    {"world": {"loss": 0.7}},
    {"world": {"loss_burst": 2, "repair": 0.5}},
    {"world": {"loss": 0.7, "max_outage": 0.5}},
    {"world": {"actuator_lag": 0.5, "synchronised_clocks": True}},
    {"world": {"actuator_strength": 0.01}},
    {"world": {"model_error": 0.9}},
    {"world": {"leader_max_input": 3}},
    {"world": {"events": [{"at": 7.5, "push": 1, "change": [5, 0]}]}},
    {"world": {"events": [{"at": 0, "link_down": [0, 1]}, {"at": 7.5, "link_up": [0, 1]}]}},
    {"world": {"events": [{"at": 1, "stop": 1}, {"at": 7.5, "restart": 1}]}},
    {"simulation": {"dynamics": "pendulum"}, "plant": PENDULUM},
    {"simulation": {"dynamics": "mobile"}, "plant": PLANE, "robot": BASES},
    {"simulation": {"leader_input": [[0, 3]]}, "plant": CART},
    {"simulation": {"leader_trace": [[t, t * t, 2 * t] for t in range(9)]}, "plant": CART},
    {"simulation": {"actuator_timeout": 0.001}},
    {"robot": {"sensor": {"offset": [1, 1]}, "command": {"scale": 0.01}}},
    {"robot": {"qos": {"profile": "best_effort", "depth": 5}, "parameter_services": True}},
    {"robot": {"start_paused": True}},
    {
        "plant": PLANE,
        "robot": {
            "sensor": {"type": "tf", "fields": ["x", "y"], "frame": "base", "fixed_frame": "world"},
            "each": {1: {"sensor": {"frame": "first"}}},
        },
    },
    {"world": {"events": [{"at": 1, "block": 1}, {"at": 7.9, "unblock": 1}]}},
    {"plant": PLANE, "graph": {"frame": "leader", "offsets": {1: [-1, 0]}}},
    {
        "plant": PLANE,
        "graph": {"shapes": {"far": {1: [50, 0]}}},
        "controller": {"shape_time": 0.1},
        "world": {"events": [{"at": 7.5, "shape": "far"}]},
    },
    {
        "plant": PLANE,
        "graph": {**PAIR, "offsets": {1: [-1, 0], 2: [-2, 0]}},
        "goal": {"min_separation": 0.99},
    },
    {"plant": PLANE, "controller": {"max_speed": 1e-3, "max_turn_rate": 1e-3}, "robot": BASES},
    {
        "plant": PLANE,
        "world": {"wind": [40, 0]},
        "simulation": {"dynamics": "mobile"},
        "robot": {**BASES, "drive": {"type": "multicopter"}},
    },
    {"robot": {"diagnostics": {"mode": "local", "period": 2}}},
    {
        "plant": PLANE,
        "graph": {**PAIR, "column": 1},
        "controller": {"law": "relay"},
        "robot": {"model": "turtlebot4", "datum": [47, 9, 400], "drive": {"extra_lag": 0.1}},
    },
    {
        "plant": PLANE,
        "world": {f"leader_{key}": 0.5 for key in DRIVE_LIMITS[:3]},
        "robot": {
            "drive": {"type": "ackermann", "wheelbase": 0.3, "max_steering_angle": 0.4}
            | dict.fromkeys(DRIVE_LIMITS, 5)
        },
    },
    {"plant": PLANE, "robot": {**BASES, "drive": {**BASES["drive"], "starts_at_origin": True}}},
    {"controller": {"law": "periodic", "K": [-1, -2]}, "plant": CART},
    {"plant": CART, "graph": {"time_gap": 0.5}, "controller": {"law": "relay"}},
    {"controller": {"law": "relay", "rest_heartbeat": 3}, "world": {"leader_max_input": 1}},
    {"controller": {"law": "relay", "max_bias": 5}, "world": {"leader_max_input": 1}},
    {"robot": {"sensor": {"localiser_timeout": 0.001}}},
]
CASES = range(len(CHANGES) + 20)


def draw(seed):
    """A random fleet with each change in turn: first alone, and then some on top of another."""
    rng = np.random.default_rng(seed)
    law = LAWS[rng.integers(len(LAWS))]
    trigger = {"mu": 0.01, "nu": 1e-3, "sigma": 2, "omega": 1e-4, "gamma": 1e-4}
    mapping = {
        "plant": (PENDULUM, CART, PLANE)[rng.integers(3)],
        "graph": random_graph(rng, directed=law != "theorem2" and rng.random() < 0.6),
        "controller": {"law": law, "period": 0.01, "R": 2, "drift": 1e-3},
        "world": {"sensor_noise": 1e-4, "disturbance": 1e-3},
        "simulation": {"seed": seed, "duration": 8},
    }
    mapping["controller"] |= {"Q": [[16, 0], [0, 4]], "trigger": trigger}
    if seed >= len(CHANGES):
        mapping = changed(mapping, **CHANGES[rng.integers(len(CHANGES))])
    return changed(mapping, **CHANGES[seed if seed < len(CHANGES) else rng.integers(len(CHANGES))])


def design_of(seed):
    try:
        return designed(draw(seed))
    except InputError:
        return None


def keys(value, schema=SCHEMA, path=()):
    """The keys that a mapping has, or with None, those that the schema has."""
    if "properties" in schema.get("items", {}):
        return {key for each in value or [None] for key in keys(each, schema["items"], path)}
    if "properties" not in schema:
        return {".".join(path)}
    inner = value or dict.fromkeys(schema["properties"] if value is None else ())
    return {
        key
        for name, each in inner.items()
        for key in keys(each, schema["properties"][name], (*path, name))
    }


def within_bound(result):
    trace = simulate(result, samples=1)
    if result.max_error_certified is not None:
        return trace.worst_error <= result.max_error_certified
    return trace.final_error <= result.delta_certified + 1e-12 * trace.errors[0]


@pytest.mark.slow
def test_no_run_passes_a_bound_that_applies():
    designs = {seed: result for seed in CASES if (result := design_of(seed))}
    drawn = {key for seed in designs for key in keys(draw(seed))}
    assert keys(None) - drawn == set(), "in no scenario that was designed"

    covered = {seed: each for seed, each in designs.items() if each.certificate_applies}
    assert len(CASES) / 4 < len(covered) < len(designs)
    for seed, result in covered.items():
        if not within_bound(result):  # It may not have settled: the bound is for the long run.
            assert within_bound(vary(result, duration=40)), draw(seed)


@pytest.mark.slow
def test_no_key_lets_a_relay_pass_its_bound_on_the_distance():
    """Each change that leaves the fleet a relay, behind a leader that swings between its limits."""
    swings = [[0.05 * k, (-1) ** (k // 16)] for k in range(60)]
    relay = {
        "plant": CART,
        "graph": {**PAIR, "edges": "path"},
        "controller": {"law": "relay", "period": 0.02, "Q": 100, "R": 1, "drift": 0.01},
        "world": {"leader_max_input": 1},
        "simulation": {"duration": 8, "leader_input": swings, "initial_states": [[0, 0]] * 3},
    }
    relay["controller"]["rest_heartbeat"] = 0  # The bound is not for silence at rest.
    bounded = 0
    for change in CHANGES:
        if "goal" in change or change.get("controller", {}).get("law", "relay") != "relay":
            continue
        try:
            result = designed(changed(relay, **change))
        except InputError:
            continue
        if result.max_error_certified and not result.max_error_not_covered:
            bounded += 1
            assert simulate(result, samples=1).worst_error <= result.max_error_certified, change
    assert bounded > len(CHANGES) / 4
