"""Robots with one joint each. A command is its force; a state is its position and velocity.

Gazebo's engine, DART, first changes a velocity and then moves by it. So a step's force acts from
half a step before its time to half a step after, and its velocity belongs half a step before its
position. Correcting for this makes the error second order in the step, instead of first order.
"""

from typing import Any

from .bindings import Bindings
from .drivers import Driver


class Joints(Driver):
    """Commands and reads one joint of each model. A period must have two steps or more."""

    def __init__(self, gz: Bindings, ecm: Any, models: list[Any], joint: str) -> None:
        self._joints = [gz.sim.Joint(model.joint_by_name(ecm, joint)) for model in models]
        self._held = self._next = [0.0] * len(models)
        # The velocities before a period's last step, and what half of that step added to them.
        self._earlier = self._lead = [0.0] * len(models)
        for each in self._joints:
            each.enable_position_check(ecm, True)
            each.enable_velocity_check(ecm, True)

    def command(self, commands: list[Any]) -> None:
        before, self._held = self._held, [force for (force,) in commands]
        self._next = [(old + new) / 2 for old, new in zip(before, self._held, strict=True)]

    def place(self, ecm: Any, robot: int, state: list[float]) -> None:
        position, velocity = state
        self._joints[robot].reset_position(ecm, [position])
        self._joints[robot].reset_velocity(ecm, [velocity - self._lead[robot]])

    def read(self, info: Any, ecm: Any) -> Any:
        velocities = self._velocities(ecm)
        self._lead = [(new - old) / 2 for old, new in zip(self._earlier, velocities, strict=True)]
        return [
            (joint.position(ecm)[0], velocity + lead)
            for joint, velocity, lead in zip(self._joints, velocities, self._lead, strict=True)
        ]

    def before_step(self, ecm: Any, last: bool) -> None:
        for joint, force in zip(self._joints, self._next, strict=True):
            joint.set_force(ecm, [force])  # Gazebo clears a force after each step.
        self._next = self._held
        if last:
            self._earlier = self._velocities(ecm)

    def _velocities(self, ecm: Any) -> list[float]:
        return [joint.velocity(ecm)[0] for joint in self._joints]
