"""The names that a world, the bridge and the nodes have to agree on."""

from dataclasses import replace

import numpy as np

from et_core.errors import InputError
from et_core.interface import Command, Sensor
from et_scenario.model import Scenario
from et_sim.gazebo.pendulum import match_pendulum

WORLD = "fleet"
JOINT = "pivot"


def for_gazebo(scenario: Scenario) -> Scenario:
    """Return `scenario` with each node wired to its pendulum, or say why no world matches it.

    SDF cannot set a joint's position, so each arm is built at its initial angle, its joint reads
    zero there, and the node adds the angle back.
    """
    sign = match_pendulum(scenario).torque_sign
    for name in scenario.names:
        if name == "world" or (name.startswith("__") and name.endswith("__")):
            raise InputError(
                f"{scenario.source}: graph.followers: Gazebo reserves the name {name}; rename it"
            )
    tilts = scenario.simulation.initial_states[:, 0]
    interfaces = {
        name: replace(
            scenario.interfaces[name],
            sensor=Sensor(
                type="joint_state",
                fields=(f"{JOINT}/position", f"{JOINT}/velocity"),
                offset=np.array([tilt, 0.0]),
            ),
            command=Command(type="float64", scale=sign),
        )
        for name, tilt in zip(scenario.names, tilts, strict=True)
    }
    return replace(scenario, interfaces=interfaces)


def bridge_config(scenario: Scenario) -> list[dict[str, str]]:
    """Return the entries of ros_gz_bridge's `config_file`. Robots' ROS topics are relative."""
    entries = [_entry("/clock", "rosgraph_msgs/msg/Clock", "/clock", "Clock", "GZ_TO_ROS")]
    for name, interface in for_gazebo(scenario).interfaces.items():
        state = f"/world/{WORLD}/model/{name}/joint_state"
        torque = f"/model/{name}/joint/{JOINT}/cmd_force"
        sensor, command = interface.sensor_topic(name), interface.command_topic(name)
        entries += [
            _entry(sensor, "sensor_msgs/msg/JointState", state, "Model", "GZ_TO_ROS"),
            _entry(command, "std_msgs/msg/Float64", torque, "Double", "ROS_TO_GZ"),
        ]
    return entries


def _entry(
    ros_topic: str, ros_type: str, gz_topic: str, gz_type: str, direction: str
) -> dict[str, str]:
    return {
        "ros_topic_name": ros_topic,
        "ros_type_name": ros_type,
        "gz_topic_name": gz_topic,
        "gz_type_name": f"gz.msgs.{gz_type}",
        "direction": direction,
    }
