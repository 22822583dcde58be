"""A fleet of the nodes' own agents, with all their guards, in the simulator's world. No ROS.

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
from et_sim.trace import Trace
from et_sim.trials import Run
from et_sim.world import World

_EPOCH = 10**9 * SECOND  # What a right clock reads at the start. One that is behind stays positive.
_STEPS_A_REPORT = 500
_MOST_PARTS = 20  # Of a period. The world is stepped once for each part.


@dataclass(frozen=True)
class Clock:
    """One robot's time."""

    #: The part of a period, from 0 to under 1, by which its ticks come late. Kept to within 1/40.
    phase: float = 0.0
    #: Seconds by which it is ahead at the start.
    offset: float = 0.0
    #: Seconds that it gains each second: 1e-4 is 100 ppm.
    drift: float = 0.0
    #: When it is set, and by how many seconds forward.
    steps: tuple[tuple[float, float], ...] = ()

    def steady(self, time: int) -> int:
        """Return the robot's steady time, which drifts but is never set, at a true time."""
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
    """Return right clocks, the leader's first, with phases in these parts of a period.

    They are drawn from the scenario's seed. The first follower never ticks with the leader.
    """
    random = generator(design, Purpose.PHASE)
    phases = random.integers(parts, size=len(design.fleet.names))
    phases[:2] = 0, random.integers(1, parts)
    return [Clock(phase=phase / parts) for phase in phases.tolist()]


class AgentSimulator:
    """One fleet. Robots are numbered from the leader, 0. Between steps all can be inspected.

    With `clocks`, one a robot, agents behave as nodes on wall time do: they measure each other's
    clocks, and pass news on between ticks. Without, they run in lock step as `et-fleet run` does,
    and give the trace of `simulate`, but for the wire's rounding, unless a guard trips.

    The leader's course, the losses and the robots' faults are those of `simulate` for the same
    seed. The sensors' noise is too, unless there are phases.
    """

    def __init__(
        self, design: Setup, clocks: Sequence[Clock] | None = None, samples: int = SAMPLES
    ) -> None:
        self.fleet = fleet = design.fleet
        self._lockstep, count = clocks is None, len(fleet.robots)
        self.clocks = [Clock()] * count if clocks is None else list(clocks)
        if len(self.clocks) != count or not all(0 <= each.phase < 1 for each in self.clocks):
            raise InputError(f"give {count} clocks, the leader's first, with phases from 0 to 1")
        self._parts = parts = _parts([clock.phase for clock in self.clocks])
        phases = np.array([round(clock.phase * parts) % parts for clock in self.clocks])
        self._ticking = [np.flatnonzero(phases == part).tolist() for part in range(parts)]
        #: Its ticks are the world's steps, of which a period may have several.
        self.batch = Batch([_in_parts(design, parts)])
        self.plant = make_plant(self.batch)
        self._links = _Links(Batch([design]))
        self.world = World(self.batch, self.plant, self._links.radio, samples)
        # A base's twist is worked out once a period, so robots that tick together share the work.
        self._commanders = [self.plant.commander(fleet.shared.period) for _ in range(parts)]
        self._boots = itertools.count(step=2**16)
        self.agents = [self._new_agent(robot) for robot in range(count)]
        self._fed_at = [0] * count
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
                if progress and self.world.tick % _STEPS_A_REPORT == 0:
                    progress(self.time)
            return self.world.traces()[0]

    def step(self) -> None:
        """Move on by a period, or by the part of one that the phases need."""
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
        self._deliver(now)  # What has no delay comes just after the ticks of its moment.
        world.actuate(self.drive(self.actuation), fresh[1:])
        world.step()

    def sense(self, robot: int, values: Floats) -> Floats | None:
        """Return what a robot's sensor gives, or None for no sample. Override it to add a fault."""
        return values

    def drive(self, actuation: Floats) -> Floats:
        """Return what the followers' drives make of their commands. Override it to add a fault."""
        return actuation

    def _new_agent(self, robot: int) -> Agent:
        settings = self.fleet.shared, self.fleet.robots[robot], next(self._boots)
        if not robot:
            return LeaderAgent(*settings)
        agent = FollowerAgent(*settings)
        agent.starts_together = self._lockstep and not self.world.tick
        return agent

    def _switch(self, robot: int, now: int) -> None:
        """Kill a robot's node, with no farewell, or start a new one."""
        self._fed_at[robot] = now
        if self.world.running[robot]:
            self._join(robot)
        else:
            self.agents[robot] = self._new_agent(robot)

    def _join(self, robot: int) -> None:
        """A node greets each new listener."""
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
            self._fed_at[robot] = now
        elif now - self._fed_at[robot] > nanoseconds(agent.shared.sensor_timeout):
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
        if self._lockstep:  # A robot that is restarted is handed the last broadcast.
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
        """Return the time, sender, listener and message of the first that has come by `now`."""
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
    """Return the same world, to be stepped so many times a period."""
    scenario, fleet = design.scenario, design.fleet
    if parts == 1:
        return design
    if driven_at_random(scenario):  # Its course depends on the period.
        course = leader_trace(scenario, fleet.shared.period)
        scenario = replace(scenario, simulation=replace(scenario.simulation, leader_trace=course))
    shared = replace(fleet.shared, period=fleet.shared.period / parts)
    return Run(scenario, replace(fleet, shared=shared))


def simulate_agents(
    design: Setup, clocks: Sequence[Clock] | None = None, samples: int = SAMPLES
) -> Trace:
    """Run one fleet through its nodes' agents. See `AgentSimulator` for `clocks`."""
    return AgentSimulator(design, clocks, samples).run()
