"""The SROS2 access policy that lets each robot use its own edges and nothing else."""

from collections.abc import Sequence
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from et_core.checks import absolute_namespace
from et_core.config import LEADER, Robot
from et_core.interface import (
    OPERATOR,
    Interface,
    broadcast_topic,
    mode_topic,
    pause_topic,
    shape_topic,
    shapes_topic,
)
from et_design.result import Design
from et_scenario.files import PathLike, atomic_write

_POLICY_VERSION = "0.2.0"
_PARAMETER_SERVICES = (
    "describe_parameters",
    "get_parameter_types",
    "get_parameters",
    "list_parameters",
    "set_parameters",
    "set_parameters_atomically",
)


def write_policy(design: Design, path: PathLike, namespace: str = "") -> None:
    """Write the policy, with the enclave `/<namespace>/<name>` for each robot's node.

    The enclave `/<namespace>/et_fleet_operator` may pause, resume, shape and watch the fleet.
    A robot's drivers are not in it: they need enclaves of their own.
    """
    prefix = absolute_namespace(namespace).rstrip("/")
    policy = Element("policy", version=_POLICY_VERSION)
    enclaves, shaped = SubElement(policy, "enclaves"), bool(design.scenario.graph.shapes)
    for robot in design.fleet.robots:
        enclave = SubElement(enclaves, "enclave", path=f"{prefix}/{robot.name}")
        profiles = SubElement(enclave, "profiles")
        profile = SubElement(profiles, "profile", ns=prefix or "/", node=robot.name)
        _grant(profile, robot, design.scenario.interfaces[robot.name], shaped)
    _grant_operator(enclaves, prefix, design.fleet.names, shaped)
    ElementTree.indent(policy)
    with atomic_write(path, binary=True) as file:
        file.write(ElementTree.tostring(policy, encoding="UTF-8", xml_declaration=True) + b"\n")


def _grant(profile: Element, robot: Robot, interface: Interface, shaped: bool) -> None:
    published = [broadcast_topic(robot.name), mode_topic(robot.name)]
    if robot.name != LEADER:
        published.append(interface.command_topic(robot.name))
    if interface.diagnostics.mode == "fleet":
        published.append("/diagnostics")
    heard = [*map(broadcast_topic, robot.neighbours), interface.sensor_topic(robot.name)]
    latched = interface.sensor.kind.latched_topic(interface.sensor_topic(robot.name))
    heard += filter(None, [latched, pause_topic(robot.name)])
    if shaped and robot.name == LEADER:
        published.append(shapes_topic(LEADER))
        heard.append(shape_topic(LEADER))
    _allow(profile, "topic", "publish", [*published, "/rosout", "/parameter_events"])
    _allow(profile, "topic", "subscribe", [*heard, "/clock"])  # rclpy needs it for use_sim_time.
    if interface.parameter_services:
        _allow(profile, "service", "reply", [f"~/{name}" for name in _PARAMETER_SERVICES])


def _grant_operator(enclaves: Element, prefix: str, names: Sequence[str], shaped: bool) -> None:
    profiles = SubElement(SubElement(enclaves, "enclave", path=f"{prefix}/{OPERATOR}"), "profiles")
    profile = SubElement(profiles, "profile", ns=prefix or "/", node=OPERATOR)
    _allow(profile, "topic", "publish", [*map(pause_topic, names), *[shape_topic(LEADER)] * shaped])
    heard = [*map(mode_topic, names), *[shapes_topic(LEADER)] * shaped, "/diagnostics"]
    _allow(profile, "topic", "subscribe", heard)


def _allow(profile: Element, kind: str, action: str, names: Sequence[str]) -> None:
    rule = SubElement(profile, f"{kind}s", {action: "ALLOW"})
    for name in names:
        SubElement(rule, kind).text = name
