"""Mobile robots in modern Gazebo, stepped in lock step."""

from dataclasses import replace

import numpy as np

from et_core.arrays import Floats
from et_core.drive import Bases, rotate
from et_sim.batch import Batch
from et_sim.gazebo.modern.installation import Installation
from et_sim.gazebo.modern.server import Server
from et_sim.plants.mobile import MobilePlant

_SECONDS_APART = 0.5  # Two robots that touch again sooner than this are still in one contact.


class WheeledPlant(MobilePlant):
    """Gazebo turns the wheels, and the state is where that has truly brought each robot."""

    def __init__(self, gazebo: Installation, batch: Batch, gui: bool = False) -> None:
        super().__init__(batch)
        scenario = batch.designs[0].scenario
        self._in_world = Bases(
            [replace(each, drive=replace(each.drive, origin=None)) for each in batch.interfaces]
        )
        # As Gazebo last gave them. A robot whose pose is another has been pushed or placed.
        self._poses = np.full((batch.robots, 3), np.nan)
        self._names, self._tick = scenario.names, 0
        self._touched_at: dict[tuple[int, int], float] = {}
        #: The time and the two robots of each contact so far.
        self.contacts: tuple[tuple[float, str, str], ...] = ()
        self._server = Server(gazebo, scenario, batch.period, gui, "wheels")

    def step(self, actuation: Floats) -> None:
        poses, _ = self._in_world.odometry(self._motion)
        moved = np.flatnonzero((self._motion[:, :3] != self._poses).any(axis=1))
        placed = {robot: np.append(poses[robot], 0) for robot in moved.tolist()}
        reading = self._server.advance(np.pad(actuation, ((0, 0), (0, 1))), placed)
        pose, velocity = (part[:, :3] for part in np.hsplit(np.array(reading["motions"]), 2))
        pose[:, 2] = np.unwrap([poses[:, 2], pose[:, 2]], axis=0)[1]
        self._motion = self._in_world.motion(pose, rotate(velocity, -pose[:, 2]))
        self._poses = self._motion[:, :3].copy()
        self._tick += 1
        now = self._tick * self._period
        for one, other in reading["touched"]:
            if now - self._touched_at.get((one, other), -np.inf) > _SECONDS_APART + self._period:
                self.contacts += ((now, self._names[one], self._names[other]),)
            self._touched_at[one, other] = now

    def close(self) -> None:
        self._server.close()
