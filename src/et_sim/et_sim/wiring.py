"""Fits a scenario's wiring to the simulator that will play its robots."""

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
            # The plant has no heading, and a made-up one would hold the formation's frame.
            interfaces = {name: _without_heading(each) for name, each in interfaces.items()}
    # A simulated odometry counts from its origin, so there is none to find.
    stepped = {
        name: replace(each, lockstep=lockstep, drive=replace(each.drive, starts_at_origin=False))
        for name, each in interfaces.items()
    }
    return replace(scenario, interfaces=stepped)


def check_playable(simulator: str, scenario: Scenario) -> None:
    """Refuse wiring, from a parameter file, that the plant node cannot be the other end of."""
    check_known(simulator)
    mobile = scenario.simulation.dynamics == "mobile"
    for name, interface in scenario.interfaces.items():
        playable = _playable(interface, mobile)
        for part in ("sensor", "command"):
            kind = getattr(interface, part).type
            if kind != getattr(playable, part).type:
                raise InputError(f"the plant node cannot play {name}'s {part}.type, {kind}")


def radio_topic(sender: str, listener: str) -> str:
    """Where the plant node repeats a broadcast that survived a faulty link."""
    return f"plant/radio/{sender}/{listener}"


def check_known(simulator: str) -> None:
    if simulator not in SIMULATORS:
        raise InputError(f"simulator must be one of {', '.join(SIMULATORS)}, not {simulator!r}")


def _without_heading(interface: Interface) -> Interface:
    return replace(interface, sensor=Sensor()) if interface.sensor.kind.locates else interface


def _playable(interface: Interface, mobile: bool) -> Interface:
    """Keep the scenario's wiring wherever the built-in plant can play it."""
    sensor, command = interface.sensor, interface.command
    if issubclass(sensor.kind, PoseReader) and not sensor.kind.playable(mobile):
        sensor = replace(sensor, type="pose", topic="")
    if command.type == "ackermann_drive_stamped" and not find_spec("ackermann_msgs"):
        command = replace(command, type="twist_stamped", topic="")
    if mobile and not (sensor.kind.playable(True) and command.kind.playable(True)):
        raise InputError(
            f"the plant node cannot play a mobile base with sensor.type {sensor.type} and "
            f"command.type {command.type}: the one needs `fill`, and the other `read`"
        )
    if not sensor.kind.playable(mobile):
        sensor = Sensor()
    if not command.kind.playable(mobile):
        command = Command()
    # An absolute topic is one robot's own on hardware, but here the robots would share it.
    if sensor.topic.startswith("/"):
        sensor = replace(sensor, topic="")
    if command.topic.startswith("/"):
        command = replace(command, topic="")
    return replace(interface, sensor=sensor, command=command)
