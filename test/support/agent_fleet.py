"""A designed fleet of real agents, guards and all, in the simulator's world. It needs no ROS."""

import numpy as np

from et_core.agent import FollowerAgent, LeaderAgent
from et_sim.batch import Batch
from et_sim.plants import make_plant
from et_sim.radio import Radio
from et_sim.world import World


class AgentFleet:
    """Robots are numbered from the leader, 0. The three hooks are where a test puts its fault."""

    def __init__(self, design):
        self.batch = batch = Batch([design])
        self.fleet = fleet = design.fleet
        self.plant, self.radio = make_plant(batch), Radio(batch)
        self.world = World(batch, self.plant, self.radio)
        self.agents = [self.new_agent(k) for k in range(batch.robots)]
        self.offsets = design.scenario.graph.offsets
        self.positions = design.scenario.plant.position_states
        self.u = np.zeros((batch.robots, fleet.shared.inputs))
        self.actuation = np.zeros((batch.robots - 1, self.world.actuation_size))
        self.clocks = [100 * 10**9] * batch.robots
        #: Returns what a robot's sensor gives for true values, or None for no sample.
        self.sense = lambda robot, values: values
        #: Returns what the followers' drives make of their commands.
        self.drive = lambda actuation: actuation
        self.troubles = set()
        #: Ticks at which some follower that had been engaged was not.
        self.stops, self._engaged = 0, False

    def new_agent(self, robot):
        kind = FollowerAgent if robot else LeaderAgent
        return kind(self.fleet.shared, self.fleet.robots[robot], 1000 * (robot + self.world.tick))

    @property
    def time(self):
        return self.world.tick * self.batch.period

    @property
    def modes(self):
        return [agent.mode.name.lower() for agent in self.agents]

    @property
    def distances(self):
        state = self.plant.state
        return np.linalg.norm((state[0] + self.offsets - state[1:])[:, self.positions], axis=1)

    def run(self, until):
        """Step to that time, and gather troubles once a second. Returns the worst distance."""
        worst, second = 0.0, self.batch.tick_at(1)
        while self.world.tick < self.batch.tick_at(until):
            self.step()
            worst = max(worst, self.distances.max())
            if self.world.tick % second == 0:
                self.troubles |= {
                    (robot, trouble.partition(":")[0])
                    for robot, agent in enumerate(self.agents)
                    for trouble in agent.troubles()
                }
        return worst

    def step(self):
        world, radio = self.world, self.radio
        for robot in world.begin():
            self.agents[robot] = self.new_agent(robot)
        for links, which, messages in radio.arrivals(world.tick):
            for link, k in zip(links, which, strict=True):
                name = self.fleet.names[radio.sender[link]]
                self.agents[radio.listener[link]].receive(name, messages[k])
        measured, said = world.sense(), {}
        ticked = np.zeros(len(self.agents), bool)
        for robot in np.flatnonzero(world.running):
            agent, values = self.agents[robot], self.sense(robot, measured[robot].copy())
            stamp = self.clocks[robot] + world.tick * self.batch.period_ns
            tick = None if values is None else agent.sample(stamp, values)
            if tick is None and stamp - agent.now > agent.shared.sensor_timeout * 1e9:
                tick = agent.halt()  # As a node's watchdog does.
            if tick is not None:
                self.u[robot], ticked[robot] = tick.u, True
                if tick.message:
                    said[robot] = tick.message
        if said:
            radio.send(world.tick, np.array([*said]), [*said.values()])
        if ticked[1:].any():
            engaged = np.array([agent.engaged for agent in self.agents[1:]])
            self._engaged |= engaged
            self.stops += bool((self._engaged & ~engaged).any())
            self.actuation = self.plant.command(slice(1, None), self.u[1:], measured, engaged)
        world.actuate(self.drive(self.actuation), world.running[1:])
        world.step()
