"""A table from CSV or other text, whatever its separator, decimal mark, title and comments."""

import csv
import math
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice

import numpy as np

from et_core.arrays import Floats
from et_scenario.mistake import Mistake, shown
from et_scenario.traces.cells import number
from et_scenario.traces.table import Rows, Table
from et_scenario.traces.units import unit_of

#: None is any run of blanks.
_SEPARATORS = ("\t", ";", ",", "|", None)
_COMMENT = ("#", "%", "//")
#: Characters that are parsed at once, and rows from which the layout is worked out.
_BLOCK, _HEAD = 1 << 20, 300

_Line = tuple[int, str]


def read_table(text: str, notes: list[str]) -> Table:
    lines = (line for block in _blocks(text) for line in block)
    head = list(islice((line for line in lines if not line[1].startswith(_COMMENT)), _HEAD))
    separator = max(_SEPARATORS, key=lambda each: _numeric_share(head, each))
    split = [(at, _cells(line, separator)) for at, line in head]
    numeric = [(at, cells) for at, cells in split if _is_data(cells)]
    if not numeric:
        raise Mistake((), "holds no rows of numbers; each row needs a time and the leader's state")
    width = Counter(len(cells) for _, cells in numeric).most_common(1)[0][0]
    first = _first_row(numeric, width)
    rows = [(at, cells) for at, cells in numeric if at >= first]
    decimal = _decimal_mark(rows, text, separator)
    above = [line for block in _blocks(text, before=first) for line in block]
    headings = _headings(above, separator, width)
    values = [[number(cell, decimal) for cell in cells] for _, cells in rows if len(cells) == width]
    body = _Body(text, separator, decimal, first, headings, notes)
    return Table(headings, np.array(values, dtype=float), body.read)


def _blocks(text: str, before: float = math.inf) -> Iterator[list[_Line]]:
    """Yield the lines that are not blank with their numbers, one block at a time."""
    start, line = 0, 1
    while start < len(text) and line < before:
        end = text.find("\n", start + _BLOCK)
        end = len(text) if end < 0 else end
        lines = text[start:end].split("\n")
        numbered = enumerate((each.strip(" ") for each in lines), line)
        yield [(at, each) for at, each in numbered if at < before and each.strip('\t,;|" ')]
        start, line = end + 1, line + len(lines)


def _cells(line: str, separator: str | None) -> list[str]:
    line = line.partition(" #")[0]
    if separator is None:  # A date and its time, or a name and its unit, are one cell.
        return re.findall(r'"[^"]*"|\d+[-/.]\d+[-/.]\d+ \d+:\S+|\S+(?: [\[(][^\])]*[\])])?', line)
    if '"' in line:
        with suppress(csv.Error):
            return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    return line.split(separator)


def _kinds(cells: list[str]) -> tuple[int, int]:
    """Count the numbers, and the words."""
    values = [number(cell, ".") for cell in cells]
    either = [number(c, ",") if v is None else v for c, v in zip(cells, values, strict=True)]
    return sum(v is not None and not math.isnan(v) for v in either), either.count(None)


def _is_data(cells: list[str]) -> bool:
    numbers, words = _kinds(cells)
    return numbers >= 2 or (numbers == 1 and not words)


def _numeric_share(lines: list[_Line], separator: str | None) -> float:
    counts = [_kinds(_cells(line, separator)) for _, line in lines[-40:]]
    return sum(numbers / (numbers + words) for numbers, words in counts if numbers >= 2)


def _first_row(numeric: list[tuple[int, list[str]]], width: int) -> int:
    """Return the first line of data. Skip titles with numbers, and pandas' numbered headings."""
    usual = Counter(_kinds(cells)[1] for _, cells in numeric).most_common(1)[0][0]
    counted = [str(column) for column in range(width)]
    for at, cells in numeric:
        if width > 2 and cells in (counted, ["", *counted[:-1]]):
            continue
        if _kinds(cells)[1] <= usual + (len(cells) == width) and len(cells) > width / 2:
            return at
    return numeric[0][0]


def _decimal_mark(rows: list[tuple[int, list[str]]], text: str, separator: str | None) -> str:
    doubtful = None
    votes: Counter[str] = Counter()
    for at, cells in rows:
        for cell in cells:
            point, comma = number(cell, "."), number(cell, ",")
            if (point is None) != (comma is None):
                votes["," if point is None else "."] += 1
            elif point != comma and "," in cell:
                doubtful = doubtful or (at, cell)
    if votes:
        return votes.most_common(1)[0][0]
    if doubtful:
        raise Mistake(
            (),
            f"the comma in {shown(doubtful[1])} may mark decimals or thousands; "
            "save the numbers with a decimal point and no grouping",
            doubtful[0],
        )
    # The first rows have only whole numbers, as when the leader is at rest. Search the whole text.
    return "," if separator != "," and re.search(r"\d,(\d\d?|\d{4,})\b|\b0,\d", text) else "."


def _headings(above: list[_Line], separator: str | None, width: int) -> tuple[str, ...]:
    """Return the nearest line above the rows that has a name for each column, with its units."""
    units = [""] * width
    plain_first = sorted(above, key=lambda line: (line[1].startswith(_COMMENT), -line[0]))
    for _, line in plain_first:
        line = re.sub(r"^(#+|%+|//)\s*((columns|fields|format):)?", "", line, flags=re.I)
        for each in dict.fromkeys((separator, *_SEPARATORS)):
            cells = [cell.strip(" \t\"'") for cell in _cells(line, each)]
            cells += [""] * (len(cells) == width - 1 and each == separator and each is not None)
            while len(cells) > width and not cells[-1]:
                cells.pop()
            named = [cell for cell in cells if cell.strip("-=:")]
            if len(cells) != width or len(named) < min(2, width) or _is_data(cells):
                continue
            bare = [cell.strip("[]()") for cell in cells]
            if not any(units) and len(above) > 1 and _are_units(bare):
                units = bare
                break
            return tuple(
                f"{cell} [{unit}]" if unit else cell
                for cell, unit in zip(cells, units, strict=True)
            )
    return tuple(unit and f"[{unit}]" for unit in units)


def _are_units(cells: list[str]) -> bool:
    return 2 * sum(unit_of(cell) is not None for cell in cells) > sum(map(bool, cells))


@dataclass(frozen=True, eq=False)
class _Body:
    text: str
    separator: str | None
    decimal: str
    #: The line of the first row.
    first: int
    headings: tuple[str, ...]
    notes: list[str]

    def read(self, columns: list[int]) -> Rows:
        values, places = [], []
        #: Lines that are not valid rows. They are a mistake unless they end the file.
        trailing: list[Mistake] = []
        for block in _blocks(self.text):
            lines = [(at, s) for at, s in block if at >= self.first and not s.startswith(_COMMENT)]
            quick = None if trailing or not lines else self._quickly([s for _, s in lines])
            if quick is not None:
                values.append(quick[:, columns])
                places.append(np.array([at for at, _ in lines]))
            elif rows := list(self._carefully(lines, columns, trailing)):
                values.append(np.array([row for _, row in rows]))
                places.append(np.array([at for at, _ in rows]))
        if trailing and (not values or len(trailing) > 5):
            raise trailing[0]
        if trailing:
            self.notes.append(
                f"left out the end, from line {trailing[0].line}, because it is not a complete row"
            )
        return np.concatenate(values), np.concatenate(places)

    def _quickly(self, lines: list[str]) -> Floats | None:
        """Parse a block that holds nothing but plain numbers."""
        if self.decimal == ",":
            if self.separator == "," or any("." in line for line in lines):
                return None
            lines = [line.replace(",", ".") for line in lines]
        try:
            values = np.loadtxt(lines, delimiter=self.separator, comments=None, ndmin=2)
        except ValueError:
            return None
        return values if values.shape == (len(lines), len(self.headings)) else None

    def _carefully(
        self, lines: list[_Line], columns: list[int], trailing: list[Mistake]
    ) -> Iterator[tuple[int, list[float]]]:
        width = len(self.headings)
        names = {heading.partition(" [")[0] for heading in self.headings if heading}
        for at, line in lines:
            cells = _cells(line, self.separator)
            while len(cells) > width and not cells[-1].strip():
                cells.pop()
            whole = len(cells) == width or max(columns) < len(cells) == width - 1 > len(names) > 0
            row = [number(cells[column], self.decimal) for column in columns] if whole else [None]
            if None not in row:
                if trailing:
                    raise trailing[0]
                yield at, [value for value in row if value is not None]
            elif names and names <= {cell.strip(" \"'").partition(" [")[0] for cell in cells}:
                continue
            elif not whole:
                problem = f"has {len(cells)} values where other rows have {width}"
                trailing.append(Mistake((), f"{problem}; complete the row or delete it", at))
            else:
                column = columns[row.index(None)]
                name = self.headings[column] or f"column {column}"
                problem = f"{name} is {shown(cells[column].strip())}, which is not a number"
                cure = "correct it, or put # before the line"
                if ":" in cells[column]:
                    cure = "write times as seconds, or as 2024-01-31 12:00:00.5"
                trailing.append(Mistake((), f"{problem}; {cure}", at))
                if row[0] is not None:
                    raise trailing[0]
