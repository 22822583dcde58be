"""`ros2 run et_sim world_starter`: starts a paused Gazebo world when every robot is ready."""

import shutil
import subprocess
import time
from collections.abc import Iterator, Sequence
from typing import Any

from rcl_interfaces.msg import ParameterDescriptor
from rclpy.clock import Clock, ClockType
from rclpy.exceptions import InvalidParameterTypeException
from rclpy.node import Node
from rosgraph_msgs.msg import Clock as ClockMessage

from et_agent.process import run_nodes
from et_agent.qos import NEWEST
from et_core.errors import InputError
from et_core.interface import broadcast_topic
from et_scenario.parameter_file import read_parameters
from et_sim.gazebo.wiring import CLOCK, WORLD
from et_sim.ros.announcement import announce

_POLL_PERIOD = 0.2
_WARNING_PERIOD = 10.0
_MILLISECONDS_TO_ANSWER = 5000


class WorldStarter(Node):
    """Unpauses the world once, so a user can pause it later. It stays up to announce Gazebo."""

    def __init__(self, **options: Any) -> None:
        super().__init__("world_starter", start_parameter_services=False, **options)
        self._request: subprocess.Popen[bytes] | None = None

    def configure(self) -> None:
        path = self._setting("params_file", "", "The parameter file that the robots' nodes use.")
        paused = self._setting("paused", False, "Leave the world paused, and log when it is ready.")
        if not path:
            raise InputError("the world starter needs the parameter 'params_file'")
        self._nodes = read_parameters(path)
        self._command = None if paused else _start_command()
        self._clock_heard = False
        self._logged_at = time.monotonic()
        announce(self, "gazebo")
        self._listener = self.create_subscription(
            ClockMessage, CLOCK.name, self._on_clock, NEWEST, raw=True
        )
        steady = Clock(clock_type=ClockType.STEADY_TIME)
        self._timer = self.create_timer(_POLL_PERIOD, lambda: self._poll(), clock=steady)

    def destroy_node(self) -> None:
        if self._request:
            self._request.kill()
            self._request.communicate()
        super().destroy_node()

    def _setting(self, name: str, default: Any, description: str) -> Any:
        descriptor = ParameterDescriptor(description=description, read_only=True)
        try:
            return self.declare_parameter(name, default, descriptor).value
        except InvalidParameterTypeException as error:
            raise InputError(str(error)) from error

    def _on_clock(self, message: bytes) -> None:
        self._clock_heard = True

    def _poll(self) -> None:
        if self._request:
            if self._request.poll() is None:
                return
            answer, self._request = self._request.communicate()[0], None
            if b"data: true" in answer:
                self._end("every robot is ready, and the world has started")
            else:
                text = answer.decode(errors="replace").strip()
                self._warn_waiting(f"Gazebo to start it. Gazebo's answer was {text!r}")
        elif awaited := next(self._awaited(), None):
            self._warn_waiting(awaited)
        elif self._command:
            self._request = subprocess.Popen(
                self._command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT
            )
        else:
            self._end("every robot is ready: press play in Gazebo")

    def _awaited(self) -> Iterator[str]:
        """Yield what is missing. Nodes are checked by name, so a viewer cannot count as a robot."""
        if not self._clock_heard:
            yield f"Gazebo and its bridge: no message has arrived on {CLOCK.name}"
        for name, node in self._nodes.items():
            heard = [
                node.interface.sensor_topic(name),
                *map(broadcast_topic, node.robot.neighbours),
            ]
            for topic in map(self.resolve_topic_name, heard):
                listeners = self.get_subscriptions_info_by_topic(topic)
                if name not in (each.node_name for each in listeners):
                    yield f"the node of {name} to subscribe to {topic}"
                if not self.count_publishers(topic):
                    yield f"a publisher on {topic}"
            command = self.resolve_topic_name(node.interface.command_topic(name))
            if node.robot.neighbours and not self.count_subscribers(command):
                yield f"the bridge to subscribe to {command}"

    def _warn_waiting(self, awaited: str) -> None:
        if time.monotonic() - self._logged_at > _WARNING_PERIOD:
            self._logged_at = time.monotonic()
            self.get_logger().warning(f"the world stays paused, waiting for {awaited}")

    def _end(self, news: str) -> None:
        self.get_logger().info(news)
        self._timer.cancel()
        self.destroy_subscription(self._listener)


def _start_command() -> list[str]:
    """Return the command that unpauses the world. Fortress has `ign` in place of `gz`."""
    for program, package in (("gz", "gz"), ("ign", "ignition")):
        if shutil.which(program):
            return [
                *(program, "service", "--service", f"/world/{WORLD}/control"),
                *("--reqtype", f"{package}.msgs.WorldControl", "--req", "pause: false"),
                *("--reptype", f"{package}.msgs.Boolean"),
                *("--timeout", str(_MILLISECONDS_TO_ANSWER)),
            ]
    raise InputError("starting the world needs Gazebo's `gz` command on the PATH")


def _make_starter() -> Iterator[WorldStarter]:
    node = WorldStarter()
    yield node  # Yield first, so that the node is destroyed even if `configure` fails.
    node.configure()


def main(args: Sequence[str] | None = None) -> int:
    return run_nodes(_make_starter, args)


if __name__ == "__main__":
    raise SystemExit(main())
