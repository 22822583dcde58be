"""Scenarios for the tests in this folder, and the means to vary and compare them."""

import copy
from collections.abc import Mapping
from contextlib import contextmanager
from dataclasses import fields, is_dataclass

import numpy as np
import pytest
import yaml

from et_bringup.domain import private_domain
from et_core.errors import InputError
from et_scenario import load_scenario, parse_scenario

CLEAN = """\
# A café at 20 °C
plant:
  A: [[0, 1], [-9.8, 0]]
  B: [[0], [-1]]
graph:
  followers: [ada, bo, cy]
  edges: [[ada, bo], [bo, cy]]
  pinned: [ada]
goal:
  tracking_error: 0.001
"""

#: A controller that leaves nothing to search for, and so is quick to design.
FULL = {"law": "periodic", "period": 0.005, "Q": 1, "R": 0.1}

MOBILE = """\
version: 1
plant: {A: [[0, 0], [0, 0]], B: [[1, 0], [0, 1]], angles: [1]}
graph:
  followers: [ada, "null", "no"]
  edges: ring
  directed: false
  pinned: [1, no]
  offsets: {1: [-1, 1], no: [-0.0, 0]}
goal: {tracking_error: 0.005, settling_time: 4}
controller:
  law: theorem2
  period: 0.01
  Q: [[2, 0.1], [0.1, 1]]
  R: 0.3
  theta: [1, 2, 3]
  alpha: 0.1
  trigger: {mu: 0.1, nu: [1, 2, 3], sigma: 0.5, omega: 1e-3, gamma: 1e-5}
  solver: lmi
  lambda_estimate: 0.5
  lambda_margin: 0.05
  feedback: model
  predictor: my.models:unicycle
  drift: 0.01
  heartbeat: 0.5
  interval: 0.1
  max_input: 2
  safe_command: [0.1, 0]
  neighbour_timeout: 2
  leader_timeout: 5
  sensor_timeout: 0.3
  max_skew: 0.4
world:
  sensor_noise: 0.001
  disturbance: 0.002
  delay: 0.02
  loss: 0.1
  events:
    - {at: 12, restart: leader}
    - {at: 5, push: 3, change: [0.2, 0]}
    - {at: 6, link_down: [1, 2]}
    - {at: 8, link_up: [ada, leader]}
    - {at: 9, stop: 0}
simulation:
  dynamics: mobile
  duration: 30
  seed: 7
  initial_states: [[0, 0], [1, 1], [2, 2], [3, 3]]
  leader_input: [[0, 0.3, 0], [10, 0.3, 0.2]]
  actuator_timeout: 0.2
robot:
  sensor: {type: odometry, topic: wheels/odom, fields: [x, y], offset: [0.1, 0]}
  command: {type: twist_stamped, topic: go, fields: [vx, vy], scale: 2, frame: 1e3}
  drive: {type: differential, lookahead: 0.25, origin: [9, 9, 0]}
  qos: {profile: reliable, depth: 3}
  diagnostics: {mode: off, period: 2}
  parameter_services: yes
  origins: {leader: [0, 0, 1], 2: [1, 2, 3]}
"""

_CLEAN = yaml.safe_load(CLEAN)


def varied(**sections):
    """Return the clean scenario with these keys changed. A section given as None is removed."""
    mapping = copy.deepcopy(_CLEAN)
    for name, keys in sections.items():
        mapping[name] = {**mapping.get(name, {}), **keys} if isinstance(keys, dict) else keys
    return mapping


def parsed(**sections):
    return parse_scenario(varied(**sections))


def refusal(function, *arguments, **keywords):
    with pytest.raises(InputError) as caught:
        function(*arguments, **keywords)
    return str(caught.value)


def bits(value):
    """Return a value that compares equal only if every type and every bit is the same."""
    if is_dataclass(value):
        names = [member.name for member in fields(value) if member.name not in ("source", "filled")]
        return type(value), {name: bits(getattr(value, name)) for name in names}
    if isinstance(value, Mapping):
        return [(name, bits(entry)) for name, entry in value.items()]
    if isinstance(value, tuple | list):
        return [bits(entry) for entry in value]
    if isinstance(value, np.ndarray):
        return value.dtype, value.shape, value.tobytes()
    return value.hex() if isinstance(value, float) else (type(value), value)


def loaded(folder, content):
    path = folder / "fleet.yaml"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return load_scenario(path)


@contextmanager
def ros_context():
    """Yield an rclpy context in a domain of its own."""
    import rclpy

    with private_domain():
        context = rclpy.Context()
        rclpy.init(args=[], context=context)
        try:
            yield context
        finally:
            context.try_shutdown()
