"""Mobile bases of any kind, with their true kinematics."""

import numpy as np

from et_core.arrays import Bools, Floats, Ints
from et_core.drive import FLIGHT_FIELDS, Bases, Steering, rotate, twist_size
from et_core.formation.settings import FLEET, MOVING
from et_core.interface import DRIVE_LIMITS
from et_core.rows import OwnRows
from et_scenario.formation import start_headings
from et_scenario.robot import state_fields
from et_sim.batch import Batch
from et_sim.plants.base import Commander, Plant


class MobilePlant(Plant):
    """Each base takes its commanded twist as quickly as its drive can, and moves on the exact arc.

    The actuation is a twist, in the frame of the robot's command message. A robot starts facing
    along its odometry frame, unless yaw is one of its states, or it has no origin and the
    formation's frame turns.
    """

    def __init__(self, batch: Batch) -> None:
        interfaces = batch.interfaces
        self._period = batch.period
        self._bases = Bases(interfaces)
        self._twist: Floats = np.zeros((batch.robots, twist_size(interfaces[0])))
        self._leaders = slice(batch.fleets)
        self._limited = any(
            getattr(e.drive, key) for e in {*interfaces} for key in DRIVE_LIMITS[:2]
        )
        self._gives_headings = any(each.sensor.kind.gives_heading for each in {*interfaces})
        own = OwnRows(batch.shared, batch.followers)
        limits = own.numbers(lambda each: each.max_speed), own.numbers(lambda e: e.max_turn_rate)
        self._followers = slice(batch.fleets, None)
        self._interfaces, self._limits = interfaces[self._followers], limits
        self._command = self.commander(batch.period)
        sensor, plant = interfaces[0].sensor, batch.designs[0].scenario.plant
        self._columns = [FLIGHT_FIELDS.index(name) for name in state_fields(plant, sensor)]
        self._measured = [FLIGHT_FIELDS.index(name) for name in sensor.fields]
        self._motion: Floats = np.zeros((batch.robots, 2 * self._twist.shape[1]))
        self._motion[:, 2] = batch.gather(lambda design: start_headings(design.scenario))
        self._motion[:, self._columns] = batch.initial_states
        self._faces_travel = batch.shared.formation.frame != FLEET and 2 not in self._columns
        self._twist = self._bases.odometry(self._motion)[1]
        winds = np.array([design.scenario.world.wind for design in batch.designs])[batch.fleet_of]
        drifts = winds * [[each.drive.kind.wind_drift] for each in interfaces]
        self._drifts = drifts if drifts.any() else None

    @property
    def state(self) -> Floats:
        return self._motion[:, self._columns]

    @property
    def headings(self) -> Floats | None:
        return self._motion[:, 2] if self._gives_headings else None

    def in_own_frame(self, actuation: Floats) -> Floats:
        """Return the commanded twists in each base's own frame. A leader's is already in it."""
        twist = self._bases.in_own_frame(actuation, self._motion[:, 2])
        twist[self._leaders] = actuation[self._leaders]
        return twist

    def obeyed(self, actuation: Floats) -> Floats:
        """Return the twists of the next period, within each drive's limits. Call it once a step."""
        kinds = self._bases.kinds
        twist = kinds.obeyed(self.in_own_frame(actuation))
        if self._limited:
            twist = twist / kinds.excess(twist)[:, None]
        if kinds.ramps:
            twist = self._twist = kinds.obeyed(kinds.ramped(twist, self._twist, self._period))
        return twist

    def halt(self, robots: Ints) -> None:
        self._twist[robots] = 0

    def step(self, actuation: Floats) -> None:
        twist = self.obeyed(actuation)
        if self._drifts is not None:
            twist = twist.copy()
            twist[:, :2] += rotate(self._drifts, -self._motion[:, 2])
        pose, _ = self._bases.odometry(self._motion)
        turn = twist[:, 2] * self._period
        chord = rotate(twist * self._period, pose[:, 2] + turn / 2)
        chord[:, :2] *= np.sinc(turn / (2 * np.pi))[:, None]
        self._motion = self._bases.motion(pose + chord, twist)

    def push(self, robot: int, change: Floats) -> None:
        self._motion[robot, self._columns] += change

    def place(self, robots: Ints, states: Floats) -> None:
        self._motion[robots[:, None], self._columns] = states

    def command(self, rows: slice, u: Floats, measured: Floats, engaged: Bools) -> Floats:
        return self._command(u, measured, engaged)

    def commander(self, period: float) -> Commander:
        steering, rows = Steering(self._interfaces, period, *self._limits), self._followers
        return lambda u, y, engaged: steering.twists(u, self._as_measured(y)[rows], engaged)

    def drive(self, leader_input: Floats) -> Floats:
        speed, turn_rate = leader_input
        return np.array([speed, 0, turn_rate, 0][: self._twist.shape[1]])

    def follow(self, robots: Ints, rates: Floats, inputs: Floats) -> Floats:
        change = np.zeros_like(self._motion)
        change[robots[:, None], self._columns] = rates
        if self._faces_travel:  # A trace with no yaw must still turn a holonomic leader's frame.
            forward, left = rotate(change[:, :2], -self._motion[:, 2]).T
            askew = np.arctan2(left * np.sign(forward), abs(forward))
            change[:, 2] = askew * (np.hypot(forward, left) > MOVING) / self._period
        velocity = change[:, [0, 1, 2, 6][: self._twist.shape[1]]]
        return self._bases.twist(velocity, self._motion[:, 2])[robots]

    def odometry(self, measured: Floats) -> tuple[Floats, Floats]:
        """Return the poses and twists from which nodes would read the values `measured`."""
        return self._bases.odometry(self._as_measured(measured))

    def _as_measured(self, measured: Floats) -> Floats:
        motion = self._motion.copy()
        motion[:, self._measured] = measured
        return motion
