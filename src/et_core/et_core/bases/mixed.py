"""Bases of several kinds, as one group."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from et_core.arrays import Floats, Ints
from et_core.bases.base import Base, Course
from et_core.interface import Drive

#: One limit for all robots, one for each, or none.
Limit = Floats | float | None


def make_bases(
    drives: Sequence[Drive], max_speed: Limit = None, max_turn_rate: Limit = None
) -> Base:
    """Return these bases, one a row, whatever their kinds."""
    speeds, turn_rates = (
        np.full(len(drives), np.inf if limit is None else limit)
        for limit in (max_speed, max_turn_rate)
    )
    kind: type[Base] = drives[0].kind if len({drive.type for drive in drives}) == 1 else _Mixed
    return kind(drives, speeds, turn_rates)


class _Mixed(Base):
    """Splits the rows by kind of base, and passes each group to its own class."""

    def __init__(self, drives: Sequence[Drive], max_speed: Floats, max_turn_rate: Floats) -> None:
        super().__init__(drives, max_speed, max_turn_rate)
        types = np.array([drive.type for drive in drives])
        groups = [np.flatnonzero(types == each) for each in np.unique(types)]
        self._kinds = [
            (
                rows,
                make_bases(
                    [drives[k] for k in rows.tolist()], max_speed[rows], max_turn_rate[rows]
                ),
            )
            for rows in groups
        ]
        self._order = np.argsort(np.concatenate(groups))

    @classmethod
    def steered_point(cls, drive: Drive) -> float:
        return float(drive.kind.steered_point(drive))

    def twist(self, velocity: Floats) -> Floats:
        return self._each(lambda base, rows: base.twist(velocity[rows]))

    def excess(self, twist: Floats) -> Floats:
        return self._each(lambda base, rows: base.excess(twist[rows]))

    def obeyed(self, twist: Floats) -> Floats:
        return self._each(lambda base, rows: base.obeyed(twist[rows]))

    def manoeuvre(self, wanted: Floats, course: Course) -> Floats:
        def part(rows: Ints) -> Any:
            return (None if values is None else values[rows] for values in course)

        return self._each(lambda base, rows: base.manoeuvre(wanted[rows], Course(*part(rows))))

    def feasible(self, wanted: Floats, headings: Floats) -> Floats:
        return self._each(lambda base, rows: base.feasible(wanted[rows], headings[rows]))

    def seconds_to_swerve(self) -> Floats:
        return self._each(lambda base, rows: base.seconds_to_swerve())

    def _each(self, work: Callable[[Base, Ints], Floats]) -> Floats:
        return np.concatenate([work(base, rows) for rows, base in self._kinds]).take(self._order, 0)
