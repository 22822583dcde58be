"""What every kind of recording is read into: columns of numbers."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from et_core.arrays import Floats, Ints
from et_scenario.mistake import Mistake

#: The values of some columns, with NaN where there is none, and each row's number in the file.
Rows = tuple[Floats, Ints]


@dataclass(frozen=True, eq=False)
class Table:
    #: One for each column; "" where it has none.
    headings: tuple[str, ...]
    #: The first rows, by which to recognise a format.
    head: Floats
    #: Reads these columns. The others may hold anything.
    read: Callable[[list[int]], Rows]
    #: What a row is called in messages.
    row: str = "line"

    @classmethod
    def of(cls, headings: tuple[str, ...], values: Floats, row: str) -> "Table":
        places = np.arange(1, len(values) + 1)
        return cls(headings, values[:100], lambda columns: (values[:, columns], places), row)

    def label(self, column: int) -> str:
        return self.headings[column] or f"column {column}"

    def mistake(self, place: int, problem: str) -> Mistake:
        """Return a mistake in the row whose number in the file is `place`."""
        if self.row == "line":
            return Mistake((), problem, int(place))
        return Mistake((), f"{self.row} {place}: {problem}")
