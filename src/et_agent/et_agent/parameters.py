"""A node's settings, read once from its ROS parameters."""

from rcl_interfaces.msg import ParameterDescriptor
from rclpy.node import Node

from et_core.errors import InputError
from et_core.parameters import NodeConfig, declarations, from_parameters, misspelling_of

_ROS_OWN = ("use_sim_time", "start_type_description_service", "qos_overrides.")


def read_config(node: Node) -> NodeConfig:
    """Check the parameters that the node was given, describe them and make them read-only."""
    name = node.get_name()
    given = {
        key: parameter.value
        for key, parameter in node.get_parameters_by_prefix("").items()
        if not key.startswith(_ROS_OWN)
    }
    if "name" not in given:
        raise InputError(
            f"there are no parameters for a robot named '{name}'. Give the file that "
            "`et-fleet design` wrote, and name the node after one of its robots"
        )
    if given["name"] != name:
        raise InputError(f"node '{name}' was given the parameters of '{given['name']}'")
    config = from_parameters(given)
    known = declarations()
    for key in given:
        if key in known:
            description = known[key][0].description
            kind = node.get_parameter(key).type_.value
            descriptor = ParameterDescriptor(type=kind, description=description, read_only=True)
            node.set_descriptor(key, descriptor)
        elif meant := misspelling_of(key):
            raise InputError(f"unknown parameter '{key}'; did you mean '{meant}'?")
        else:  # Perhaps meant for another node, under a wildcard.
            node.get_logger().warning(f"ignoring the unknown parameter '{key}'")
    return config
