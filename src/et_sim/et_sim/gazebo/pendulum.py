"""The rigid body whose linearisation is a scenario's A and B.

One unit of u is 1 N·m. SDF cannot set a joint's position, so each arm is built at its initial
angle, and the node adds that angle back as `sensor.offset`. `command.scale` is the sign of B.
"""

import math
from dataclasses import dataclass

from et_core.errors import InputError
from et_scenario.model import Scenario

_EARTH_GRAVITY = 9.8
_SHORTEST, _LONGEST = 0.05, 20.0
# Physics engines refuse a point mass, so the bob keeps this share of the inertia about the pivot.
_BOB_SHARE = 1e-4
_RADIANS_PER_STEP = 0.01


@dataclass(frozen=True, kw_only=True)
class Pendulum:
    """I·θ'' = ∓m·g·l·sin θ − c·θ' + torque, in SI units; the upper sign is for one that hangs."""

    mass: float
    length: float
    gravity: float
    damping: float
    #: The bob's moment of inertia about its own centre.
    bob_inertia: float
    inverted: bool
    #: The torque about the angle's axis for u = 1: +1 or −1.
    torque_sign: float

    @property
    def natural_rate(self) -> float:
        """√(m·g·l / I), in rad/s."""
        inertia = self.mass * self.length**2 + self.bob_inertia
        return math.sqrt(self.mass * self.gravity * self.length / inertia)


def steps_per_period(pendulum: Pendulum, period: float, longest: float = 0.001) -> int:
    """Return the physics steps per period. Each is at most `longest` s, and 0.01 rad of a swing."""
    longest = min(longest, _RADIANS_PER_STEP / pendulum.natural_rate)
    return max(1, math.ceil(period / longest - 1e-9))


def match_pendulum(scenario: Scenario) -> Pendulum:
    """Return the pendulum with A = [[0, 1], [∓mgl/I, −c/I]] and B = [[0], [±1/I]].

    Gravity is Earth's, unless that would need an absurd length.
    """
    reason = _mismatch(scenario)
    if reason:
        raise InputError(
            f"{scenario.source}: no Gazebo world matches this scenario: {reason}. Gazebo can "
            "simulate mobile robots, with `dynamics: mobile`, and pendulums, with "
            "A = [[0, 1], [-g/l, -damping]] (+g/l if inverted) and B = [[0], [b]]. "
            "For other plants, use --simulator builtin"
        )
    stiffness, friction = (float(value) for value in scenario.plant.A[1])
    gain = float(scenario.plant.B[1, 0])
    inertia = 1 / abs(gain)
    gravity_per_metre = abs(stiffness) / (1 - _BOB_SHARE)
    length = min(max(_EARTH_GRAVITY / gravity_per_metre, _SHORTEST), _LONGEST)
    return Pendulum(
        mass=(1 - _BOB_SHARE) * inertia / length**2,
        length=length,
        gravity=gravity_per_metre * length,
        damping=abs(friction) * inertia,
        bob_inertia=_BOB_SHARE * inertia,
        inverted=stiffness > 0,
        torque_sign=math.copysign(1, gain),
    )


def _mismatch(scenario: Scenario) -> str | None:
    A, B = scenario.plant.A, scenario.plant.B
    if scenario.simulation.dynamics not in ("linear", "pendulum"):
        return f"simulation.dynamics is {scenario.simulation.dynamics}"
    if B.shape != (2, 1):
        return f"plant.B is {B.shape[0]}×{B.shape[1]}, but a pendulum has two states and one input"
    if A[0].tolist() != [0, 1] or B[0, 0] != 0:
        return "in plant.A and plant.B, the second state is not the rate of the first"
    if A[1, 0] == 0:
        return "plant.A[1][0] is zero, so gravity plays no part"
    if A[1, 1] > 0:
        return "plant.A[1][1] is positive, which is negative damping"
    if B[1, 0] == 0:
        return "plant.B is zero"
    return None
