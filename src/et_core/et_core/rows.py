"""The own settings of a group of robots, one robot a row.

So one group can step unlike robots, and also all the candidates of a design at once.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from et_core.arrays import Floats, Ints
from et_core.config import Robot, Shared
from et_core.own import Own
from et_core.stamps import nanoseconds


class Matrices:
    """A matrix for each robot: row k of the group has `distinct[index[k]]`."""

    def __init__(self, distinct: Floats, index: Ints) -> None:
        alike = bool((distinct == distinct[0]).all())
        self._one: Floats = np.ascontiguousarray(distinct[0].T)
        self._each: Floats | None = None if alike else distinct.take(index, 0)

    def times(self, vectors: Floats, who: Ints | None = None) -> Floats:
        """Multiply each robot's vector by its matrix. With `who`, only those robots have one."""
        if self._each is None:
            product: Floats = vectors.dot(self._one)
        else:
            each = self._each if who is None else self._each.take(who, 0)
            product = np.einsum("rij,rj->ri", each, vectors)
        return product


class OwnRows:
    """Each method takes a function that picks one setting, and gathers it from every robot."""

    def __init__(self, shared: Shared, robots: Sequence[Robot]) -> None:
        numbers: dict[Own, int] = {}
        index = [numbers.setdefault(robot.own or shared, len(numbers)) for robot in robots]
        self._distinct, self._index = list(numbers), np.array(index, int)
        unlimited = np.full(shared.inputs, np.inf)
        #: (robots, p), with infinity where there is no limit. None if no robot has one.
        self.max_input: Floats | None = None
        if self.any(lambda own: own.max_input):
            self.max_input = self.numbers(lambda own: own.max_input, unlimited)
        #: (robots, p): the safe commands, within the input limits.
        self.safe_input = self.saturate(
            self.numbers(lambda own: own.safe_command, np.zeros(shared.inputs))
        )

    def any(self, pick: Callable[[Own], Any]) -> bool:
        """Whether any robot has a setting that can be left out."""
        return any(pick(own) is not None for own in self._distinct)

    def numbers(self, pick: Callable[[Own], Any], missing: Any = np.inf) -> Floats:
        """Return each robot's value, with `missing` for a setting that is left out."""
        return self._gathered(pick, missing).take(self._index, 0)

    def durations(self, pick: Callable[[Own], float | None]) -> Ints:
        """Return each robot's duration in nanoseconds, with `FOREVER` for one that is left out."""
        return np.array([nanoseconds(pick(own)) for own in self._distinct]).take(self._index)

    def matrices(self, pick: Callable[[Own], Floats | None], missing: Any = None) -> Matrices:
        return Matrices(self._gathered(pick, missing), self._index)

    def saturate(self, u: Floats, who: Ints | slice = slice(None)) -> Floats:
        """Clip the inputs of these robots."""
        if self.max_input is None:
            return u
        limit = self.max_input[who]
        return np.minimum(np.maximum(u, -limit), limit)

    def _gathered(self, pick: Callable[[Own], Any], missing: Any) -> Floats:
        values = map(pick, self._distinct)
        return np.array([missing if value is None else value for value in values], float)
