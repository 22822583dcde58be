"""Which column is the time, and which stands for each state."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from et_scenario.mistake import Mistake, listed, shown
from et_scenario.model import Plant
from et_scenario.traces.table import Table
from et_scenario.traces.units import split_unit, unit_of, words

#: Words that say nothing of what a column holds. Not "twist", which is in the body's frame.
_FILLER = {"pose", "field", "leader", "robot", "vehicle", "odom", "world", "cyc", "cycle"}
_FILLER |= {"header", "rs", "r", "gps", "gnss", "in", "true", "gt"}
_PLACE, _SPEED = "(?:p|t|pos|position|translation)", "(?:v|vel|velocity|speed|linear)"
_HEADING = "(?:yaw|heading|theta|psi|angle)"
_FIX = "(?:fix|location|position)*"
#: Each meaning, and a pattern for its headings with their words joined. `{}` is an axis.
_MEANINGS = {
    "time": "t|time|timestamp|stamp|datetime|elapsed|elapsedtime|simtime|utc|utctime|timeutc",
    "{}": f"{_PLACE}?([xyz]){_PLACE}?",
    "v{}": f"{_SPEED}([xyz])|([xyz])(?:{_SPEED}|dot)|d([xyz])(?:dt)",
    "q{}": "(?:q|quat|orientation|rotation)([xyzw])",
    "yaw": _HEADING,
    "yaw_rate": f"{_HEADING}(?:rate|dot)|omega|wz|angularz",
    "distance": "p|pos|position|dist|distance",
    "speed": _SPEED,
    "latitude": f"{_FIX}(?:lat|latitude)(?:ns|dd|e7)?",
    "longitude": f"{_FIX}(?:lon|lng|long|longitude)(?:ew|dd|e7)?",
    "altitude": f"{_FIX}(?:alt|altitude|ele|elevation|height)(?:msl|amsl|wgs84)?",
}
_BY_UNIT = {"time": "time", "speed": "speed", "length": "distance"}

Choice = str | int


class Column(NamedTuple):
    number: int
    label: str
    #: As written; "" if there is none.
    unit: str


def meaning(heading: str) -> str:
    """Return "time", "x", "vx", "qx", "yaw", "speed" and so on, or "" if the heading is unknown."""
    name, written = split_unit(heading)
    name = "".join(word for word in words(name) if word not in _FILLER)
    for template, pattern in _MEANINGS.items():
        if match := re.fullmatch(pattern, name):
            sideways = template in ("latitude", "longitude") and not may_be_angle(written)
            return "" if sideways else template.format(*filter(None, match.groups()))
    unit = unit_of(written)
    return _BY_UNIT.get(unit.kind, "") if unit and not name else ""


def may_be_angle(unit: str) -> bool:
    """Whether the unit allows an angle. `lat [m]` is a lateral position, not a latitude."""
    known = unit_of(unit)
    return known is None or known.kind == "angle"


def time_column(table: Table, given: Choice | None) -> Column:
    if given is not None:
        return find_column(table, given, "time")
    named = [at for at, heading in enumerate(table.headings) if meaning(heading) == "time"]
    filled = np.flatnonzero(~np.isnan(table.head).all(axis=0)).tolist()
    return column_at(table, next(iter([at for at in named if at in filled] + named + filled), 0))


def state_columns(
    table: Table,
    time: Column,
    given: Sequence[Choice | None] | None,
    plant: Plant,
    notes: list[str],
) -> list[Column | None]:
    n = len(plant.A)
    if given is None:
        chosen = _default(table, time.number, plant, notes)
        return [None if at is None else column_at(table, at) for at in chosen]
    if len(given) != n or all(choice is None for choice in given):
        raise Mistake(
            ("columns",),
            f"must have one entry for each of the {n} states. An entry is a column's name, its "
            "number from 0, or null to compute the state from the others. At least one must not be "
            "null",
        )
    columns = [
        None if choice is None else find_column(table, choice, "columns") for choice in given
    ]
    used = [time.number, *(column.number for column in columns if column)]
    for at in used:
        if used.count(at) > 1:
            raise Mistake(
                ("columns",),
                f"{table.label(at)} is used twice, for two states or for a state and the time; "
                "columns count from 0",
            )
    return columns


def column_at(table: Table, index: int, unit: str = "") -> Column:
    name, own = split_unit(table.headings[index])
    bracketed = name and table.headings[index].endswith(("]", ")"))
    own = "" if own.upper() in ("UTC", "GMT") else own
    return Column(index, name if bracketed else table.label(index), unit or own)


def find_column(table: Table, choice: Choice, key: str) -> Column:
    """Look for a heading, a number or a meaning. A unit in brackets may follow any of them."""
    text, headings = str(choice).strip(), table.headings
    bracketed = re.fullmatch(r"(.+?)\s*\[(.+)\]", text)
    for name, unit in [(text, ""), *([(bracketed[1], bracketed[2])] if bracketed else [])]:
        if name.isdecimal() and int(name) < len(headings):
            return column_at(table, int(name), unit)
        for spelling in (str, str.lower, lambda h: split_unit(h)[0].lower(), meaning):
            wanted = name if spelling is str else name.lower()
            found = [at for at, heading in enumerate(headings) if spelling(heading) == wanted]
            if len(found) > 1:
                problem = f"{shown(name)} may be column {' or '.join(map(str, found))}"
                raise Mistake((key,), f"{problem}; give its number")
            if found:
                return column_at(table, found[0], unit)
    raise Mistake((key,), f"there is no column {shown(choice)}; {_offered(table)}")


def _offered(table: Table) -> str:
    if not any(table.headings):
        return f"the columns have no names, and count from 0 to {len(table.headings) - 1}"
    return (
        "the columns, counted from 0, are "
        f"{listed(map(table.label, range(len(table.headings))), 24)}"
    )


def _default(table: Table, time: int, plant: Plant, notes: list[str]) -> Sequence[int | None]:
    """Choose the columns by their headings, or else take the n columns after the time."""
    n, meanings = len(plant.A), [meaning(heading) for heading in table.headings]
    filled = np.flatnonzero(~np.isnan(table.head).all(axis=0) | np.array(meanings, dtype=bool))
    following = [int(at) for at in filled if at > time and meanings[at] != "time"]
    in_order = following[:n] if len(following) >= n else None
    named = _by_name(meanings, plant)
    if named is None:
        if in_order is None or _misplaced([meanings[at] for at in in_order], plant):
            raise Mistake((), _undecided(table, following, plant))
        chosen: Sequence[int | None] = in_order
    elif in_order and all(
        at == other or (at is None and not meanings[other] and len(following) == n)
        for at, other in zip(named, in_order, strict=True)
    ):
        chosen = in_order
    else:
        chosen = named
    if chosen != following:
        labels = ("null" if at is None else column_at(table, at).label for at in chosen)
        notes.append(f"chose `columns: [{listed(labels, n)}]`")
    return chosen


def _misplaced(meanings: list[str], plant: Plant) -> bool:
    """Whether this order would use a quaternion or degrees as a state, or a speed as a position."""
    places = [meanings[state] for state, _ in _axes(plant) if state in plant.positions]
    speeds = len(places) > 1 and any(name in ("vx", "vy", "vz") for name in places)
    return speeds or any(name.startswith(("q", "lat", "lon")) for name in meanings)


def straight_axes(plant: Plant) -> list[int]:
    """Return the states that x, y and z stand for."""
    return [state for state, _ in _axes(plant) if state not in plant.angles]


def _axes(plant: Plant) -> list[tuple[int, int | None]]:
    """Return each position, with the state that is its speed if there is one."""
    speeds = {
        state: int(np.flatnonzero(row)[0])
        for state, row in enumerate(plant.A)
        if np.count_nonzero(row) == 1 and row.sum() == 1 and not row[state]
        if not plant.B[state].any()
    }
    places = dict.fromkeys((*(plant.positions or range(len(plant.A))), *plant.angles))
    return [(state, speeds.get(state)) for state in places if state not in speeds.values()]


def _by_name(meanings: list[str], plant: Plant) -> list[int | None] | None:
    """Return each state's column, if the headings give a position or a speed on every axis."""
    axes = _axes(plant)
    straight = [axis for axis in axes if axis[0] not in plant.angles]
    turning = [axis for axis in axes if axis[0] in plant.angles]
    if not axes or len(straight) > 3 or len(turning) > 1:
        return None
    names = [(axis, f"v{axis}") for axis in "xyz"[: len(straight)]]
    if len(straight) == 1 and {"distance", "speed"} & set(meanings):
        along = "distance" in meanings or "y" in meanings
        names = [("distance" if along else "x", "speed" if "speed" in meanings else "vx")]
    chosen: list[int | None] = [None] * len(plant.A)
    for states, pair in zip(straight + turning, [*names, ("yaw", "yaw_rate")], strict=False):
        found = [(s, name) for s, name in zip(states, pair, strict=True) if s is not None]
        found = [(state, name) for state, name in found if name in meanings]
        if not found:
            return None
        for state, name in found:
            if meanings.count(name) > 1:
                twins = " or ".join(str(at) for at, each in enumerate(meanings) if each == name)
                raise Mistake((), f"{name} may be column {twins}; say which in `columns`")
            chosen[state] = meanings.index(name)
    return chosen


def _undecided(table: Table, following: list[int], plant: Plant) -> str:
    n, axes = len(plant.A), _axes(plant)
    problem = f"it is not clear which columns hold the model's {n} states; {_offered(table)}"
    examples = []
    for kind, side in (("positions", 0), ("speeds", 1)):
        places = dict(zip((axis[side] for axis in axes), following, strict=False))
        if len(places) == len(axes) > 0 and None not in places:
            entries = ", ".join(str(places.get(state, "null")) for state in range(n))
            examples.append(f"`columns: [{entries}]` for {kind}")
    cure = ", or ".join(examples) or "`columns`, with null for a state to compute from the others"
    return f"{problem}. Write leader_trace as a section with `file` and {cure}"
