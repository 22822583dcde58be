"""The shell round an `et_core` agent: samples in, broadcasts out, and a watchdog."""

import secrets
import time
from collections.abc import Callable
from typing import Any, Generic, TypeVar

from et_msgs.msg import Broadcast
from rclpy.clock import Clock, ClockType
from rclpy.duration import Duration
from rclpy.parameter_service import ParameterService

from et_agent.conversion import to_ros
from et_agent.diagnostics import Reporter
from et_agent.lockstep import Lockstep
from et_agent.message_types import message_type
from et_agent.parameters import read_config
from et_agent.qos import sensor_qos, speaker_qos
from et_agent.quiet import QuietNode
from et_agent.repair import quicken_repair
from et_agent.status_log import StatusLog
from et_core.agent import Agent, Tick
from et_core.config import Robot, Shared
from et_core.errors import InputError
from et_core.interface import broadcast_topic
from et_core.sensors import BadSample, make_reader

AgentT = TypeVar("AgentT", bound=Agent)

_CHECKS_A_TIMEOUT = 2
_SECONDS_A_LOG = 0.2
_SECONDS_TO_LINGER = 1.0


class RobotNode(QuietNode, Generic[AgentT]):
    """A node named after its robot, in its fleet's namespace. A tick is a sensor message."""

    #: Whether a tick publishes a command.
    commands = False
    _reporter: Reporter | None = None

    def __init__(
        self,
        name: str,
        make_agent: Callable[[Shared, Robot, int], AgentT],
        lockstep: Lockstep | None = None,
        **options: Any,
    ) -> None:
        super().__init__(name, automatically_declare_parameters_from_overrides=True, **options)
        try:
            self.config = config = read_config(self)
            self._check_role(config.robot)
            sensor = message_type(config.interface.sensor)
            self.agent = make_agent(config.shared, config.robot, secrets.randbits(32))
        except InputError as error:
            name = self.get_name()
            self.destroy_node()
            raise InputError(f"{name}: {error}") from error
        interface, name = config.interface, config.robot.name
        if interface.parameter_services:
            self._services_for_parameters = ParameterService(self)
        self._reader = make_reader(interface, config.shared.outputs, config.shared.measured_angles)
        self._status = StatusLog(self.get_logger(), self.agent)
        if not interface.lockstep:
            quicken_repair(self, broadcast_topic(name))
        self._speaker = self.create_publisher(
            Broadcast, broadcast_topic(name), speaker_qos(interface)
        )
        self._sampled_at = self._logged_at = time.monotonic()
        self._lockstep = (lockstep or Lockstep()) if interface.lockstep else None
        if self._lockstep:
            self._lockstep.join(self)
        every = (
            1.0 if self._lockstep else min(config.shared.sensor_timeout / _CHECKS_A_TIMEOUT, 1.0)
        )
        self.create_timer(
            every, lambda: self._watch(), clock=Clock(clock_type=ClockType.STEADY_TIME)
        )
        self._sensor = self.create_subscription(
            sensor, interface.sensor_topic(name), self._on_sample, sensor_qos(interface)
        )
        if interface.diagnostics.mode != "off":
            self._reporter = Reporter(
                self, self.agent, interface, lambda: time.monotonic() - self._sampled_at
            )

    def destroy_node(self) -> None:
        if self._reporter:
            self._reporter.close()
        super().destroy_node()

    def halt(self) -> None:
        """Send the safe command and a farewell. A simulator in lock step is stopping anyway."""
        tick = self.agent.halt()
        self._act(tick._replace(message=None) if self._lockstep else tick)

    def stop(self) -> None:
        """Halt for good, and wait a moment for receipts: DDS resends only while we live."""
        self.halt()
        if not self._lockstep:
            for publisher in self._last_words():
                publisher.wait_for_all_acked(Duration(seconds=_SECONDS_TO_LINGER))

    def _last_words(self) -> list[Any]:
        return [self._speaker]

    def _check_role(self, robot: Robot) -> None:
        """Raise `InputError` if these parameters are for the other kind of node."""

    def _act(self, tick: Tick) -> None:
        if tick.message is not None:
            self._speaker.publish(to_ros(tick.message))

    def _on_sample(self, message: Any) -> None:
        agent, stamp, tick = self.agent, self._reader.stamp(message), None
        if stamp is None:  # Its arrival is the time.
            stamp = self._clock_time()
        if agent.rewinds(stamp):
            self.get_logger().warning("time went backwards; starting again")
            self._reader.reset()
        try:
            tick = agent.sample(stamp, self._reader.read(message))
        except BadSample as problem:
            agent.skip(str(problem))
        if tick is not None:
            self._sampled_at = time.monotonic()
            self._act(tick)
        elif agent.sensor_problem and not self._lockstep:
            self._status.sensor_problem(agent.sensor_problem)
        if self._lockstep:
            ticked = tick is not None
            self._lockstep.sampled(ticked and self.commands, bool(tick and tick.message))

    def _watch(self) -> None:
        now = time.monotonic()
        silent = not self._lockstep and now - self._sampled_at > self.config.shared.sensor_timeout
        if silent:
            self._status.sensor_silent(self._sensor.topic_name)
            self.halt()
        # However short the silence, the safe state is logged.
        if silent or now - self._logged_at > _SECONDS_A_LOG:
            self._logged_at = now
            self._status.update()

    def _clock_time(self) -> int:
        return int(self.get_clock().now().nanoseconds)
