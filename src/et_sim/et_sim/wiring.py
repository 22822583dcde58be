"""Fits a scenario's wiring (topics and message types) to the simulator that will run it."""

from dataclasses import replace
from importlib.util import find_spec

from et_core.errors import InputError
from et_core.interface import Command, Interface, Sensor
from et_core.sensors.pose import PoseReader
from et_scenario.formation import yaw_state
from et_scenario.model import Scenario

SIMULATORS = ("builtin", "gazebo", "gazebo-classic")
#: Where the plant node gives every robot's true state, in one `et_msgs/State`, the leader first.
TRUTH_TOPIC = "plant/truth"


def wired_for(simulator: str, scenario: Scenario, lockstep: bool) -> Scenario:
    """Return the scenario with the topics and types that `simulator` offers."""
    check_known(simulator)
    if simulator != "builtin":
        from et_sim.gazebo.wiring import for_gazebo

        scenario = for_gazebo(scenario)
        interfaces = dict(scenario.interfaces)
    else:
        mobile = scenario.simulation.dynamics == "mobile"
        interfaces = {name: _playable(each, mobile) for name, each in scenario.interfaces.items()}
        if scenario.formation_keys and not mobile and yaw_state(scenario) is None:
            # The plant has no heading. A made-up one would keep the formation's frame from turning.
            interfaces = {name: _without_heading(each) for name, each in interfaces.items()}
    # A simulated odometry already counts from its origin, so the nodes need not find the origin.
    stepped = {
        name: replace(each, lockstep=lockstep, drive=replace(each.drive, starts_at_origin=False))
        for name, each in interfaces.items()
    }
    return replace(scenario, interfaces=stepped)


def check_playable(simulator: str, scenario: Scenario) -> None:
    """Refuse a parameter file's sensor and command types if the plant node cannot simulate them."""
    check_known(simulator)
    mobile = scenario.simulation.dynamics == "mobile"
    for name, interface in scenario.interfaces.items():
        playable = _playable(interface, mobile)
        for part in ("sensor", "command"):
            kind = getattr(interface, part).type
            if kind != getattr(playable, part).type:
                raise InputError(
                    f"the plant node cannot simulate {name}'s {part}.type, {kind}. Choose another "
                    "type in the scenario, and write the parameter file again"
                )


def radio_topic(sender: str, listener: str) -> str:
    """Return the topic on which the plant node repeats a broadcast that passed a faulty link."""
    return f"plant/radio/{sender}/{listener}"


def check_known(simulator: str) -> None:
    if simulator not in SIMULATORS:
        raise InputError(f"simulator must be one of {', '.join(SIMULATORS)}, not {simulator!r}")


def _without_heading(interface: Interface) -> Interface:
    return replace(interface, sensor=Sensor()) if interface.sensor.kind.locates else interface


def _playable(interface: Interface, mobile: bool) -> Interface:
    """Return the interface, changed only where the built-in plant cannot simulate it."""
    sensor, command = interface.sensor, interface.command
    if issubclass(sensor.kind, PoseReader) and not sensor.kind.playable(mobile):
        sensor = replace(sensor, type="pose", topic="")
    if command.type == "ackermann_drive_stamped" and not find_spec("ackermann_msgs"):
        command = replace(command, type="twist_stamped", topic="")
    if mobile and not (sensor.kind.playable(True) and command.kind.playable(True)):
        raise InputError(
            f"the plant node cannot simulate a mobile base with sensor.type {sensor.type} and "
            f"command.type {command.type}. The sensor's class needs a `fill` method. The command's "
            "class must steer a base, and needs a `read` method"
        )
    if not sensor.kind.playable(mobile):
        sensor = Sensor()
    if not command.kind.playable(mobile):
        command = Command()
    # On hardware each robot may have an absolute topic to itself. Here they would all share it.
    if sensor.topic.startswith("/"):
        sensor = replace(sensor, topic="")
    if command.topic.startswith("/"):
        command = replace(command, topic="")
    return replace(interface, sensor=sensor, command=command)
