"""A simulated fleet for your own launch tests. See docs/testing.md."""

import json
import time
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from os import PathLike
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import rclpy
from et_msgs.msg import Broadcast
from launch import LaunchDescription
from launch.actions import (
    GroupAction,
    IncludeLaunchDescription,
    OpaqueFunction,
    RegisterEventHandler,
)
from launch.event_handlers import OnShutdown
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch_testing.actions import ReadyToTest
from launch_testing.util import KeepAliveProc
from rclpy.executors import SingleThreadedExecutor
from rclpy.qos import DurabilityPolicy, QoSProfile

from et_bringup.domain import private_domain
from et_bringup.resources import launch_dir
from et_core.broadcasts import Reason
from et_core.checks import absolute_namespace
from et_core.interface import broadcast_topic
from et_scenario import load_scenario

_LATEST = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
_POLL_PERIOD = 0.05  # Seconds between two looks at a condition.


class SimulatedFleet:
    """Runs a scenario under launch_testing, on a DDS domain of its own on this machine.

    `arguments` are those of fleet.launch.py, such as `params_file` or `processes=True`.
    """

    def __init__(self, scenario: str | PathLike[str], **arguments: object) -> None:
        self.scenario = load_scenario(Path(scenario))
        self.namespace = absolute_namespace(str(arguments.get("namespace", "")))
        self._folder = TemporaryDirectory(prefix="et-fleet-")
        self._result = Path(str(arguments.get("result") or Path(self._folder.name, "result.json")))
        self._arguments = {**arguments, "scenario": scenario, "result": self._result}
        self._launched = ExitStack()
        self._ended = False

    def launch_test(self, *beside: Any) -> tuple[Any, dict[str, Any]]:
        """Return what `generate_test_description` must. Tests then take this as `fleet`.

        The actions `beside` the fleet, and any ROS context that a test starts, are on its domain.
        """
        source = PythonLaunchDescriptionSource(str(launch_dir() / "fleet.launch.py"))
        given = {**self._arguments, "shutdown": False}
        pairs = [(name, str(value)) for name, value in given.items()]
        actions = [
            OpaqueFunction(function=self._begin),
            RegisterEventHandler(OnShutdown(on_shutdown=self._end)),
            GroupAction([IncludeLaunchDescription(source, launch_arguments=pairs)]),
            *beside,
            KeepAliveProc(),
            ReadyToTest(),
        ]
        return LaunchDescription(actions), {"fleet": self}

    def wait_until_tracking(self, timeout: float = 120.0) -> None:
        """Return once every follower says that it follows the leader. Raises `AssertionError`."""
        waiting = set(self.scenario.graph.followers)

        def hear(name: str, message: Broadcast) -> None:
            if message.cut_off or message.reason == Reason.HANDSHAKE:
                waiting.add(name)
            else:
                waiting.discard(name)

        with ExitStack() as stack:
            rclpy.init(args=[], context=(context := rclpy.Context()))
            stack.callback(context.try_shutdown)
            node = rclpy.create_node("fleet_test", namespace=self.namespace, context=context)
            stack.callback(node.destroy_node)
            executor = SingleThreadedExecutor(context=context)
            stack.callback(executor.shutdown)
            executor.add_node(node)
            for name in sorted(waiting):
                node.create_subscription(
                    Broadcast, broadcast_topic(name), partial(hear, name), _LATEST
                )
            self._wait(lambda: not waiting or self._result.exists(), timeout, executor.spin_once)
        if waiting and self._result.exists():  # A quick run can be over before it is discovered.
            engaged = self.result()["followers_engaged"]
            waiting = set(self.scenario.graph.followers) - set(engaged)
        if waiting:
            raise AssertionError(f"not tracking: {', '.join(sorted(waiting))}")

    def result(self, timeout: float | None = None) -> dict[str, Any]:
        """Wait for the end of the run, and return what `et-fleet run --json` would print."""
        patience = 120 + 10 * self.scenario.simulation.duration if timeout is None else timeout
        self._wait(self._result.exists, patience, time.sleep)
        if not self._result.exists():
            raise AssertionError("the run has not finished: see the launch's output")
        figures: dict[str, Any] = json.loads(self._result.read_text("utf-8"))
        return figures

    def assert_goal(self, timeout: float | None = None) -> None:
        """Wait for the end of the run, and raise `AssertionError` if it missed the goal."""
        if self.scenario.goal is None:
            raise AssertionError(f"{self.scenario.source} has no goal to assert")
        if missed := self.result(timeout)["goal_missed"]:
            raise AssertionError(f"the run missed its goal: {'; '.join(missed)}")

    def _begin(self, context: Any) -> None:
        self._result.unlink(missing_ok=True)
        self._launched.enter_context(private_domain())

    def _end(self, event: Any, context: Any) -> None:
        self._ended = True
        self._launched.close()

    def _wait(
        self, done: Callable[[], bool], timeout: float, pause: Callable[[float], None]
    ) -> None:
        deadline = time.monotonic() + timeout
        while not (done() or self._ended or time.monotonic() > deadline):
            pause(_POLL_PERIOD)
