"""Pendulums side by side on beams, each with a motor at its pivot."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from et_core.interface import Command, Interface, Sensor
from et_scenario.model import Scenario
from et_sim.gazebo.pendulum import match_pendulum, steps_per_period
from et_sim.gazebo.rigs.base import WORLD, Rig, Topic

JOINT = "pivot"
_MOST_PER_BEAM = 25
# In pendulum lengths: between neighbours on a beam, and between beams.
_PITCH, _AISLE = 0.3, 2.6


class Pendulums(Rig):
    """The pendulums of a Gazebo world.

    SDF cannot set a joint's position, so each arm is built at its initial angle. Its joint reads
    zero there, and the node adds the angle back.
    """

    template = "pendulums.sdf.jinja"

    def __init__(self, scenario: Scenario) -> None:
        self.pendulum = pendulum = match_pendulum(scenario)
        self.gravity = pendulum.gravity
        self._names = scenario.names
        self._tilts, self._rates = scenario.simulation.initial_states.T
        self._rows = math.ceil(len(self._names) / _MOST_PER_BEAM)
        self._columns = math.ceil(len(self._names) / self._rows)
        self._pitch, self._aisle = _PITCH * pendulum.length, _AISLE * pendulum.length
        self._width = (self._columns + 1) * self._pitch

    def steps(self, period: float, longest: float) -> int:
        return steps_per_period(self.pendulum, period, longest)

    def layout(self) -> dict[str, Any]:
        robots = [
            {
                "name": name,
                "x": (index % self._columns - (self._columns - 1) / 2) * self._pitch,
                "y": index // self._columns * self._aisle,
                "tilt": float(self._tilts[index]),
            }
            for index, name in enumerate(self._names)
        ]
        return {
            "joint": JOINT,
            "pendulum": self.pendulum,
            "robots": robots,
            "beams": [row * self._aisle for row in range(self._rows)],
            "width": self._width,
        }

    def view(self) -> tuple[tuple[float, float, float], float]:
        length, depth = self.pendulum.length, (self._rows - 1) * self._aisle
        height = length * (1.4 if self.pendulum.inverted else 0.7)
        return (0, depth / 2, height), max(math.hypot(self._width, depth) / 2, 2.5 * length)

    def wire(self, row: int, interface: Interface) -> Interface:
        sensor = Sensor(
            type="joint_state",
            fields=(f"{JOINT}/position", f"{JOINT}/velocity"),
            offset=np.array([self._tilts[row], 0.0]),
        )
        command = Command(type="float64", scale=self.pendulum.torque_sign)
        return replace(interface, sensor=sensor, command=command)

    def topics(self, name: str) -> tuple[Topic, Topic]:
        return (
            Topic(
                f"/world/{WORLD}/model/{name}/joint_state", "Model", "sensor_msgs/msg/JointState"
            ),
            Topic(f"/model/{name}/joint/{JOINT}/cmd_force", "Double", "std_msgs/msg/Float64"),
        )

    def summary(self) -> str:
        one = self.pendulum
        return (
            f"{len(self._names)} {'inverted' if one.inverted else 'hanging'} pendulums: "
            f"{one.mass:.3g} kg at {one.length:.3g} m, gravity {one.gravity:.3g} m/s², "
            f"damping {one.damping:.3g} N·m·s, torque {one.torque_sign:+.0f}·u"
        )

    def left_out(self) -> list[str]:
        note = "SDF cannot set a joint's velocity: each pendulum starts at rest at its angle"
        return [note] if self._rates.any() else []
