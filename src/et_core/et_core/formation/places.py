"""The one definition of a robot's place. Nodes, simulators and reports all use it."""

from typing import Any

import numpy as np

from et_core.arrays import Floats
from et_core.formation.body import Body
from et_core.formation.guide import DONE, KNOTS, LEFT, MOTION, TAKEN
from et_core.formation.settings import FLEET, TRAIL, Formation

# A uniform cubic B-spline: from four knots to the coefficients of 1, t, t² and t³.
_SPLINE = np.array([[1, 4, 1, 0], [-3, 0, 3, 0], [3, -6, 3, 0], [-1, 3, -3, 1]]).T / 6 + 0j
_FOUR = np.arange(4)

Complexes = Any  # Points of the plane, as an array of complex numbers.


class Places:
    """The places of some robots, from their offsets (robots, shapes, n)."""

    def __init__(self, formation: Formation, A: Floats, B: Floats, offsets: Floats) -> None:
        self._formation, self.body = formation, Body(A, B, formation.axes)
        holding = -offsets @ (np.linalg.pinv(B) @ A).T
        self._offsets = np.concatenate([offsets, holding], axis=2)
        if formation.frame != FLEET:
            columns = [self.body.k * order + axis for order in range(3) for axis in (0, 1)]
            self._motion, self._lift = self.body.motion[:, columns], self.body.lift[columns]

    def rows(self, leaders: Floats, guides: Floats) -> Floats:
        """Return each place as a row [x, u], given the leader's row and a guide for each.

        Several times may be given at once, each with a row for every robot in turn.
        """
        offsets = self._blended(guides)
        rows: Floats = leaders + offsets
        if self._formation.frame == FLEET:
            return rows
        d = offsets.dot(self._motion).view(complex).T
        pose = guides[:, MOTION].reshape(-1, 3, 3)
        along = self._on_trail if self._formation.frame == TRAIL else self._turned
        wanted = np.stack(along(guides, pose[:, :, 2].T, d), axis=1).view(float)
        wanted += pose[:, :, :2].reshape(-1, 6)
        rows += (wanted - rows.dot(self._motion)).dot(self._lift)
        return rows

    def _blended(self, guides: Floats) -> Floats:
        """Offsets go in straight lines from one shape to the next, at rest at both ends."""
        count, shapes, _ = self._offsets.shape
        if shapes == 1 and count == len(guides):
            return self._offsets[:, 0]
        robots = np.arange(len(guides)) % count
        offsets: Floats = self._offsets[robots, guides[:, TAKEN].astype(int)]
        if guides[:, DONE].min() >= 1:
            return offsets
        way = offsets - self._offsets[robots, guides[:, LEFT].astype(int)]
        t, time = guides[:, DONE, None].clip(0, 1), self._formation.shape_time
        move = self.body.split(way)[0]
        rates = np.hstack([move * (6 * t * (1 - t)), move * ((6 - 12 * t) * (t < 1) / time)])
        offsets += (t * t * (3 - 2 * t) - 1) * way + rates.dot(self.body.lift[self.body.k :]) / time
        return offsets

    def _turned(self, guides: Floats, q: Floats, d: Complexes) -> tuple[Complexes, ...]:
        turn, spin, arm = np.exp(1j * q[0]), 1j * q[1], d[0]
        swing = spin * arm + d[1]
        return turn * arm, turn * swing, turn * (1j * q[2] * arm + spin * (swing + d[1]) + d[2])

    def _on_trail(self, guides: Floats, q: Floats, d: Complexes) -> tuple[Complexes, ...]:
        formation, h = self._formation, self._formation.knot_spacing
        (along, speed, push), left = (q + d.real) / h, 1j * d.imag / h
        inside = np.minimum(np.maximum(along, 1), formation.knots - 2 - 1e-9)
        first = inside.astype(int)
        knots = np.ascontiguousarray(guides[:, KNOTS]).view(complex)
        near = knots.take((first - 1 + formation.knots * np.arange(len(first)))[:, None] + _FOUR)
        (c0, c1, c2, c3), t, beyond = near.dot(_SPLINE).T, inside - first, along - inside
        tangent = c1 + t * (2 * c2 + 3 * t * c3)
        point = c0 + t * (c1 + t * (c2 + t * c3)) + beyond * tangent
        within = beyond == 0  # Past the knots a trail goes straight on.
        bend = (2 * c2 + 6 * t * c3) * within
        course = tangent + left[0] * bend
        return (
            point + left[0] * tangent,
            course * speed + left[1] * tangent,
            ((bend + 6 * left[0] * c3 * within) * speed + 2 * left[1] * bend) * speed
            + course * push
            + left[2] * tangent,
        )
