"""Mobile robots, each with the model that its own kind of base names."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.spatial import ConvexHull, KDTree

from et_core.arrays import Floats
from et_core.config import LEADER
from et_core.drive import FLIGHT_FIELDS, Bases, rotate
from et_core.errors import InputError
from et_core.interface import Command, Interface
from et_core.sensors.nav_sat_fix import NavSatFixReader
from et_scenario.formation import start_headings
from et_scenario.model import Scenario
from et_scenario.robot import state_fields
from et_sim.gazebo.models import model_sdf
from et_sim.gazebo.rigs.base import Rig, Topic

_HEIGHT = 0.15  # Metres. A robot clears the floor, or another robot, when it is this far above.


class MobileRobots(Rig):
    """The mobile robots of a Gazebo world, whose frame is the fleet's frame.

    A ground robot's odometry reads zero where it starts. A flying robot's odometry is in the
    world's frame. A flying robot with a GNSS sensor uses that sensor instead.
    """

    template = "mobile.sdf.jinja"
    gravity = 9.8
    travels = True

    def __init__(self, scenario: Scenario) -> None:
        self._scenario, self._names = scenario, scenario.names
        interfaces = [scenario.interfaces[name] for name in self._names]
        self._drives = [interface.drive for interface in interfaces]
        # Try each template now, so that a mistake in it is reported before the slow design.
        for drive in {drive.type: drive for drive in self._drives}.values():
            model_sdf("NAME", drive, colour=(0, 0, 0), period=1, step=0.001)
        self._flies = np.array([drive.kind.flies for drive in self._drives])
        self._gnss = [_has_gnss(interface) for interface in interfaces]
        motion = np.zeros((len(interfaces), len(FLIGHT_FIELDS)))
        motion[:, 2] = start_headings(scenario)
        fields = state_fields(scenario.plant, scenario.interfaces[LEADER].sensor)
        motion[:, [*map(FLIGHT_FIELDS.index, fields)]] = scenario.simulation.initial_states
        # x, y, yaw and z of each model's frame.
        self._starts, twists = in_world(interfaces).odometry(motion)
        self._moving = bool(twists.any())
        # A GNSS robot commands in the fleet's frame, and Gazebo takes the body's. So align them.
        self._starts[self._gnss, 2] = 0
        self._check_floor()
        self._check_apart()

    def steps(self, period: float, longest: float) -> int:
        return max(1, math.ceil(period / longest - 1e-9))

    def layout(self) -> dict[str, Any]:
        robots = [
            {"name": name, "drive": drive, "pose": (x, y, z, 0, 0, yaw), "gnss": gnss}
            for name, drive, (x, y, yaw, z), gnss in zip(
                self._names, self._drives, self._starts.tolist(), self._gnss, strict=True
            )
        ]
        datums = (each.datum for each in self._scenario.interfaces.values() if _has_gnss(each))
        return {
            "robots": robots,
            "grid": True,
            # Zero height is arbitrary in a fleet that only flies, so it gets no floor to hit.
            "has_floor": not self._flies.all(),
            "datum": next(datums, None),
            "wind": self._scenario.world.wind,
        }

    def view(self) -> tuple[tuple[float, float, float], float]:
        points = self._starts[:, [0, 1, 3]]
        x, y, z = points[0].tolist()
        return (x, y, z), float(np.linalg.norm(points - points[0], axis=1).max()) + 2

    def wire(self, row: int, interface: Interface) -> Interface:
        gnss, usual = _has_gnss(interface), Command()
        kind = interface.sensor.type if gnss else "odometry"
        frame = interface.command.frame if gnss else usual.frame
        origin = None if self._flies[row] else self._starts[row, :3]
        return replace(
            interface,
            sensor=replace(interface.sensor, type=kind, topic="", offset=None),
            command=replace(interface.command, type="twist", topic="", frame=frame),
            drive=replace(interface.drive, origin=origin, starts_at_origin=False),
        )

    def topics(self, name: str) -> tuple[Topic, Topic]:
        sensor = Topic(f"/model/{name}/odometry", "Odometry", "nav_msgs/msg/Odometry")
        if _has_gnss(self._scenario.interfaces[name]):
            sensor = Topic(f"/model/{name}/navsat", "NavSat", "sensor_msgs/msg/NavSatFix")
        return sensor, Topic(f"/model/{name}/cmd_vel", "Twist", "geometry_msgs/msg/Twist")

    def summary(self) -> str:
        kinds = Counter(drive.type for drive in self._drives)
        counts = ", ".join(f"{count} {kind}" for kind, count in kinds.items())
        return f"{len(self._names)} mobile robots: {counts}"

    def left_out(self) -> list[str]:
        note = "SDF cannot set a model's velocity: each robot starts at rest"
        return [note] if self._moving else []

    def _check_floor(self) -> None:
        if self._flies.all():
            return
        for name, flies, z in zip(self._names, self._flies, self._starts[:, 3], strict=True):
            if z < _HEIGHT if flies else z != 0:
                needed = f"at least {_HEIGHT:g} m above it" if flies else "on it"
                raise self._refusal(
                    f"{name} would start at a height of {z:g} m. Gazebo's floor is at 0, and "
                    f"this robot must start {needed}"
                )

    def _check_apart(self) -> None:
        footprints = [drive.kind.footprint(drive) for drive in self._drives]
        reach = max(np.linalg.norm(corners, axis=1).max() for corners in footprints)
        outlines = [
            start[:2] + rotate(corners, start[2])
            for corners, start in zip(footprints, self._starts, strict=True)
        ]
        for one, other in sorted(KDTree(self._starts[:, :2]).query_pairs(2 * reach)):
            level = abs(self._starts[one, 3] - self._starts[other, 3]) < _HEIGHT
            if level and _overlap(outlines[one], outlines[other]):
                sizes = (np.ptp(footprints[row], axis=0) for row in (one, other))
                first, second = (f"{length:.2f} by {width:.2f} m" for length, width in sizes)
                raise self._refusal(
                    f"{self._names[one]} and {self._names[other]} would start inside each other. "
                    f"In Gazebo they measure {first} and {second}. Move them further apart"
                )

    def _refusal(self, problem: str) -> InputError:
        return InputError(f"{self._scenario.source}: simulation.initial_states: {problem}")


def in_world(interfaces: Sequence[Interface]) -> Bases:
    """Return these bases, with the world's frame as every odometry's."""
    return Bases([replace(each, drive=replace(each.drive, origin=None)) for each in interfaces])


def _has_gnss(interface: Interface) -> bool:
    return interface.drive.kind.flies and issubclass(interface.sensor.kind, NavSatFixReader)


def _overlap(one: Floats, other: Floats) -> bool:
    """Whether two convex outlines overlap. They do not if a side of either separates them."""
    for corners, others in ((one, other), (other, one)):
        sides = ConvexHull(corners).equations
        if (others @ sides[:, :2].T + sides[:, 2] > 0).all(axis=0).any():
            return False
    return True
