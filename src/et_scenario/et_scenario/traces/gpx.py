"""A table from the track points of a GPX file."""

import math
from array import array
from xml.parsers import expat

import numpy as np

from et_scenario.mistake import Mistake, shown
from et_scenario.traces.cells import number
from et_scenario.traces.table import Table

#: The names of a point's attributes and elements, and the column of each.
_COLUMNS = {"time": 0, "lat": 1, "lon": 2, "ele": 3}
_HEADINGS = ("time [s]", "latitude", "longitude", "altitude")


def read_gpx(text: str, notes: list[str]) -> Table:
    """Join all tracks and segments. A file that its logger left unfinished is read to its end."""
    points = _Points()
    try:
        points.parser.Parse(text.lstrip(), False)
    except expat.ExpatError as error:
        problem = f"is not valid XML ({expat.ErrorString(error.code)}); export it again"
        raise Mistake((), problem, error.lineno) from None
    if points.open:
        notes.append("the file is cut short; only its complete points are used")
    values = np.frombuffer(points.values).reshape(-1, len(_HEADINGS))
    if np.isnan(values[:, 0]).all():
        raise Mistake(
            (), "has no track points with times; give a recorded track, not a planned route"
        )
    width = len(_HEADINGS) - int(np.isnan(values[:, -1]).all())
    return Table.of(_HEADINGS[:width], values[:, :width], "point")


class _Points:
    def __init__(self) -> None:
        self.values = array("d")
        #: The elements that have begun and not ended.
        self.open: list[str] = []
        self._row: list[float] = []
        self._text: list[str] = []
        self.parser = expat.ParserCreate()
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = self._end
        self.parser.CharacterDataHandler = self._text.append
        self.parser.EntityDeclHandler = self._refuse_entity

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        name = tag.rpartition(":")[2].lower()
        if not self.open and name != "gpx":
            raise Mistake((), f"is XML of the kind {shown(name)}; export it as GPX or CSV")
        self.open.append(name)
        self._text.clear()
        if name == "trkpt":
            self._row = [math.nan] * len(_HEADINGS)
            for key, value in attributes.items():
                self._take(key.lower(), value)

    def _end(self, tag: str) -> None:
        name, text = self.open.pop(), "".join(self._text).strip()
        if name == "trkpt":
            self.values.extend(self._row)
        elif self.open[-1:] == ["trkpt"]:
            if name == "fix" and text.lower() == "none":
                self._row[_COLUMNS["lat"]] = math.nan
            self._take(name, text)

    def _take(self, name: str, text: str) -> None:
        if name in _COLUMNS:
            value = number(text, "," if "," in text else ".")
            if value is None:
                problem = f"{name} is {shown(text)}, which is not a number or a date; correct it"
                raise Mistake((), problem, self.parser.CurrentLineNumber)
            self._row[_COLUMNS[name]] = value

    def _refuse_entity(self, *declaration: object) -> None:
        raise Mistake((), "declares XML entities, which no GPX file needs; export it again")
