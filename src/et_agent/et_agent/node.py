"""The ROS node around an `et_core` agent: it reads samples, broadcasts, and runs a watchdog."""

import secrets
import select
import time
from collections.abc import Callable, Iterator
from typing import Any, Generic, TypeVar

from rclpy.clock import Clock, ClockType
from rclpy.duration import Duration
from rclpy.parameter_service import ParameterService

from et_agent.diagnostics import Reporter
from et_agent.health import Troubles
from et_agent.lockstep import Lockstep
from et_agent.message_types import message_type
from et_agent.origin import origin_for
from et_agent.parameters import read_config
from et_agent.pausing import PauseSwitch
from et_agent.qos import LATCHED, sensor_qos
from et_agent.quiet import QuietNode
from et_agent.sample_timing import SampleTiming
from et_agent.speaker import Speaker
from et_agent.status_log import StatusLog
from et_agent.watchdog import Watchdog, no_good_sample
from et_agent.wiring import pause_troubles, sensor_troubles
from et_core.agent import Agent, Tick
from et_core.config import Robot, Shared
from et_core.errors import InputError
from et_core.sensors import READERS, BadSample, make_reader
from et_core.stamps import NEVER
from et_core.troubles import Cause, Trouble, cause_of

AgentT = TypeVar("AgentT", bound=Agent)

_CHECKS_PER_TIMEOUT = 2
_LOG_PERIOD = 0.2  # Seconds, like the three below.
_INSPECTION_PERIOD = 1.0
_SECONDS_TO_LINGER = 2.0
_RESEND_PERIOD = 0.1


class RobotNode(QuietNode, Generic[AgentT]):
    """A node named after its robot, in its fleet's namespace. Each sensor message is a tick."""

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
        shared, interface, name = config.shared, config.interface, config.robot.name
        if interface.parameter_services:
            self._services_for_parameters = ParameterService(self)
        self._reader = make_reader(interface, shared.outputs, shared.measured_angles)
        self._origin = origin_for(self, config, self._reader)
        self._tells_heading = shared.formed and self._reader.locates and self._reader.gives_heading
        self._status = StatusLog(self.get_logger(), self.agent)
        self._speaker = Speaker(self, self.agent, interface)
        self._lockstep = (lockstep or Lockstep()) if interface.lockstep else None
        if self._lockstep:
            self._lockstep.join(self)
        self._sensor = self.create_subscription(
            sensor, interface.sensor_topic(name), self._on_sample, sensor_qos(interface)
        )
        if latched := self._reader.latched_topic(interface.sensor_topic(name)):
            self.create_subscription(sensor, latched, self._on_latched, LATCHED)
        self._watchdog = Watchdog(self, self._sensor.topic_name, shared.sensor_timeout)
        self._timing = SampleTiming(shared, self._sensor.topic_name)
        self._switch = PauseSwitch(self, self.agent, interface, self._note_mode)
        self._last_stamp = NEVER
        #: Robots on a simulator's time share its clock, so there is nothing to measure.
        self._measures_clocks = not (self._lockstep or self._watchdog.simulated)
        self._logged_at = self._inspected_at = time.monotonic()
        every = 1.0 if self._lockstep else min(shared.sensor_timeout / _CHECKS_PER_TIMEOUT, 1.0)
        self.create_timer(
            every, lambda: self._watch(), clock=Clock(clock_type=ClockType.STEADY_TIME)
        )
        if interface.diagnostics.mode != "off":
            self._reporter = Reporter(self, self.agent, interface, self.troubles)

    def destroy_node(self) -> None:
        if self._reporter:
            self._reporter.close()
        super().destroy_node()

    def halt(self) -> None:
        """Send the safe command and, unless in lock step, a farewell: a broadcast of the stop."""
        tick = self.agent.halt()
        self._act(tick._replace(message=None) if self._lockstep else tick)

    def stop(self) -> None:
        """Halt before exiting, and wait a moment to repeat the farewell and the last command."""
        self.halt()
        if self._lockstep:
            return
        self.get_logger().info("state: stopped")
        self._origin.close()
        deadline = time.monotonic() + _SECONDS_TO_LINGER
        while time.monotonic() < deadline and (self._speaker.leaving or not self._acknowledged()):
            select.select([], [], [], _RESEND_PERIOD)  # time.sleep fails under faketime.
            self._speaker.attend()
            self._resend_final_messages()

    def troubles(self) -> Troubles:
        """Return what is wrong with the robot and its topics. Too slow to call at every tick."""
        # Late samples put the agent's time behind, so it wrongly blames its neighbours' clocks.
        late = self._timing.lateness > 0
        own = [t for t in self.agent.troubles() if not (late and cause_of(t) is Cause.CLOCK)]
        return Troubles(
            sensor=list(self._sensor_troubles()),
            actuator=list(self._actuator_troubles()),
            other=[*own, *pause_troubles(self, self._switch.orders)],
            neighbours=self._neighbour_troubles(),
        )

    def _acknowledged(self) -> bool:
        return all(
            publisher.wait_for_all_acked(Duration()) for publisher in self._final_publishers()
        )

    def _final_publishers(self) -> list[Any]:
        return [self._speaker.publisher]

    def _resend_final_messages(self) -> None:
        """Send again whatever DDS does not repair quickly."""

    def _check_role(self, robot: Robot) -> None:
        """Raise `InputError` if these parameters are for the other kind of node."""

    def _actuator_troubles(self) -> Iterator[str]:
        return iter(())

    def _neighbour_troubles(self) -> dict[str, str]:
        return {}

    def _sensor_troubles(self) -> Iterator[str]:
        agent, watchdog = self.agent, self._watchdog
        wiring = list(sensor_troubles(self, self._sensor, READERS, self._reader.alone))
        yield from wiring
        no_sample = no_good_sample(self._sensor.topic_name)
        if self._lockstep:  # A simulator may be slow, so there is no timeout.
            alarm = no_sample if agent.sensor_problem else None
        else:
            alarm = watchdog.alarm() or (no_sample if agent.now == NEVER else None)
        if self._origin.unknown:  # Its samples are good, but it cannot use them.
            yield self._origin.unknown
        elif alarm and (problem := agent.sensor_problem or (not wiring and self._reader.lack())):
            yield Trouble(f"{alarm}: {problem}", cause_of(alarm))
        elif alarm and not wiring:
            yield alarm
        if watchdog.simulated and self.clock_heard_at is None and not self._lockstep:
            yield (
                "use_sim_time is on, but nothing has arrived on /clock; bridge the simulator's "
                "clock to ROS, or turn use_sim_time off"
            )
        yield from self._timing.troubles()
        yield from self._origin.troubles()

    def _act(self, tick: Tick) -> None:
        if tick.message is not None:
            self._speaker.say(tick.message)

    def _on_latched(self, message: Any) -> None:
        self._reader.select(message, latched=True)

    def _on_sample(self, message: Any) -> None:
        if (message := self._reader.select(message)) is None:
            return
        self._speaker.attend()
        agent, watchdog, tick = self.agent, self._watchdog, None
        now, stamp = watchdog.now(), self._reader.stamp(message)
        if stamp is None:  # A sample without a stamp is timed by its arrival.
            stamp = now
        if not self._lockstep:
            if stamp == self._last_stamp and watchdog.simulated:  # The simulator is paused.
                return
            self._last_stamp = stamp
            self._timing.samples.append((stamp, now))
        if agent.rewinds(stamp):
            self.get_logger().warning("time went backwards")
            self._reader.reset()
        try:
            values = self._reader.read(message)
            if not self._origin.settled(values):
                agent.sensor_problem = self._origin.unknown
                self.halt()
                return
            if agent.now == NEVER:
                self._status.troubles("lasting", self._origin.troubles())
            if self._tells_heading:
                agent.heading = self._reader.motion[:, 2]
            steady = self._timing.steady_time(stamp, now) if self._measures_clocks else None
            tick = agent.sample(stamp, values, steady)
        except BadSample as problem:
            agent.skip(str(problem))
        if tick is not None:
            watchdog.feed(stamp)
            self._act(tick)
            if agent.mode != self._status.mode:
                self._note_mode()
        if agent.sensor_problem and not self._lockstep:
            self._status.sensor_problem(agent.sensor_problem)
        if self._lockstep:
            ticked = tick is not None
            self._lockstep.sampled(ticked and self.commands, bool(tick and tick.message))

    def _note_mode(self) -> None:
        self._log_neighbours()
        self._status.update()
        self._switch.tell()

    def _log_neighbours(self) -> None:
        troubles = self._neighbour_troubles().items()
        self._status.troubles("neighbours", (f"neighbour {k}: {v}" for k, v in troubles))

    def _watch(self) -> None:
        now = time.monotonic()
        self._speaker.attend()
        if alarm := not self._lockstep and self._watchdog.alarm():
            self._status.sensor_silent(self._sensor.topic_name, alarm)
            self.halt()
        if alarm or now - self._logged_at > _LOG_PERIOD:
            self._logged_at = now
            self._note_mode()
        if now - self._inspected_at > _INSPECTION_PERIOD and not self._lockstep:
            self._origin.attend()
            self._inspected_at, troubles = now, self.troubles()
            found = [*troubles.sensor, *troubles.actuator, *troubles.other]
            self._status.lasting_troubles([each for each in found if each != alarm])
