"""Mobile robots in modern Gazebo, stepped in lock step."""

import numpy as np

from et_core.arrays import Floats
from et_core.drive import rotate
from et_sim.batch import Batch
from et_sim.gazebo.modern.installation import Installation
from et_sim.gazebo.modern.server import Server
from et_sim.gazebo.rigs.mobile import in_world
from et_sim.plants.mobile import MobilePlant

_SECONDS_APART = 0.5  # Two robots that touch again sooner than this are still in one contact.


class MobileRobotsPlant(MobilePlant):
    """Gazebo simulates the wheels and rotors, and each robot's state is read back from it."""

    def __init__(self, gazebo: Installation, batch: Batch, gui: bool = False) -> None:
        super().__init__(batch)
        scenario = batch.designs[0].scenario
        self._in_world = in_world(batch.interfaces)
        self.own_lag = np.array([each.drive.kind.gazebo_lag for each in batch.interfaces])
        # The last poses from Gazebo. If a robot's pose differs, it has been pushed or placed since.
        self._poses: Floats = np.full((batch.robots, 1), np.nan)
        self._names, self._tick = scenario.names, 0
        self._touched_at: dict[tuple[int, int], float] = {}
        #: The time and the two robots of each contact so far.
        self.contacts: tuple[tuple[float, str, str], ...] = ()
        self._server = Server(gazebo, scenario, batch.period, gui, "wheels")

    def step(self, actuation: Floats) -> None:
        poses, _ = self._in_world.odometry(self._motion)
        width = poses.shape[1]
        moved = np.flatnonzero((poses != self._poses).any(axis=1))
        placed = {robot: _with_height(poses)[robot] for robot in moved.tolist()}
        reading = self._server.advance(_with_height(self.obeyed(actuation)), placed)
        pose, velocity = (part[:, :width] for part in np.hsplit(np.array(reading["motions"]), 2))
        pose[:, 2] = np.unwrap([poses[:, 2], pose[:, 2]], axis=0)[1]
        self._motion = self._in_world.motion(pose, rotate(velocity, -pose[:, 2]))
        self._poses, _ = self._in_world.odometry(self._motion)
        self._tick += 1
        now = self._tick * self._period
        for one, other in reading["touched"]:
            if now - self._touched_at.get((one, other), -np.inf) > _SECONDS_APART + self._period:
                self.contacts += ((now, self._names[one], self._names[other]),)
            self._touched_at[one, other] = now

    def close(self) -> None:
        self._server.close()


def _with_height(rows: Floats) -> Floats:
    """Pad poses or twists with a zero for height, unless the fleet flies and they have one."""
    return np.pad(rows, ((0, 0), (0, 4 - rows.shape[1])))
