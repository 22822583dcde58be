"""The names that a world, the bridge and the nodes have to agree on."""

from dataclasses import replace

from et_core.errors import InputError
from et_scenario.model import Scenario
from et_sim.gazebo.rigs import rig_for
from et_sim.gazebo.rigs.base import WORLD, Topic
from et_sim.gazebo.rigs.pendulums import JOINT

__all__ = ["CLOCK", "JOINT", "WORLD", "bridge_config", "for_gazebo"]

CLOCK = Topic("/clock", "Clock", "rosgraph_msgs/msg/Clock")


def for_gazebo(scenario: Scenario) -> Scenario:
    """Return `scenario` with each node wired to its model, or say why no world matches it."""
    rig = rig_for(scenario)
    if scenario.world.model_error and scenario.simulation.dynamics != "mobile":
        raise InputError(
            f"{scenario.source}: world.model_error: Gazebo's pendulums always match the model. "
            "Remove this key, or use the simulator builtin"
        )
    for name in scenario.names:
        if name == "world" or (name.startswith("__") and name.endswith("__")):
            raise InputError(
                f"{scenario.source}: graph.followers: Gazebo reserves the name {name}; rename it"
            )
    wired = {
        name: rig.wire(row, scenario.interfaces[name]) for row, name in enumerate(scenario.names)
    }
    return replace(scenario, interfaces=wired)


def bridge_config(scenario: Scenario) -> list[dict[str, str]]:
    """Return the entries of ros_gz_bridge's `config_file`. Robots' ROS topics are relative."""
    rig = rig_for(scenario)
    entries = [_entry(CLOCK.name, CLOCK, "GZ_TO_ROS")]
    for name, interface in for_gazebo(scenario).interfaces.items():
        state, command = rig.topics(name)
        entries += [
            _entry(interface.sensor_topic(name), state, "GZ_TO_ROS"),
            _entry(interface.command_topic(name), command, "ROS_TO_GZ"),
        ]
    return entries


def _entry(ros_topic: str, topic: Topic, direction: str) -> dict[str, str]:
    return {
        "ros_topic_name": ros_topic,
        "ros_type_name": topic.ros_type,
        "gz_topic_name": topic.name,
        "gz_type_name": f"gz.msgs.{topic.gz_type}",
        "direction": direction,
    }
