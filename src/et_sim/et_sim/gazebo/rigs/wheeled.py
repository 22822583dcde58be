"""Round differential drives on a floor, each driven by Gazebo's own diff-drive system."""

import math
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
from et_sim.gazebo.rigs.base import Rig, Topic

#: In metres, and about a TurtleBot 3 Burger's: the body, a wheel, and from wheel to wheel.
RADIUS, WHEEL_RADIUS, TRACK = 0.115, 0.033, 0.16


class WheeledRobots(Rig):
    """The world's frame is the fleet's. A robot's odometry reads zero where it starts."""

    gravity = 9.8
    travels = True

    def __init__(self, scenario: Scenario) -> None:
        self._names = scenario.names
        interfaces = [scenario.interfaces[name] for name in self._names]
        self.template = interfaces[0].drive.kind.gazebo_template
        if self.template is None:
            raise InputError(
                f"{scenario.source}: robot.drive.type: Gazebo's wheeled robots are differential "
                f"drives, not {interfaces[0].drive.type}; run these with --simulator builtin"
            )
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
            {"name": name, "x": x, "y": y, "yaw": yaw}
            for name, (x, y, yaw) in zip(self._names, self._starts.tolist(), strict=True)
        ]
        sizes = {"radius": RADIUS, "wheel_radius": WHEEL_RADIUS, "track": TRACK}
        return {"robots": robots, "grid": True, **sizes}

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
        return (
            f"{len(self._names)} differential drives: {2 * RADIUS:g} m across, with wheels of "
            f"radius {WHEEL_RADIUS:g} m, {TRACK:g} m apart"
        )

    def left_out(self) -> list[str]:
        note = "SDF cannot set a model's velocity: each robot starts at rest"
        return [note] if self._moving else []
