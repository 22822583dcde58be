"""A robot as a point, which its input steers by velocity or by acceleration."""

from collections.abc import Sequence

import numpy as np

from et_core.arrays import Floats
from et_core.errors import InputError


class Body:
    """Reads positions, velocities and accelerations, k of each, from rows [x, u]."""

    def __init__(self, A: Floats, B: Floats, axes: Sequence[int]) -> None:
        self.k = k = len(axes)
        rates = np.hstack([A, B])
        position, velocity = np.eye(rates.shape[1])[list(axes)], rates[list(axes)]
        #: Whether the input sets the acceleration. If not, it sets the velocity.
        self.accelerated = not B[list(axes)].any()
        acceleration = A[list(axes)] @ rates * self.accelerated
        effect = (acceleration if self.accelerated else velocity)[:, len(A) :]
        if np.linalg.matrix_rank(effect) < k:
            raise InputError(
                f"the inputs must set the velocity, or the acceleration, of each of the states "
                f"{list(axes)}. List only the robot's position states in plant.positions. Give an "
                "actuator's lag as world.actuator_lag, and not as a state"
            )
        #: (n + p, 3k): from a row to its motion. `lift` gives the least row that has a motion.
        self.motion: Floats = np.vstack([position, velocity, acceleration]).T
        self.lift: Floats = np.linalg.pinv(self.motion)
        #: (k, p): from a change in what the input sets, to the change of input.
        self.steering: Floats = np.linalg.pinv(effect).T

    def split(self, rows: Floats) -> tuple[Floats, Floats, Floats]:
        motion, k = rows.dot(self.motion), self.k
        return motion[:, :k], motion[:, k : 2 * k], motion[:, 2 * k :]

    def strength(self, max_input: Floats | None) -> float:
        """The acceleration that these limits allow in every direction."""
        if max_input is None or not self.accelerated:
            return np.inf
        return float(1 / (np.linalg.norm(self.steering, axis=0) / max_input).max())


def lengths(vectors: Floats) -> Floats:
    """Return the norms along the last axis. They are never quite zero, for safe division."""
    found: Floats = np.sqrt(np.einsum("...k,...k->...", vectors, vectors) + 1e-24)
    return found


def dots(a: Floats, b: Floats) -> Floats:
    """Return the dot products along the last axis."""
    found: Floats = np.einsum("...k,...k->...", a, b)
    return found


def shortened(vectors: Floats, longest: Floats | float) -> Floats:
    found: Floats = vectors * np.minimum(longest / lengths(vectors), 1)[:, None]
    return found


def stoppable(room: Floats, reaction: Floats | float, braking: Floats | float) -> Floats:
    """Return the speed v with v·reaction + v²/(2·braking) = room. It is negative if the room is."""
    root = np.sqrt(reaction * reaction + np.maximum(room, 0) * (2 / braking))
    speed: Floats = 2 * room / (reaction + root)
    return speed
