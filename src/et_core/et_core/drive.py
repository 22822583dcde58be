"""Kinematics of mobile bases, over arrays with one robot a row.

A motion is [x, y, yaw, vx, vy, wz] of the steered point, in the fleet's frame. A twist is
[forward, left, turn rate] of the base, in its own frame. What differs between the kinds of base
is in `et_core.bases`.

In a fleet that flies, a pose ends with z, a twist with the rate of climb, and a motion with both.
"""

import math
from collections.abc import Sequence

import numpy as np

from et_core.arrays import Bools, Floats
from et_core.bases.mixed import Limit, make_bases
from et_core.interface import Interface

MOTION_FIELDS = ("x", "y", "yaw", "vx", "vy", "wz")
FLIGHT_FIELDS = (*MOTION_FIELDS, "z", "vz")
#: What an input can be: a velocity or an acceleration, along x, along y or about the vertical,
#: or the rate of climb.
TWIST_FIELDS = ("vx", "vy", "wz", "ax", "ay", "az", "vz")

# Seconds in which an integrated velocity command falls back to the measured velocity. It stops
# a blocked robot's command from winding up, and is long beside a base's own response.
_UNWIND = 0.5


def twist_size(interface: Interface) -> int:
    """Return how many columns this robot's twists have."""
    return 4 if "vz" in interface.command.fields else 3


def rotate(vectors: Floats, angles: Floats) -> Floats:
    """Turn the first two columns of each row by its angle."""
    cos, sin = np.cos(angles), np.sin(angles)
    turned = vectors.copy()
    turned[:, 0] = cos * vectors[:, 0] - sin * vectors[:, 1]
    turned[:, 1] = sin * vectors[:, 0] + cos * vectors[:, 1]
    return turned


class Bases:
    """The geometry of some mobile bases."""

    def __init__(
        self, interfaces: Sequence[Interface], max_speed: Limit = None, max_turn_rate: Limit = None
    ) -> None:
        drives = [interface.drive for interface in interfaces]
        self.kinds = make_bases(drives, max_speed, max_turn_rate)
        self._lookahead = self.kinds.lookahead
        self._ahead = self._lookahead[:, None] * np.array([1.0, 0, 0])
        self.origin: Floats = np.array(
            [np.zeros(3) if drive.origin is None else drive.origin for drive in drives]
        )
        self._first = [*self.origin[0].tolist(), float(self._lookahead[0])]
        self._fixed = np.array([interface.commands_in_fixed_frame for interface in interfaces])
        self._any_fixed = bool(self._fixed.any())

    def motion(self, pose: Floats, twist: Floats) -> Floats:
        """Return the motions, given a twist and a pose [x, y, yaw] in each odometry frame."""
        base = self.origin + rotate(pose[:, :3], self.origin[:, 2])
        velocity = twist[:, :3].copy()
        velocity[:, 1] += self._lookahead * twist[:, 2]
        yaw = base[:, 2]
        level = base + rotate(self._ahead, yaw), rotate(velocity, yaw)
        return np.concatenate([*level, pose[:, 3:], twist[:, 3:]], axis=1)

    def motion_of_one(self, pose: Sequence[float], twist: Sequence[float]) -> list[float]:
        """`motion` for the first base alone, at a tenth of the cost. A node needs it each tick."""
        (x, y, yaw), (forward, left, turn), (east, north, heading, ahead) = pose, twist, self._first
        cos, sin = math.cos(heading), math.sin(heading)
        x, y, yaw = east + cos * x - sin * y, north + sin * x + cos * y, heading + yaw
        cos, sin, left = math.cos(yaw), math.sin(yaw), left + ahead * turn
        vx, vy = cos * forward - sin * left, sin * forward + cos * left
        return [x + cos * ahead, y + sin * ahead, yaw, vx, vy, turn]

    def odometry(self, motion: Floats) -> tuple[Floats, Floats]:
        """The inverse of `motion`."""
        yaw = motion[:, 2]
        base = motion[:, :3] - rotate(self._ahead, yaw)
        twist = rotate(motion[:, 3:6], -yaw)
        twist[:, 1] -= self._lookahead * twist[:, 2]
        pose = rotate(base - self.origin, -self.origin[:, 2])
        if motion.shape[1] == len(MOTION_FIELDS):
            return pose, twist
        return np.c_[pose, motion[:, 6]], np.c_[twist, motion[:, 7]]

    def origins_from(self, motion: Floats) -> Floats:
        """Return new origins, with which bases that have this `motion` read as the old origins."""
        pose, origins = self.odometry(motion[:, :6])[0], self.origin.copy()
        origins -= rotate(pose, origins[:, 2] - pose[:, 2])
        return origins

    def twist(self, velocity: Floats, yaw: Floats) -> Floats:
        """Return the twist that gives the steered point a velocity [vx, vy, wz]."""
        return self.kinds.twist(rotate(velocity, -yaw))

    def in_command_frame(self, twist: Floats, yaw: Floats) -> Floats:
        """Return twists in the frames that `command.frame` names."""
        return rotate(twist, self._turned(yaw)) if self._any_fixed else twist

    def in_own_frame(self, command: Floats, yaw: Floats) -> Floats:
        """The inverse of `in_command_frame`."""
        return rotate(command, -self._turned(yaw)) if self._any_fixed else command

    def _turned(self, yaw: Floats) -> Floats:
        turned: Floats = self._fixed * (yaw - self.origin[:, 2])
        return turned


class Steering:
    """Turns inputs u into twists, for robots whose inputs mean the same."""

    def __init__(
        self,
        interfaces: Sequence[Interface],
        period: float,
        max_speed: Limit = None,
        max_turn_rate: Limit = None,
    ) -> None:
        self._bases = Bases(interfaces, max_speed, max_turn_rate)
        fields, size = interfaces[0].command.fields, twist_size(interfaces[0])
        meaning = np.eye(len(TWIST_FIELDS))[[TWIST_FIELDS.index(name) for name in fields]]
        self._to_velocity, self._to_acceleration = meaning[:, [0, 1, 2, 6][:size]], meaning[:, 3:6]
        self._accelerated = self._to_acceleration.any(axis=0)
        self._period = period
        self._integrated = np.zeros((len(interfaces), 3))
        self._last: Floats = np.zeros((len(interfaces), size))
        #: The last velocities that were asked of the steered points, before any limit.
        self.wanted: Floats = self._last.copy()

    def twists(
        self, u: Floats, motion: Floats, engaged: Bools, seconds: float | None = None
    ) -> Floats:
        """Return the twists for the next period, or for the `seconds` that a slow sensor takes.

        A twist over a speed limit is scaled as a whole, to keep its curvature. A robot that is not
        engaged is sent zero at once, and so brakes as hard as it can.
        """
        seconds = seconds or self._period
        lag = (motion[:, 3:6] - self._integrated) * self._accelerated
        self._integrated += seconds * u.dot(self._to_acceleration) + min(seconds / _UNWIND, 1) * lag
        velocity = u.dot(self._to_velocity)
        velocity[:, :3] += self._integrated
        self._integrated[~engaged] = velocity[~engaged] = 0
        self.wanted = velocity
        kinds, twist = self._bases.kinds, self._bases.twist(velocity, motion[:, 2])
        excess = kinds.excess(twist)[:, None]
        self._integrated /= excess
        twist = twist / excess
        if kinds.ramps:
            self._last[~engaged] = 0
            twist = self._last = kinds.obeyed(kinds.ramped(twist, self._last, seconds))
        return self._bases.in_command_frame(twist, motion[:, 2]).copy()
