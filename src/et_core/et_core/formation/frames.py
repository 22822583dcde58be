"""How a frame follows its leader. Only distance travelled moves it, never time.

So a leader that stands or turns on the spot leaves its frame where it is, and a node and a report
find the same frame at any rate of samples. Points of the plane are complex numbers.
"""

from abc import ABC, abstractmethod

import numpy as np

from et_core.arrays import Bools, Floats
from et_core.formation.settings import KNOTS_AHEAD, Formation
from et_core.track.value import Complexes

_REMEMBERED_KNOTS = 400  # Kept in addition to those of a broadcast, for a leader that reverses.
# A leader begins, and goes on, reversing below these cosines between its travel and the frame.
_BACKS, _STILL_BACKS = -0.7, -0.3
_TIGHTEST = 0.25  # The radius of the sharpest curve that a frame follows, as a share of `reach`.
# A heading that is estimated from travel lags by this share of `reach`, or by this many `slack`s.
_LAG_SHARE, _LAG_SLACKS = 0.03, 5


class Frame(ABC):
    """The frames of some leaders, one a row."""

    def __init__(self, formation: Formation, axles: Complexes, headings: Floats) -> None:
        self._formation = formation
        # A point that trails the axle as if on a rope of length `slack`, so noise does not move it.
        self._dragged = axles.copy()
        #: Who last travelled backwards.
        self.backing: Bools = np.zeros(len(axles), bool)
        #: Unit vectors, forward along each frame.
        self.forward: Complexes = np.exp(1j * headings)
        #: Who travelled at the last step.
        self.moved: Bools = np.zeros(len(axles), bool)

    def follow(self, axles: Complexes, headings: Floats | None) -> Floats:
        """Take the next sample, and return each frame's pose.

        With no `headings`, `axles` are the steered points.
        """
        rope = axles - self._dragged
        length = np.maximum(abs(rope), 1e-12)
        travel = np.maximum(length - self._formation.slack, 0)
        self.moved = travel > 0
        direction = rope / length
        self._dragged += travel * direction
        relative = direction * self.forward.conj()
        backing = relative.real < np.where(self.backing, _STILL_BACKS, _BACKS)
        self.backing = np.where(self.moved, backing, self.backing)
        pose = np.empty((len(axles), 3))
        point, pose[:, 2] = self._travel(axles, headings, travel, relative)
        pose[:, 0], pose[:, 1] = point.real, point.imag
        return pose

    @abstractmethod
    def _travel(
        self, axles: Complexes, headings: Floats | None, travel: Floats, relative: Complexes
    ) -> tuple[Complexes, Floats]:
        """Move on by `travel`, in a direction `relative` to the frame. Returns the pose."""


class Heading(Frame):
    """Turns as the leader does while it travels, and makes up for a sharper turn gradually."""

    def __init__(self, formation: Formation, axles: Complexes, headings: Floats) -> None:
        super().__init__(formation, axles, headings)
        self._angle = headings.copy()
        self._facing = self.forward

    def _travel(
        self, axles: Complexes, headings: Floats | None, travel: Floats, relative: Complexes
    ) -> tuple[Complexes, Floats]:
        formation, before = self._formation, self._facing
        if headings is None:
            course = np.where(self.backing, -relative, relative) * self.forward
            lag = max(_LAG_SHARE * formation.reach, _LAG_SLACKS * formation.slack)
            turned = -np.angle(course * before.conj()) * np.expm1(-travel / lag)
            self._facing = before * np.exp(1j * turned)
        else:
            self._facing = np.exp(1j * headings)
            turned = np.angle(self._facing * before.conj())
        # For the frame, a leader that has turned round and drives on counts as reversing.
        heading_error = before * self.forward.conj()
        heading_error = np.angle(
            np.where(heading_error.real < _BACKS, -heading_error, heading_error)
        )
        gently = travel / formation.reach
        most = gently / _TIGHTEST
        self._angle += np.minimum(np.maximum(turned, -most), most)
        self._angle += gently * np.minimum(np.maximum(heading_error / _TIGHTEST, -1), 1)
        self.forward = np.exp(1j * self._angle)
        return axles + formation.lever * (headings is not None) * self.forward, self._angle


class Trail(Frame):
    """Lays a knot at each `knot_spacing` of travel. It starts straight behind the leader.

    A leader that goes back, whichever way it faces, removes the last knots, and shifts the trail
    sideways with it. So its followers reverse in line with it.
    """

    def __init__(self, formation: Formation, axles: Complexes, headings: Floats) -> None:
        super().__init__(formation, axles, headings)
        self._h = formation.knot_spacing
        back = np.arange(1 - formation.knots - _REMEMBERED_KNOTS, 1) * self._h
        self._knots = axles[:, None] + back * self.forward[:, None]
        self._shift = np.zeros_like(axles)
        self._last = np.zeros(len(axles))  # How far along the trail the last knot is,
        self._past = np.zeros(len(axles))  # how far the leader is past it,
        self._way = self.forward.copy()  # and in which direction.
        self._ahead = np.arange(KNOTS_AHEAD) * self._h

    def window(self, count: int) -> tuple[Complexes, Floats]:
        """Return the last knots, with those ahead, and how far along the trail the last one is."""
        last, head = self._knots[:, -1], self._dragged - self._shift
        way = head + (self._h - self._past) * self.forward - last
        first = last + self._h * np.exp(1j * np.angle(way))
        ahead = first[:, None] + self._ahead * self.forward[:, None]
        knots = np.concatenate([self._knots[:, KNOTS_AHEAD - count :], ahead], axis=1)
        return knots, self._last + KNOTS_AHEAD * self._h

    def _travel(
        self, axles: Complexes, headings: Floats | None, travel: Floats, relative: Complexes
    ) -> tuple[Complexes, Floats]:
        knots, h = self._knots, self._h
        if np.count_nonzero(self.backing):
            self._go_back(np.flatnonzero(self.backing), travel * relative.real)
        head = self._dragged - self._shift
        while True:
            reach = head - knots[:, -1]
            self._past = abs(reach)
            self._way = np.where(self._past > 1e-9, reach / (self._past + 1e-300), self._way)
            if self._past.max() < h:
                break
            self._lay(np.flatnonzero(self._past >= h))
        chord = head - knots[:, -2] - (knots[:, -1] - knots[:, -2]) * (self._past / h)
        self.forward = np.exp(1j * np.angle(chord))
        rope = ((axles - self._dragged) * self.forward.conj()).real
        lever = self._formation.lever * (headings is not None)
        return self._shift, self._last + self._past + rope + lever

    def _lay(self, who: Complexes) -> None:
        # After a leap, only the knots that will be remembered are laid.
        skipped = np.maximum(self._past[who] // self._h - self._knots.shape[1], 0)
        step = (1 + skipped) * self._h
        new = self._knots[who, -1] + step * self._way[who]
        self._knots[who] = np.column_stack([self._knots[who, 1:], new])
        self._last[who] += step

    def _go_back(self, who: Complexes, along: Floats) -> None:
        knots, h = self._knots, self._h
        self._past[who] += np.maximum(along[who], -knots.shape[1] * h)
        while len(under := who[self._past[who] < 0]):
            self._way[under] = np.exp(1j * np.angle(knots[under, -1] - knots[under, -2]))
            knots[under] = np.column_stack(
                [2 * knots[under, 0] - knots[under, 1], knots[under, :-1]]
            )
            self._past[under] += h
            self._last[under] -= h
        self._shift[who] = (self._dragged - knots[:, -1] - self._past * self._way)[who]
