"""The node that shows a running fleet in RViz or Foxglove."""

import time
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from et_msgs.msg import Broadcast
from rcl_interfaces.msg import ParameterDescriptor
from rclpy.clock import Clock, ClockType
from rclpy.exceptions import InvalidParameterTypeException
from rclpy.node import Node
from rclpy.serialization import deserialize_message
from visualization_msgs.msg import MarkerArray

from et_agent.message_types import message_type
from et_agent.process import run_nodes
from et_agent.profiles import default_profile
from et_agent.qos import NEWEST
from et_core.errors import InputError
from et_core.interface import broadcast_topic
from et_core.sensors import BadSample
from et_report.markers import messages
from et_report.markers.formation import ToldPlaces
from et_report.markers.headings import GuessedHeadings
from et_report.markers.scene import scene_for
from et_report.measured_states import StateReader
from et_scenario import load_scenario
from et_scenario.stored_fleet import read_fleet
from et_sim.ros.announcement import on_announcement
from et_sim.wiring import wired_for

#: A robot whose sensor has been silent for this many seconds is drawn from its broadcasts.
_STALE = 1.0


class MarkerNode(Node):
    """Publishes markers. It listens best-effort, so no robot or simulator ever waits for it."""

    def __init__(self, **options: Any) -> None:
        with default_profile():
            super().__init__("markers", **options)
        path = self._setting("scenario", "", "The fleet's scenario file.")
        wiring = self._setting(
            "params_file",
            "",
            "The nodes' parameter file, if its topics differ from the scenario's.",
        )
        frame = self._setting("frame", messages.FRAME, "The frame_id of the markers.")
        sensors = self._setting("sensors", True, "Listen to sensors, and not only to broadcasts.")
        if not path:
            raise InputError("give the fleet's scenario file: --ros-args -p scenario:=FILE")
        scenario = load_scenario(path)
        self._scenario = read_fleet(scenario, wiring).scenario if wiring else scenario
        scene = scene_for(self._scenario, messages.MOST_ROBOTS)
        self._painter = messages.Painter(scene, frame)
        self._states = np.full(self._scenario.simulation.initial_states.shape, np.nan)
        moving = scenario.formation_keys or scenario.lags
        self._places = ToldPlaces(self._scenario) if moving else None
        self._guesses = GuessedHeadings(self._scenario) if scene.outlines else None
        self._headings, self._stamp = np.full(len(self._states), np.nan), 0
        self._sensed_at = np.full(len(self._states), -np.inf)
        self._senders: set[int] = set()
        self._samples: dict[int, bytes] = {}
        self._readers: dict[int, tuple[type, StateReader]] = {}
        self._sensors: dict[int, Any] = {}
        self._shown = dict(zip(scene.robots.tolist(), scene.names, strict=True))
        for robot, name in self._shown.items():
            self.create_subscription(Broadcast, broadcast_topic(name), self._hear(robot), NEWEST)
            if sensors:
                self._watch_sensor(robot, name)
        if sensors and not wiring:
            on_announcement(self, self._rewire)
        self._publisher = self.create_publisher(MarkerArray, messages.TOPIC, 1)
        steady = Clock(clock_type=ClockType.STEADY_TIME)
        self.create_timer(1 / messages.RATE, lambda: self._draw(), clock=steady)

    def _setting(self, name: str, default: Any, description: str) -> Any:
        descriptor = ParameterDescriptor(description=description, read_only=True)
        try:
            return self.declare_parameter(name, default, descriptor).value
        except InvalidParameterTypeException as error:
            raise InputError(str(error)) from error

    def _watch_sensor(self, robot: int, name: str) -> None:
        """Keep the newest sample as bytes: only one sample per frame is decoded."""
        interface = self._scenario.interfaces[name]
        if not interface.sensor.kind.alone:  # A shared topic needs every message, not the newest.
            return
        if interface.drive.starts_at_origin:  # Only its own node knows what it read at the start.
            return
        kind = message_type(interface.sensor)
        self._readers[robot] = kind, StateReader(self._scenario, name)

        def on_sample(data: Any) -> None:
            self._samples[robot] = data

        topic = interface.sensor_topic(name)
        self._sensors[robot] = self.create_subscription(kind, topic, on_sample, NEWEST, raw=True)

    def _rewire(self, simulator: str) -> None:
        """Listen where the simulator that plays the fleet has put its sensors."""
        try:
            self._scenario = wired_for(simulator, self._scenario, lockstep=False)
        except InputError as error:
            self.get_logger().warning(f"the running fleet does not match this scenario: {error}")
            return
        self._samples.clear()
        for robot, name in self._shown.items():
            if robot in self._sensors:
                self.destroy_subscription(self._sensors.pop(robot))
            self._watch_sensor(robot, name)

    def _hear(self, robot: int) -> Callable[[Broadcast], None]:
        def on_broadcast(broadcast: Broadcast) -> None:
            self._senders.add(robot)
            if self._places and not robot:
                self._places.hear(broadcast)
            stale = time.monotonic() - self._sensed_at[robot] > _STALE
            if stale and len(broadcast.x) == len(self._states[robot]):
                self._states[robot] = broadcast.x
                if self._guesses:
                    self._headings[robot] = self._guesses.at(robot, self._states[robot])

        return on_broadcast

    def _draw(self) -> None:
        for robot, data in self._samples.items():
            kind, read = self._readers[robot]
            try:
                sample = deserialize_message(data, kind)
                self._states[robot], self._headings[robot] = read(sample), read.heading
                if not robot:
                    self._stamp = read.stamp(sample) or 0
                self._sensed_at[robot] = time.monotonic()
            except BadSample as error:
                name = self._scenario.names[robot]
                self.get_logger().warning(f"{name}: {error}", throttle_duration_sec=10)
        offsets = self._places.offsets(self._states[0], self._stamp) if self._places else None
        picture = self._painter.paint(self._states, self._senders, 0, offsets, self._headings)
        self._publisher.publish(picture)
        self._samples.clear()
        self._senders.clear()


def main(args: Sequence[str] | None = None) -> int:
    return run_nodes(lambda: [MarkerNode()], args)


if __name__ == "__main__":
    raise SystemExit(main())
