"""Mobile robots, each with the model that its own kind of base names."""

import math
from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from et_core.checks import ODOMETRY_FIELDS
from et_core.drive import Bases, rotate
from et_core.errors import InputError
from et_core.interface import Interface
from et_scenario.formation import start_headings
from et_scenario.model import Scenario
from et_sim.gazebo.models import model_sdf
from et_sim.gazebo.rigs.base import Rig, Topic

#: Of the smallest robot, in metres.
RADIUS = 0.115


class WheeledRobots(Rig):
    """The world's frame is the fleet's. A robot's odometry reads zero where it starts."""

    template = "mobile.sdf.jinja"
    gravity = 9.8
    travels = True

    def __init__(self, scenario: Scenario) -> None:
        self._names = scenario.names
        interfaces = [scenario.interfaces[name] for name in self._names]
        self._drives = [interface.drive for interface in interfaces]
        # A template is tried here, so that its fault shows before the design and not after.
        for drive in {drive.type: drive for drive in self._drives}.values():
            model_sdf("NAME", drive, colour=(0, 0, 0), period=1, step=0.001)
        bases = Bases(interfaces)
        motion = np.zeros((len(interfaces), 6))
        motion[:, 2] = start_headings(scenario)
        columns = [ODOMETRY_FIELDS.index(name) for name in interfaces[0].sensor.fields]
        motion[:, columns] = scenario.simulation.initial_states
        self._moving = bool(motion[:, 3:].any())
        #: x, y and yaw of each axle's middle.
        self._starts = bases.origin + rotate(bases.odometry(motion)[0], bases.origin[:, 2])
        for one, other in sorted(KDTree(self._starts[:, :2]).query_pairs(2 * RADIUS)):
            raise InputError(
                f"{scenario.source}: simulation.initial_states: {self._names[one]} and "
                f"{self._names[other]} would start inside each other: in Gazebo a robot is "
                f"{2 * RADIUS:g} m across, round the middle of its axle"
            )

    def steps(self, period: float, longest: float) -> int:
        return max(1, math.ceil(period / longest - 1e-9))

    def layout(self) -> dict[str, Any]:
        robots = [
            {"name": name, "drive": drive, "pose": (x, y, 0, 0, 0, yaw)}
            for name, drive, (x, y, yaw) in zip(
                self._names, self._drives, self._starts.tolist(), strict=True
            )
        ]
        return {"robots": robots, "grid": True}

    def view(self) -> tuple[tuple[float, float, float], float]:
        x, y = leader = self._starts[0, :2]
        return (x, y, 0), float(np.hypot(*(self._starts[:, :2] - leader).T).max()) + 2

    def wire(self, row: int, interface: Interface) -> Interface:
        return replace(
            interface,
            sensor=replace(interface.sensor, type="odometry", topic="", offset=None),
            command=replace(interface.command, type="twist", topic=""),
            drive=replace(interface.drive, origin=self._starts[row]),
        )

    def topics(self, name: str) -> tuple[Topic, Topic]:
        return (
            Topic(f"/model/{name}/odometry", "Odometry", "nav_msgs/msg/Odometry"),
            Topic(f"/model/{name}/cmd_vel", "Twist", "geometry_msgs/msg/Twist"),
        )

    def summary(self) -> str:
        kinds = Counter(drive.type for drive in self._drives)
        counts = ", ".join(f"{count} {kind}" for kind, count in kinds.items())
        return f"{len(self._names)} mobile robots: {counts}"

    def left_out(self) -> list[str]:
        note = "SDF cannot set a model's velocity: each robot starts at rest"
        return [note] if self._moving else []
