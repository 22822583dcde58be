"""Latitude, longitude and altitude in a table, as metres from the first fix."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from et_core.arrays import Bools, Floats
from et_core.geodesy import east_north_up
from et_scenario.mistake import Mistake, shown
from et_scenario.traces.columns import Choice, Column, column_at, find_column, may_be_angle, meaning
from et_scenario.traces.table import Rows, Table
from et_scenario.traces.units import split_unit, unit_of, words

_ROLES = ("latitude", "longitude", "altitude")
#: The columns that are added. The first name is used, unless the table has its own of that name.
_ADDED = (("x", "east"), ("y", "north"), ("z", "up"), ("distance", "travelled"), ("", "facing"))
_DISTANCE, _YAW = 3, 4
#: Units that say no more than that a column is in degrees.
_DEGREES = re.compile(r"|latitude|longitude|dd|wgs ?84|(decimal )?(°|deg|degrees?)[ _]?[ne]?")
#: Autopilots and receivers may give whole numbers, in units of this many degrees.
_DEGREES_PER_COUNT = 1e-7
_COUNTED = re.compile(r"deg ?\*? ?1?e-?7|1e-7( ?deg)?")
_HEMISPHERE = re.compile(
    r"ns|ew|(lat|lon|long|latitude|longitude)(dir|direction|hem|hemisphere|ref)"
)
_QUALITY = re.compile(r"(gps)?(fix|fixtype|fixquality|quality)")
#: Metres. The path is measured in strides this long, so that noise at rest adds nothing.
_STRIDE = 2.0
#: Metres. If the typical step between fixes is longer, the columns are not degrees.
_LONGEST_STEP = 500.0


class Fixes:
    """Adds columns in metres to a table, if it has latitude and longitude."""

    def __init__(self, table: Table, given: Sequence[Choice | None], notes: list[str]) -> None:
        self.table = self._source = table
        self._notes = notes
        self._columns = _find_roles(table, given)
        #: By the number of a column in degrees: the column to read in its place.
        self._replacements: dict[int, int] = {}
        self._compass: Column | None = None
        if not self._columns.keys() >= set(_ROLES[:2]):
            return
        width, taken = len(table.headings), {meaning(heading) for heading in table.headings}
        if {"x", "y"} <= taken:
            taken |= {"z", "distance"}
        else:
            names = ["".join(words(split_unit(heading)[0])) for heading in table.headings]
            found = (column_at(table, at) for at, name in enumerate(names) if "heading" in name)
            self._compass = next((c for c in found if meaning(c.label) == "yaw"), None)
        if "altitude" not in self._columns:
            taken.add("z")
        if "speed" in taken:  # A speed gives the distance travelled better than the fixes do.
            taken.add("distance")
        added = tuple(usual if usual and usual not in taken else other for usual, other in _ADDED)
        for at, role in enumerate(("longitude", "latitude", "altitude")):
            if role in self._columns:
                self._replacements[self._columns[role].number] = width + at
        if self._compass:
            self._replacements[self._compass.number] = width + _YAW
        head = np.pad(table.head, ((0, 0), (0, len(added))), constant_values=np.nan)
        self.table = replace(table, headings=table.headings + added, head=head, read=self._read)

    def in_metres(self, column: Column | None) -> Column | None:
        """Return the column to read for one that was chosen."""
        if column is None:
            return None
        if column.number in self._replacements:
            return Column(self._replacements[column.number], column.label, "")
        for role, other in (_ROLES[:2], _ROLES[1::-1]):
            if role in self._columns and self._columns[role].number == column.number:
                problem = f"{column.label} is a {role}, but no column is named {other}"
                raise Mistake(
                    ("columns",),
                    f'{problem}; mark the {other} column in `columns`, as in "2 [{other}]"',
                )
        return column

    def _read(self, wanted: list[int]) -> Rows:
        source, width = self._source, len(self._source.headings)
        if max(wanted) < width:
            return source.read(wanted)
        _check_signed(source)
        roles = [self._columns[role] for role in _ROLES if role in self._columns]
        compass = [self._compass] if self._compass and width + _YAW in wanted else []
        checks = _fix_columns(source)
        numbers = [at for at in wanted if at < width] + [c.number for c in roles + compass]
        values, places = source.read(numbers + list(checks))
        known = dict(zip(numbers + list(checks), values.T, strict=True))
        fixes = np.zeros((len(values), 3))
        for at, column in enumerate(roles):
            fixes[:, at] = known[column.number] * _scale(column, at, known[column.number])
        lost = _lost(fixes, [(known[at] < least) & known[at].any() for at, least in checks.items()])
        for row, at in np.argwhere((np.abs(fixes[:, :2]) > (90, 360)) & ~lost[:, None])[:1]:
            raise source.mistake(
                places[row],
                f"{roles[at].label} is {known[roles[at].number][row]:.10g}, which is not a valid "
                f"{_ROLES[at]}; check the order of the columns, and save decimal degrees",
            )
        if lost.all():
            raise Mistake((), "no row has a fix; record where the receiver can see the sky")
        if lost.any():
            first = f"{source.row} {places[lost][0]}"
            self._notes.append(
                f"left out {lost.sum():,} of the rows because they have no fix; the first is "
                f"{first}"
            )
        known = {at: column[~lost] for at, column in known.items()}
        known.update(zip(range(width, width + 3), self._local(fixes[~lost]).T, strict=True))
        if width + _DISTANCE in wanted:
            known[width + _DISTANCE] = _travelled(known[width], known[width + 1])
        for column in compass:
            unit = unit_of(column.unit) or unit_of("deg")
            assert unit is not None
            known[width + _YAW] = np.pi / 2 - known[column.number] * unit.size
            self._notes.append(
                f"assumed that {column.label} is a compass heading, clockwise from north"
            )
        empty = np.full(len(known[width]), np.nan)
        return np.column_stack([known.get(at, empty) for at in wanted]), places[~lost]

    def _local(self, fixes: Floats) -> Floats:
        """Return metres east, north and up from the first fix. Up is NaN without an altitude."""
        flat = np.isnan(fixes[:, 2])
        fixes[flat, 2] = 0.0 if flat.all() else fixes[~flat, 2][0]
        local = east_north_up(fixes, fixes[0])
        local[flat | ("altitude" not in self._columns), 2] = np.nan
        steps = np.linalg.norm(np.diff(local[:, :2], axis=0), axis=1)
        if steps.any() and (step := np.median(steps[steps > 0])) > _LONGEST_STEP:
            raise Mistake(
                ("columns",),
                f"as latitude and longitude, the rows would be {step / 1000:.3g} km apart. If the "
                "values are metres, say so in `columns`, as in "
                f'"{self._columns["latitude"].number} [m]"',
            )
        self._notes.append(
            "read latitude and longitude as metres east and north of the first fix, "
            f"{fixes[0, 0]:.7f}°, {fixes[0, 1]:.7f}°"
        )
        return local


def looks_like_degrees(columns: Sequence[Column], values: Sequence[Floats]) -> str | None:
    """Return a warning if two positions with no unit hardly change, and could be on the globe."""
    if len(columns) < 2 or any(column.unit for column in columns[:2]):
        return None
    smaller, larger = sorted(float(np.abs(each).min()) for each in values[:2])
    extent = max(float(np.ptp(each)) for each in values[:2])
    if not (0 < extent < 0.1 and smaller <= 90 and 1 < larger <= 360):
        return None
    one, other = columns[:2]
    return (
        f"{one.label} and {other.label} were read as metres, but change by only {extent:.2g}. If "
        f'they are degrees, mark them in `columns`, as "{one.number} [latitude]" and '
        f'"{other.number} [longitude]" or the other way round'
    )


def _find_roles(table: Table, given: Sequence[Choice | None]) -> dict[str, Column]:
    """Find latitude, longitude and altitude: the first of each, unless `columns` names another."""
    named = [column_at(table, at) for at in reversed(range(len(table.headings)))]
    chosen = []
    for choice in given:
        if choice is not None and not any(choice in names for names in _ADDED):
            chosen.append(find_column(table, choice, "columns"))
    roles: dict[str, Column] = {}
    for column in named + chosen:
        marked = column.unit.lower()
        role = marked if marked in _ROLES[:2] else meaning(table.headings[column.number])
        if role in _ROLES[:2] and not may_be_angle(column.unit):
            roles.pop(role, None)
        elif role in _ROLES:
            roles[role] = column
    return roles


def _scale(column: Column, role: int, values: Floats) -> float:
    """Return the factor that turns a column into degrees, or an altitude into metres."""
    written, unit = column.unit.lower(), unit_of(column.unit)
    if _ROLES[role] == "altitude":
        if not unit or unit.kind == "length":
            return unit.size if unit else 1.0
    elif _DEGREES.fullmatch(written) or _COUNTED.fullmatch(written):
        known = values[np.isfinite(values)]
        return _DEGREES_PER_COUNT if (np.abs(known) > 1e5).any() and not (known % 1).any() else 1.0
    elif unit and unit.kind == "angle":
        return math.degrees(unit.size)
    problem = f"{column.label} is in {shown(column.unit)}, which is not a unit of {_ROLES[role]}"
    raise Mistake(
        (), f"{problem}; save latitude and longitude in decimal degrees, and altitude in metres"
    )


def _check_signed(table: Table) -> None:
    for heading in table.headings:
        if _HEMISPHERE.fullmatch("".join(words(heading))):
            raise Mistake(
                (),
                f"the hemisphere has a column of its own, {heading}; remove it, and save "
                "latitude and longitude as decimal degrees, with south and west negative",
            )


def _fix_columns(table: Table) -> dict[int, int]:
    """Return the columns that say whether there is a fix, each with its least value for one.

    `NavSatStatus` is negative without a fix. NMEA and MAVLink count the kinds of fix from 1.
    """
    found = {}
    for at, heading in enumerate(table.headings):
        if not np.isnan(table.head[:, at]).any():
            if words(heading)[-1:] == ["status"]:
                found[at] = 0
            elif _QUALITY.fullmatch("".join(words(heading))):
                found[at] = 1
    return found


def _lost(fixes: Floats, reported: list[Bools]) -> Bools:
    """Return which rows have no fix: the status says so, or the position is empty or zero."""
    lost: Bools = np.any([np.isnan(fixes[:, :2]).any(axis=1), *reported], axis=0)
    zeros = ~fixes[:, :2].any(axis=1)
    really_there = (np.abs(fixes[~lost & ~zeros, :2]) < 0.1).all(axis=1).any()
    return lost if really_there else lost | zeros


def _travelled(east: Floats, north: Floats) -> Floats:
    points = (east + 1j * north).tolist()
    distances, start, before = [], points[0], 0.0
    for point in points:
        distances.append(before + abs(point - start))
        if distances[-1] - before >= _STRIDE:
            start, before = point, distances[-1]
    return np.array(distances)
