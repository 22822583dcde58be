"""The node that simulates a fleet's robots, in lock step with their nodes or on wall time."""

import time
from collections.abc import Callable
from dataclasses import fields
from typing import Any

from et_msgs.msg import Progress
from rclpy.clock import Clock, ClockType
from rclpy.node import Node

from et_agent.lockstep import PROGRESS_TOPIC
from et_agent.qos import LOCKSTEP_BROADCASTS
from et_core.errors import RunError
from et_sim.batch import Batch, Setup
from et_sim.plants.base import Plant
from et_sim.ros.announcement import announce
from et_sim.ros.played import PlayedTrace
from et_sim.ros.stage import Stage, Tap
from et_sim.simulators import find_simulator
from et_sim.trace import Trace

_WARN_AFTER = 30.0  # Seconds that one tick may take before a warning.
_GIVE_UP_AFTER = 180.0  # Seconds that one tick may take before the run fails.
_LONGEST_CATCH_UP = 0.1  # The most seconds of lag that a real-time run makes up for.


class PlantNode(Node):
    """Publishes each robot's sensor and applies its commands.

    If the robots' `lockstep` parameter is on, time starts at 0 and moves only when every node
    has dealt with every message, so load cannot change the result. Otherwise the plant runs on
    wall time and waits for no one, as hardware does.
    """

    def __init__(self, **options: Any) -> None:
        super().__init__("plant", start_parameter_services=False, **options)
        self._plant: Plant | None = None
        self._failure: RunError | None = None
        self._closed = False
        self._warned = False
        #: Set when the run has reached its end.
        self.trace: Trace | None = None

    def start(
        self,
        setup: Setup,
        simulator: str = "builtin",
        realtime: bool = False,
        tap: Tap | None = None,
        gui: bool = False,
    ) -> None:
        batch = self._batch = Batch([setup])
        self._simulator = find_simulator(simulator, setup.scenario, gui)
        self._plant = self._simulator.make_plant(batch)
        if simulator != "builtin":
            announce(self, simulator)
        self._realtime = realtime or gui
        if batch.interfaces[0].lockstep:
            self._stage = Stage(self, batch, self._plant, tap, self._try_step)
            self.create_subscription(
                Progress, PROGRESS_TOPIC, self._on_progress, LOCKSTEP_BROADCASTS
            )
        else:
            self._stage = Stage(self, batch, self._plant, tap, lambda: None)
            self._stage.epoch = time.time_ns()
            steady = Clock(clock_type=ClockType.STEADY_TIME)
            self.create_timer(batch.period, lambda: self._guarded(self._catch_up), clock=steady)
        self._started_at = self._stepped_at = self._due = time.monotonic()
        self._stage.open_tick()

    @property
    def seconds(self) -> float:
        """Simulated time so far."""
        return self._stage.world.tick * self._batch.period

    @property
    def messages(self) -> int:
        return self._stage.world.recorder.messages

    @property
    def real_time_factor(self) -> float:
        """Simulated seconds per second of wall time, since the nodes first answered."""
        return self.seconds / max(self._stepped_at - self._started_at, 1e-9)

    def finished(self) -> bool:
        """Whether the run has ended. Raises `RunError` if it cannot go on."""
        if self._failure:
            raise self._failure
        waited = time.monotonic() - self._stepped_at
        if self.trace is None and self._stage.lockstep and waited > _WARN_AFTER:
            reason = self._stage.barrier.awaited()
            problem = f"waited {waited:.0f} s for the robots at t = {self.seconds:g} s: {reason}"
            if waited > _GIVE_UP_AFTER:
                raise RunError(problem)
            if not self._warned:
                self.get_logger().warning(problem)
                self._warned = True
        return self.trace is not None

    def destroy_node(self) -> None:
        if self._plant is not None:
            self._plant.close()
            self._plant = None
        super().destroy_node()

    def _on_progress(self, progress: Progress) -> None:
        self._stage.barrier.note(progress)
        self._try_step()

    def _try_step(self) -> None:
        if self._stage.barrier.clear:
            self._guarded(self._step_in_lockstep)

    def _guarded(self, work: Callable[[], None]) -> None:
        """Run `work`. Keep a failure for `finished`, or the executor would print its traceback."""
        if self.trace is None and self._failure is None:
            try:
                work()
            except RunError as error:
                self._failure = error

    def _step_in_lockstep(self) -> None:
        if not self._closed:
            self._closed = True
            self._stage.close_tick()
            if not self._stage.barrier.clear:  # Delayed broadcasts have just gone out.
                return
        self._closed = False
        now = time.monotonic()
        if self._stage.world.tick == 0:
            self._started_at = self._due = now
        if self._realtime:
            self._due = max(self._due + self._batch.period, now - _LONGEST_CATCH_UP)
            time.sleep(max(self._due - now, 0))
        self._step(publish=True)

    def _catch_up(self) -> None:
        """Step to the present. After a stall only the newest sample goes out."""
        target = round((time.monotonic() - self._started_at) / self._batch.period)
        while self._stage.world.tick < target and self.trace is None:
            self._stage.close_tick()
            self._step(publish=self._stage.world.tick + 1 == target)

    def _step(self, publish: bool) -> None:
        stage = self._stage
        stage.step()
        self._stepped_at, self._warned = time.monotonic(), False
        if stage.world.finished:
            stage.tell_truth()
            self.trace = self._played(*stage.world.traces())
        else:
            stage.open_tick(publish)

    def _played(self, trace: Trace) -> PlayedTrace:
        return PlayedTrace(
            **{each.name: getattr(trace, each.name) for each in fields(trace)},
            simulator=self._simulator.name,
            contacts=getattr(self._plant, "contacts", None),
        )
