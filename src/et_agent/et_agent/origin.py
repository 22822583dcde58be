"""Where a robot's odometry frame lies in the fleet's frame, and checks of that origin."""

import json
import os
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from rclpy.node import Node

from et_agent.pausing import state_file
from et_core.arrays import Floats
from et_core.config import LEADER
from et_core.drive import Bases
from et_core.first_place import FleetStart
from et_core.interface import STATE_VARIABLE, Interface
from et_core.message import Message
from et_core.parameters import NodeConfig
from et_core.sensors import Reader
from et_core.sensors.located import LocatedReader

_AT_ZERO = 0.02  # Metres and radians.
_STARTED_DISTANCE = 0.3  # Metres from its first pose, after which a robot has started.
_SECONDS_KEPT = 60.0  # A robot whose node was down for longer may have been carried elsewhere.
_RESTART_ADVICE = "Put all robots back in their places, and restart all nodes"


def origin_for(node: Node, config: NodeConfig, reader: Reader) -> "GivenOrigin":
    interface = config.interface
    if interface.drive.starts_at_origin and not interface.lockstep:
        assert isinstance(reader, LocatedReader)
        return FoundOrigin(node, config, reader)
    return GivenOrigin(config, reader)


class GivenOrigin:
    """The parameters give the origin. This only checks the first pose against it."""

    def __init__(self, config: NodeConfig, reader: Reader) -> None:
        self._config, self._reader = config, reader
        #: The interface from the parameters, updated with the origin once that is found.
        self.interface = config.interface
        #: Why the robot does not know where it is, and so must stand still.
        self.unknown: str | None = None
        self._first: Floats | None = None
        self._warning: str | None = None

    def settled(self, values: Floats) -> bool:
        """Take a good sample. Return whether it was read with the right origin."""
        if self._first is None:
            self._first = self._reader.motion[0, :2].copy()
            if self._reader.relative and not self.interface.lockstep:
                self._warning = self._first_pose_trouble()
        return True

    def hear(self, neighbour: str, message: Message) -> None:
        """Learn what a broadcast says of the fleet's start."""

    def attend(self) -> None:
        """Do the periodic checks. Call this about once a second."""
        if self._first is None or self.interface.drive.origin is None:
            return
        if np.linalg.norm(self._reader.motion[0, :2] - self._first) > _STARTED_DISTANCE:
            self._warning = None

    def close(self) -> None:
        """Clean up when the node is told to stop. A crash does not call this."""

    def troubles(self) -> Iterator[str]:
        if self._warning:
            yield self._warning

    def _first_pose_trouble(self) -> str | None:
        interface, offset = self.interface, self._config.robot.offset
        origin, pose = (
            interface.drive.origin,
            Bases([interface]).odometry(self._reader.motion)[0][0],
        )
        off = abs(pose) > _AT_ZERO
        if origin is None:
            if (
                interface.sensor.offset is not None
                or offset is None
                or not offset.any()
                or off.any()
            ):
                return None
            return (
                "this robot does not know where it is in the fleet: its odometry started at zero, "
                "and it has no origin. Give robot.origins, with zeros if it really started at zero"
            )
        shares_frame = not origin.any() and off[:2].any()
        if shares_frame or not off.any():
            return None
        return (
            f"its first pose is not zero: its odometry read x {pose[0]:.2f} m, y {pose[1]:.2f} m "
            f"and yaw {pose[2]:.2f} rad. If the robot was at its origin then, it will drive to "
            "the wrong place. Reset its odometry, or set robot.origins to `places`"
        )


class FoundOrigin(GivenOrigin):
    """`origins: places`: the robot stands at `drive.origin` when the fleet first starts."""

    _reader: LocatedReader

    def __init__(self, node: Node, config: NodeConfig, reader: LocatedReader) -> None:
        super().__init__(config, reader)
        self._leads = config.robot.name == LEADER
        self._fleet = FleetStart(config.shared, config.robot, config.interface)
        self._record = _Record(node, config)
        self._logger, self._found = node.get_logger(), False

    def settled(self, values: Floats) -> bool:
        if self._found:
            return self.unknown is None
        if (interface := self._find(values)) is not None:
            self.interface, self.unknown, self._found = interface, None, True
            self._reader.move_origin(interface)
            self._record.write(interface)
        return False

    def hear(self, neighbour: str, message: Message) -> None:
        self._fleet.hear(neighbour, message)
        if self._fleet.started_again and self._found:
            self.unknown = (
                "the leader's node has restarted and taken its current position as its starting "
                f"place, so the robots no longer share a frame. {_RESTART_ADVICE}"
            )
            self._record.remove()

    def attend(self) -> None:
        if self._found and self.unknown is None:
            self._record.refresh()

    def close(self) -> None:
        if self._leads:  # Whoever stops the leader may carry the fleet back to its places.
            self._record.remove()

    def _find(self, values: Floats) -> Interface | None:
        if not self._record.sees_driver():
            self.unknown = "this robot is waiting to discover which node publishes its sensor topic"
            return None
        if not self._leads and self._fleet.witnessed is None:
            ahead = " or ".join(self._config.robot.neighbours)
            self.unknown = f"this robot cannot set its origin until it hears {ahead}"
            return None
        if not self._fleet.witnessed and (kept := self._record.read()):
            self._logger.info("this robot keeps the origin from the fleet's first start")
            return kept
        if self._leads or self._fleet.witnessed:
            self._logger.info("this robot takes its current position as its starting place")
            return self._reader.zeroed(values)
        self.unknown = (
            "its origin is not known: robot.origins is `places`, but its node started after the "
            f"fleet had moved. {_RESTART_ADVICE}. If {STATE_VARIABLE} is set, a node that "
            f"restarts within {_SECONDS_KEPT:g} s keeps its origin"
        )
        return None


class _Record:
    """A file with the origin that was found. It is valid only while the same driver runs."""

    def __init__(self, node: Node, config: NodeConfig) -> None:
        self._node, self._given = node, config.interface
        self._topic = node.resolve_topic_name(config.interface.sensor_topic(config.robot.name))
        self._path: Path | None = state_file(node, "origin")

    def sees_driver(self) -> bool:
        """Whether the ROS graph shows the sensor's publisher. Samples can arrive before it does."""
        return self._path is None or self._node.count_publishers(self._topic) > 0

    def write(self, found: Interface) -> None:
        if self._path is None:
            return
        content = {"for": self._validity_key(), **_placement(found)}
        partial = self._path.with_suffix(".partial")
        try:
            self._path.parent.mkdir(parents=True, exist_ok=True)
            partial.write_text(json.dumps(content))
            partial.replace(self._path)
        except OSError as error:
            self._node.get_logger().warning(
                f"cannot save this robot's origin, so a restart will lose it: {error}. "
                f"Set {STATE_VARIABLE} to a folder that this node may write to"
            )

    def read(self) -> Interface | None:
        if self._path is None:
            return None
        sensor, drive = self._given.sensor, self._given.drive
        with suppress(OSError, ValueError, KeyError, TypeError):
            content, age = (
                json.loads(self._path.read_text()),
                time.time() - self._path.stat().st_mtime,
            )
            if abs(age) < _SECONDS_KEPT and content["for"] == self._validity_key():
                if sensor.offset is not None:
                    sensor = replace(sensor, offset=_numbers(content["offset"], len(sensor.offset)))
                drive = replace(drive, origin=_numbers(content["origin"], 3))
                return replace(self._given, sensor=sensor, drive=drive)
        return None

    def refresh(self) -> None:
        if self._path:
            with suppress(OSError):
                os.utime(self._path)

    def remove(self) -> None:
        if self._path:
            with suppress(OSError):
                self._path.unlink()

    def _validity_key(self) -> dict[str, Any]:
        """Return what must be unchanged for the stored origin to be valid.

        A driver that restarts counts its odometry from zero again, and gets a new identifier.
        """
        ends = self._node.get_publishers_info_by_topic(self._topic)
        drivers = sorted(bytes(end.endpoint_gid).hex() for end in ends)
        return {"drivers": drivers, **_placement(self._given)}


def _placement(interface: Interface) -> dict[str, Any]:
    parts = {"origin": interface.drive.origin, "offset": interface.sensor.offset}
    return {name: part.tolist() for name, part in parts.items() if part is not None}


def _numbers(values: Any, count: int) -> Floats:
    return np.asarray_chkfinite(values, float).reshape(count)
