"""Robots that one of Gazebo's systems drives by twists, and that have a contact sensor.

A command is [forward, left, turn rate, up], and a state is [x, y, yaw, z]. An answer has each
robot's state and rates in the world's frame, and the pairs that touched since the last answer.
"""

import threading
from datetime import timedelta
from functools import partial
from typing import Any

from .bindings import Bindings
from .drivers import Driver

_TIMEOUT = 60.0


class Wheels(Driver):
    def __init__(self, gz: Bindings, ecm: Any, models: list[Any]) -> None:
        self._pose, self._models = gz.math.Pose3d, models
        self._links = [gz.sim.Link(model.canonical_link(ecm)) for model in models]
        self._twist = gz.message("Twist")()
        self._node = gz.module("transport").Node()
        self._publishers = []
        self._owners: dict[int, int] = {}
        self._touched: set[tuple[int, int]] = set()
        self._motions: list[list[float]] = []
        self._heard_until = timedelta()
        self._condition = threading.Condition()
        for robot, (model, link) in enumerate(zip(models, self._links, strict=True)):
            link.enable_velocity_checks(ecm, True)
            for part in model.links(ecm):
                self._owners.update(dict.fromkeys(gz.sim.Link(part).collisions(ecm), robot))
            topics = f"/model/{model.name(ecm)}"
            self._publishers.append(self._node.advertise(f"{topics}/cmd_vel", type(self._twist)))
            if not self._publishers[-1].has_connections():
                raise RuntimeError(f"no system of the model takes twists on {topics}/cmd_vel")
            on_contacts = partial(self._on_contacts, robot)
            self._node.subscribe(gz.message("Contacts"), f"{topics}/contacts", on_contacts)
        self._node.subscribe(gz.message("Clock"), "/clock", self._on_clock)

    def command(self, commands: list[Any]) -> None:
        """Publish the twists. A subscriber in this process is called at once, so none is late."""
        linear, angular = self._twist.linear, self._twist.angular
        for publisher, command in zip(self._publishers, commands, strict=True):
            linear.x, linear.y, angular.z, linear.z = command
            publisher.publish(self._twist)

    def place(self, ecm: Any, robot: int, state: list[float]) -> None:
        """Move a robot. It keeps its tilt, since a multicopter accelerates by tilting."""
        (x, y, yaw, z), now = state, self._links[robot].world_pose(ecm)
        pose = self._pose(x, y, z, now.roll(), now.pitch(), yaw)
        self._models[robot].set_world_pose_cmd(ecm, pose)

    def read(self, info: Any, ecm: Any) -> Any:
        # Contacts and the clock share a queue. Once this time arrives, so have earlier contacts.
        with self._condition:
            if not self._condition.wait_for(lambda: self._heard_until >= info.sim_time, _TIMEOUT):
                raise TimeoutError("Gazebo does not publish its clock")
            touched, self._touched = self._touched, set()
        motions = [_motion(link, ecm) for link in self._links]
        for motion, earlier in zip(motions, self._motions, strict=False):
            if motion[:4] == earlier[:4]:  # Gazebo keeps the last velocity of a link that stops.
                motion[4:] = [0.0] * 4
        self._motions = motions
        return {"motions": motions, "touched": sorted(touched)}

    def _on_contacts(self, robot: int, message: Any) -> None:
        ends = (end.id for one in message.contact for end in (one.collision1, one.collision2))
        others = {self._owners.get(end, robot) for end in ends} - {robot}
        with self._condition:
            self._touched.update((min(robot, other), max(robot, other)) for other in others)

    def _on_clock(self, message: Any) -> None:
        with self._condition:
            microseconds = -(-message.sim.nsec // 1000)
            self._heard_until = timedelta(seconds=message.sim.sec, microseconds=microseconds)
            self._condition.notify()


def _motion(link: Any, ecm: Any) -> list[float]:
    pose, velocity = link.world_pose(ecm), link.world_linear_velocity(ecm)
    rates = [velocity.x(), velocity.y(), link.world_angular_velocity(ecm).z(), velocity.z()]
    return [pose.x(), pose.y(), pose.yaw(), pose.z(), *rates]
