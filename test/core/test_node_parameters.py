import numpy as np
import pytest
from agents import TRIGGER, shared

from et_core.config import Robot
from et_core.errors import InputError
from et_core.interface import Interface
from et_core.parameters import NodeConfig, from_parameters, to_parameters

ROBOT = Robot(name="me", neighbours=("leader", "you"), trigger=TRIGGER, neighbour_offsets=np.eye(2))
VALUES = to_parameters(NodeConfig(shared(), ROBOT, Interface()))


def test_parameters_round_trip():
    config = from_parameters(VALUES)
    assert to_parameters(config) == VALUES
    assert config.shared.fingerprint == shared().fingerprint


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"K": [1.0]}, "'K' has 1 numbers, but needs 1 × 2"),
        ({"K": None}, "'K' is missing"),
        ({"A": [0.0, 1.0, float("nan"), 0.0]}, "'A' must be a finite number"),
        ({"neighbours": ["leader"]}, "'neighbour_offsets' has 4 numbers"),
        ({"neighbours": ["you", "you"]}, "twice"),
        ({"trigger.gamma": None}, "'trigger.gamma' is missing"),
        ({"trigger.gamma": -1.0}, "'trigger.gamma' must be above 0"),
        ({"period": "fast"}, "'period' must be a finite number"),
        ({"law": "theorem3"}, "law must be one of"),
        ({"heartbeat": 0}, "neighbour_timeout needs a heartbeat"),
        ({"law": "relay", "feedback": "model"}, "own sensor"),
        ({"sensor.type": "joint_state"}, "sensor.fields needs 2"),
        ({"command.type": "twist"}, "set sensor.type to odometry"),
        ({"command.topic": "my topic"}, "not a ROS topic"),
        ({"format_version": 99}, "upgrade"),
    ],
)
def test_a_bad_parameter_is_named(changes, cause):
    with pytest.raises(InputError, match=cause):
        from_parameters(VALUES | changes)
