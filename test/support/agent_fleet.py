"""The agent simulator, with hooks for a test's faults and a tally of what went wrong."""

import numpy as np

from et_sim.agent_simulator import AgentSimulator


class AgentFleet(AgentSimulator):
    """A test puts its fault in by assigning a function to `sense` or `drive`."""

    def __init__(self, design, clocks=None):
        super().__init__(design, clocks)
        self.offsets = design.scenario.graph.offsets
        self.positions = design.scenario.plant.position_states
        self.troubles = set()
        #: Steps at which some follower that had been engaged was not.
        self.stops, self._engaged = 0, False

    @property
    def modes(self):
        return [agent.mode.name.lower() for agent in self.agents]

    @property
    def distances(self):
        """From places that are fixed offsets. For any other frame, use the trace."""
        state = self.plant.state
        return np.linalg.norm((state[0] + self.offsets - state[1:])[:, self.positions], axis=1)

    def run(self, until=None):
        """Step to that time, and gather troubles once a second. Returns the worst distance."""
        worst, second = 0.0, self.batch.tick_at(1)
        while self.world.tick < (self.batch.ticks if until is None else self.batch.tick_at(until)):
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
        super().step()
        engaged = np.array([agent.engaged for agent in self.agents[1:]])
        self._engaged |= engaged
        self.stops += bool((self._engaged & ~engaged).any())
