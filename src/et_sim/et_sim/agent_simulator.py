"""Simulates a fleet with the agents and the guards that the nodes use, but without ROS.

`et_sim.simulator` steps every robot at once and trusts all input, which makes it many times faster.
Here each robot has its own agent, its own clock and its own moment to tick, as on hardware.
"""

import heapq
import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from et_core.agent import Agent, FollowerAgent, LeaderAgent, Tick
from et_core.arrays import Bools, Floats, Ints
from et_core.errors import InputError
from et_core.message import Message
from et_core.stamps import SECOND, nanoseconds
from et_sim.batch import Batch, Setup
from et_sim.made_leaders import driven_at_random, leader_trace
from et_sim.plants import make_plant
from et_sim.radio import Radio
from et_sim.recorder import SAMPLES
from et_sim.seeded_noise import Purpose, generator
from et_sim.simulator import TICKS_PER_REPORT
from et_sim.trace import Trace
from et_sim.trials import Run
from et_sim.world import World

_EPOCH = 10**9 * SECOND  # A correct clock's first reading. It keeps a late clock's stamps positive.
_MOST_PARTS = 20  # The most steps of the world into which a period is split.


@dataclass(frozen=True)
class Clock:
    """One robot's clock, and how it differs from the true time."""

    #: How late its ticks come, in periods: at least 0 and under 1. It is accurate to 1/40 period.
    phase: float = 0.0
    #: Seconds by which it is ahead at the start.
    offset: float = 0.0
    #: Seconds that it gains each second: 1e-4 is 100 ppm.
    drift: float = 0.0
    #: Jumps of the clock: pairs of a time, and the seconds by which the clock is set forward.
    steps: tuple[tuple[float, float], ...] = ()

    def steady(self, time: int) -> int:
        """Return the robot's monotonic time at a true time. It drifts, but never jumps."""
        return time + round(time * self.drift)

    def stamp(self, time: int) -> int:
        stepped = sum(step for at, step in self.steps if time >= at * SECOND)
        return _EPOCH + self.steady(time) + round((self.offset + stepped) * SECOND)


class Refusal(NamedTuple):
    """A sample that a robot's guards did not let through."""

    at: float
    robot: str
    problem: str

    def __str__(self) -> str:
        return f"{self.robot} refused a sample at {self.at:.3g} s, since {self.problem}"


def unaligned_clocks(design: Setup, parts: int = 4) -> list[Clock]:
    """Return correct clocks, the leader's first, whose phases are multiples of 1/`parts`.

    The phases are drawn from the scenario's seed. The first follower never ticks with the leader.
    """
    random = generator(design, Purpose.PHASE)
    phases = random.integers(parts, size=len(design.fleet.names))
    phases[:2] = 0, random.integers(1, parts)
    return [Clock(phase=phase / parts) for phase in phases.tolist()]


class AgentSimulator:
    """Simulates one fleet. The leader is robot 0. You can inspect the agents between steps.

    With `clocks`, one for each robot, the agents behave as nodes on wall time do: they measure each
    other's clocks, and relay messages between ticks. Without `clocks`, they run in lock step as in
    `et-fleet run`. The trace is then that of `simulate`, apart from rounding in the messages,
    unless a guard refuses something.

    For the same seed, the leader's motion, the losses and the robots' faults are as in `simulate`.
    So is the sensor noise, unless the clocks have phases.
    """

    def __init__(
        self, design: Setup, clocks: Sequence[Clock] | None = None, samples: int = SAMPLES
    ) -> None:
        self.fleet = fleet = design.fleet
        self._lockstep, count = clocks is None, len(fleet.robots)
        self.clocks = [Clock()] * count if clocks is None else list(clocks)
        if len(self.clocks) != count or not all(0 <= each.phase < 1 for each in self.clocks):
            raise InputError(
                f"give {count} clocks, one for each robot, starting with the leader's. "
                "Each phase must be at least 0 and less than 1"
            )
        self._parts = parts = _parts([clock.phase for clock in self.clocks])
        phases = np.array([round(clock.phase * parts) % parts for clock in self.clocks])
        self._ticking = [np.flatnonzero(phases == part).tolist() for part in range(parts)]
        #: A tick of this batch is one step of the world. A period may have several.
        self.batch = Batch([_in_parts(design, parts)])
        self.plant = make_plant(self.batch)
        self._links = _Links(Batch([design]))
        self.world = World(self.batch, self.plant, self._links.radio, samples)
        # A commander must be called once a period, so each phase has its own.
        self._commanders = [self.plant.commander(fleet.shared.period) for _ in range(parts)]
        self._boots = itertools.count(step=2**16)
        self.agents = [self._new_agent(robot) for robot in range(count)]
        self._sampled_at = [0] * count
        #: Each robot's last input, and what the followers' drives were last sent.
        self.u: Floats = np.zeros((count, fleet.shared.inputs))
        self.actuation: Floats = np.zeros((count - 1, self.world.actuation_size))
        #: The first refusal of each robot that has had one, by its name.
        self.refusals: dict[str, Refusal] = {}
        for robot in range(count):
            self._join(robot)

    @property
    def time(self) -> float:
        return self.world.tick * self.batch.period

    def run(self, progress: Callable[[float], None] | None = None) -> Trace:
        """Step to the end. `progress` is called now and then with the simulated time."""
        with np.errstate(over="ignore", invalid="ignore"):  # The recorder reports divergence.
            while not self.world.finished:
                self.step()
                if progress and self.world.tick % TICKS_PER_REPORT == 0:
                    progress(self.time)
            return self.world.traces()[0]

    def step(self) -> None:
        """Advance one period, or one part of a period if the clocks have phases."""
        world, leader = self.world, self.agents[0]
        now, part = world.tick * self.batch.period_ns, world.tick % self._parts
        assert isinstance(leader, LeaderAgent)
        for _, shape in world.orders.get(world.tick, ()):
            leader.take_shape(shape)
        for robot in world.begin():
            self._switch(robot, now)
        self._deliver(now)
        fresh = np.zeros(len(self.agents), bool)
        if ticking := [robot for robot in self._ticking[part] if world.running[robot]]:
            measured, headings = world.sense(), world.headings
            for robot in ticking:
                if headings is not None:
                    self.agents[robot].heading = headings[robot : robot + 1].copy()
                if tick := self._tick(robot, now, self.sense(robot, measured[robot].copy())):
                    self.u[robot], fresh[robot] = tick.u, True
                    self._send(robot, now, tick.message)
            self._command(part, measured, fresh[1:])
        self._links.collect(now)
        self._deliver(now)  # A message with no delay arrives just after the ticks at this time.
        world.actuate(self.drive(self.actuation), fresh[1:])
        world.step()

    def sense(self, robot: int, values: Floats) -> Floats | None:
        """Return what a robot's sensor gives, or None for no sample. Override it to add a fault."""
        return values

    def drive(self, actuation: Floats) -> Floats:
        """Return what the followers' drives do with their commands. Override it to add a fault."""
        return actuation

    def _new_agent(self, robot: int) -> Agent:
        settings = self.fleet.shared, self.fleet.robots[robot], next(self._boots)
        if not robot:
            return LeaderAgent(*settings)
        agent = FollowerAgent(*settings)
        agent.starts_together = self._lockstep and not self.world.tick
        return agent

    def _switch(self, robot: int, now: int) -> None:
        """Start a new node for a robot, or kill its node without a last broadcast."""
        self._sampled_at[robot] = now
        if self.world.running[robot]:
            self._join(robot)
        else:
            self.agents[robot] = self._new_agent(robot)

    def _join(self, robot: int) -> None:
        """Make the sender greet its listener on each of this robot's links, as nodes do."""
        if not self._lockstep:
            for sender, listener in self.fleet.links:
                if robot in (sender, listener):
                    self.agents[sender].greet()

    def _tick(self, robot: int, now: int, values: Floats | None) -> Tick | None:
        agent, clock, tick = self.agents[robot], self.clocks[robot], None
        if values is not None:
            steady = None if self._lockstep else clock.steady(now)
            tick = agent.sample(clock.stamp(now), values, steady)
        if agent.sensor_problem:
            name = agent.robot.name
            self.refusals.setdefault(name, Refusal(self.time, name, agent.sensor_problem))
        if tick is not None:
            self._sampled_at[robot] = now
        elif now - self._sampled_at[robot] > nanoseconds(agent.shared.sensor_timeout):
            return agent.halt()  # As a node's watchdog does.
        return tick

    def _command(self, part: int, measured: Floats, fresh: Bools) -> None:
        if fresh.any():
            driving = [each.driving for each in self.agents if isinstance(each, FollowerAgent)]
            actuation = self._commanders[part](self.u[1:], measured, np.array(driving))
            self.actuation[fresh] = actuation[fresh]

    def _deliver(self, now: int) -> None:
        while arrival := self._links.next_arrival(now):
            self._receive(*arrival)

    def _receive(self, time: int, sender: int, listener: int, message: Message) -> None:
        agent, name = self.agents[listener], self.fleet.robots[sender].name
        assert isinstance(agent, FollowerAgent)
        if self._lockstep:  # Even if it is stopped: a restarted node gets the last broadcast.
            agent.receive(name, message)
        elif self.world.running[listener]:
            steady = self.clocks[listener].steady(time)
            agent.receive(name, message, steady)
            self._send(listener, time, agent.pass_on(steady))
            self._links.collect(time)

    def _send(self, robot: int, time: int, message: Message | None) -> None:
        if message is not None:
            senders = np.array([robot])
            self._links.send(senders, time, message)
            self.world.recorder.add_broadcasts(self.world.tick, senders, np.array([message.reason]))
            self.world.traffic.add(self.world.tick, senders, message.as_row().sizes())


class _Links:
    """The scenario's `Radio`, with the exact time of each arrival.

    The radio still counts whole periods, so that it loses what it loses under `simulate`.
    """

    def __init__(self, batch: Batch) -> None:
        self.radio: Radio[tuple[int, Message]] = Radio(batch)
        delay = batch.designs[0].scenario.world.delay
        self._period, self._usual_ticks = batch.period_ns, max(batch.tick_at(delay), 1)
        self._delay = min(nanoseconds(delay), self._usual_ticks * self._period)
        self._order = itertools.count()
        self._arrivals: list[tuple[int, int, int, Message]] = []

    def send(self, senders: Ints, time: int, message: Message) -> None:
        self.radio.send(time // self._period, senders, (time, message))

    def collect(self, time: int) -> None:
        """Take from the radio all that arrives by the end of the period in which `time` lies."""
        tick = time // self._period + 1
        for links, _, (sent, message) in self.radio.arrivals(tick):
            held_up = tick - sent // self._period - self._usual_ticks
            due = sent + self._delay + held_up * self._period
            for link in links.tolist():
                heapq.heappush(self._arrivals, (due, next(self._order), link, message))

    def next_arrival(self, now: int) -> tuple[int, int, int, Message] | None:
        """Pop the earliest arrival that is due by `now`: its time, sender, listener and message."""
        if not self._arrivals or self._arrivals[0][0] > now:
            return None
        time, _, link, message = heapq.heappop(self._arrivals)
        return time, int(self.radio.sender[link]), int(self.radio.listener[link]), message


def _parts(phases: Sequence[float]) -> int:
    """Return the fewest equal parts of a period on which all these phases fall."""
    for parts in range(1, _MOST_PARTS):
        if all(abs(phase * parts - round(phase * parts)) < 1e-6 for phase in phases):
            return parts
    return _MOST_PARTS


def _in_parts(design: Setup, parts: int) -> Setup:
    """Return the same setup, with its period divided into `parts` steps."""
    scenario, fleet = design.scenario, design.fleet
    if parts == 1:
        return design
    if driven_at_random(scenario):  # The leader's random motion depends on the period.
        course = leader_trace(scenario, fleet.shared.period)
        scenario = replace(scenario, simulation=replace(scenario.simulation, leader_trace=course))
    shared = replace(fleet.shared, period=fleet.shared.period / parts)
    return Run(scenario, replace(fleet, shared=shared))


def simulate_agents(
    design: Setup, clocks: Sequence[Clock] | None = None, samples: int = SAMPLES
) -> Trace:
    """Run one fleet through its nodes' agents. See `AgentSimulator` for `clocks`."""
    return AgentSimulator(design, clocks, samples).run()
