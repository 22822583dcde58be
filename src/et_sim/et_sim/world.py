"""Everything outside the robots' controllers: plant, sensors, actuators and scripted events."""

from collections import defaultdict
from typing import Any

import numpy as np

from et_core.arrays import Bools, Floats
from et_scenario.formation import yaw_state
from et_scenario.model import Block, LinkSwitch, Push, RobotSwitch, ShapeOrder
from et_sim.actuators import Actuators
from et_sim.batch import Batch, Setup
from et_sim.blocks import Blocks
from et_sim.drivers import Drivers
from et_sim.plants.base import Plant
from et_sim.radio import Radio
from et_sim.recorder import SAMPLES, Recorder
from et_sim.seeded_noise import PerTick, Purpose, generator
from et_sim.trace import Trace
from et_sim.traffic import Traffic


class World:
    """The simulated world. The offline simulator and the plant node both run it, a tick at a time.

    At each tick: `begin`, `sense`, let the robots act, `actuate` and `step`.
    """

    def __init__(
        self, batch: Batch, plant: Plant, radio: Radio[Any], samples: int = SAMPLES
    ) -> None:
        self._batch, self._plant, self._radio = batch, plant, radio
        width = batch.designs[0].scenario.actuation_size
        self.actuation_size = width
        self.tick = 0
        #: Which robots' nodes are running, according to the scripted events.
        self.running: Bools = np.ones(batch.robots, bool)
        self.recorder = Recorder(batch, width, samples)
        self.traffic = Traffic(batch)
        self._actuators = Actuators(batch, width, plant.own_lag)
        self._drivers = Drivers(batch, plant)
        noisy = any(design.scenario.world.largest_noise for design in batch.designs)
        self._noise = PerTick(self._draw_noise) if noisy else None
        self._blocks, self._yaw = Blocks(batch, plant), yaw_state(batch.designs[0].scenario)
        #: For each tick, the (fleet, shape) orders that are given just before it.
        self.orders: dict[int, list[tuple[int, str]]] = {}
        self._script: dict[int, list[tuple[int, Push | Block | LinkSwitch | RobotSwitch]]] = (
            defaultdict(list)
        )
        for fleet, design in enumerate(batch.designs):
            for event in design.scenario.world.events:
                tick = batch.tick_at(event.at)
                if isinstance(event, ShapeOrder):  # A node takes an order only between two ticks.
                    self.orders.setdefault(max(tick, 1), []).append((fleet, event.shape))
                else:
                    self._script[tick].append((fleet, event))

    @property
    def headings(self) -> Floats | None:
        """Each robot's heading, or None if there is no formation or no sensor gives a heading."""
        if not self._batch.shared.formation:
            return None
        return self._plant.headings if self._yaw is None else self._plant.state[:, self._yaw]

    @property
    def finished(self) -> bool:
        return self.tick >= self._batch.ticks

    def begin(self) -> list[int]:
        """Play this tick's scripted events. Returns the robots that were stopped or restarted."""
        switched = []
        for fleet, shape in self.orders.get(self.tick, ()):
            self.recorder.order(fleet, shape)
        for fleet, event in self._script.pop(self.tick, ()):
            if isinstance(event, Push):
                self._plant.push(self._batch.row(fleet, event.robot), event.change)
            elif isinstance(event, Block):
                self._blocks.switch(self._batch.row(fleet, event.robot), event.blocked)
            elif isinstance(event, LinkSwitch):
                one, other = (self._batch.row(fleet, name) for name in event.robots)
                self._radio.switch(one, other, event.up)
            elif self.running[row := self._batch.row(fleet, event.robot)] != event.running:
                self.running[row] = event.running
                switched.append(row)
        return switched

    def sense(self) -> Floats:
        """Return what each robot's sensor reads now."""
        state, C = self._plant.state, self._batch.shared.C
        read = state.copy() if C is None else state.dot(C.T)
        return read if self._noise is None else read + self._noise.at(self.tick)

    def actuate(self, actuation: Floats, fresh: Bools | None = None) -> None:
        """Take the followers' commands; with `fresh`, only those flagged are new."""
        self._actuators.command(self.tick, actuation, fresh)

    def step(self) -> None:
        """Record this tick and move on to the next."""
        self._drivers.drive(self.tick, self._actuators.commands)
        self.recorder.add(self._plant.state, self._actuators.commands, self.headings)
        self._blocks.step(self._actuators.step())
        self.tick += 1
        self._drivers.place(self.tick)

    def traces(self) -> list[Trace]:
        """End the run, and return one trace for each fleet."""
        self.recorder.add(self._plant.state, self._actuators.commands, self.headings)
        return self.traffic.counted(self.recorder.traces(self._radio.repairs))

    def _draw_noise(self, block: int, ticks: int) -> Floats:
        def draw(design: Setup) -> Floats:
            bound = np.array(design.scenario.world.sensor_noise)
            shape = (len(design.fleet.names), ticks, design.fleet.shared.outputs)
            noise: Floats = generator(design, Purpose.NOISE, block).random(shape) * (2 * bound)
            noise -= bound
            return noise

        return np.ascontiguousarray(self._batch.gather(draw).swapaxes(0, 1))
