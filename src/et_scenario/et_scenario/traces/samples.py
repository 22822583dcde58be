"""From a table's columns to samples in SI units, at times that rise from zero."""

import numpy as np

from et_core.arrays import Bools, Floats
from et_scenario.limits import MAX_MAGNITUDE, MAX_SECONDS, TRACE_SAMPLES
from et_scenario.mistake import Mistake, shown
from et_scenario.model import Plant
from et_scenario.traces.columns import Column, meaning
from et_scenario.traces.table import Table
from et_scenario.traces.units import guess_time_unit, unit_of

#: Units that are SI as they stand, or say that there is none.
_PLAIN = {"", "-", "1", "si", "a", "v", "n", "nm", "n m", "n·m", "pa", "k", "kg", "w", "j"}
#: A gap longer than this many typical steps gets a note.
_GAP = 20


def read_samples(
    table: Table, time: Column, columns: list[Column | None], plant: Plant, notes: list[str]
) -> tuple[Floats, dict[int, Floats]]:
    """Return the times, and the values of each state that has a column."""
    given = {state: column for state, column in enumerate(columns) if column}
    used = [time, *given.values()]
    rows, places = table.read([column.number for column in used])

    def mistake(row: int, problem: str) -> Mistake:
        return table.mistake(places[row], problem)

    def leave_out(unwanted: Bools, why: str) -> None:
        nonlocal rows, places
        if unwanted.any():
            where = f"{table.row} {places[unwanted][0]}"
            count = int(unwanted.sum())
            notes.append(
                f"left out {where}, which has {why}"
                if count == 1
                else f"left out {count:,} rows that have {why}; the first is {where}"
            )
            rows, places = rows[~unwanted], places[~unwanted]

    if len(rows) > TRACE_SAMPLES:
        raise Mistake(
            (),
            f"has more than the limit of {TRACE_SAMPLES:,} samples; shorten it, or lower its "
            "sample rate",
        )
    for row, at in np.argwhere(np.abs(rows) > MAX_MAGNITUDE)[:1]:
        raise mistake(row, f"{used[at].label} is {rows[row, at]:g}; correct it or delete the row")
    for at in np.flatnonzero(np.isnan(rows).all(axis=0))[:1]:
        raise Mistake(
            (),
            f"{used[at].label} is empty; choose another column in `columns`, or put null in its "
            "place",
        )
    leave_out(np.isnan(rows.sum(axis=1)), "a value missing")
    if len(rows) < 2 or not np.ptp(rows[:, 0]):
        raise Mistake(
            (),
            f"needs samples at two or more different times; check that {time.label} is the time "
            "column",
        )
    if (np.diff(rows[:, 0]) <= 0).all() and meaning(table.headings[time.number]) == "time":
        rows, places = rows[::-1], places[::-1]
    for row in np.flatnonzero(np.diff(rows[:, 0]) < 0)[:1]:
        raise mistake(
            row + 1,
            f"the time, {time.label}, goes back from {rows[row, 0]:.15g} to "
            f"{rows[row + 1, 0]:.15g}; sort the rows, keep only one run, or give the right column "
            "as `time`",
        )
    repeated = np.r_[False, np.diff(rows[:, 0]) == 0]
    if (repeated[1:] & np.diff(rows, axis=0).any(axis=1)).mean() > 0.4 and len(rows) > 10:
        raise mistake(
            int(repeated.argmax()),
            f"the time, {time.label}, stays the same on most rows while the values change; save it "
            "with more digits, give a more precise column as `time`, or keep only the leader's "
            "rows",
        )
    leave_out(repeated, "a repeated time")

    if not time.unit and _is_hhmmss(rows[:, 0]):
        notes.append("assumed that the time is hours, minutes and seconds, written as hhmmss")
        rows[:, 0] = rows[:, 0] // 10000 * 3600 + rows[:, 0] // 100 % 100 * 60 + rows[:, 0] % 100
        time = time._replace(unit="s")
    times = (rows[:, 0] - rows[0, 0]) * _second(time, rows[:, 0], notes)
    steps = np.diff(times)
    longest = int(steps.argmax())
    if times[-1] > MAX_SECONDS or steps[longest] > max(1e5 * np.median(steps), 3600):
        problem = f"the time jumps by {steps[longest]:.3g} s; check the time column and its unit"
        raise mistake(longest + 1, problem)
    if steps[longest] > _GAP * np.median(steps):
        where = f"{table.row} {places[longest + 1]}"
        notes.append(
            f"filled in gaps of up to {steps[longest]:.3g} s; the longest is before {where}"
        )
    values = {}
    for at, (state, column) in enumerate(given.items(), 1):
        values[state] = rows[:, at] * _size(column)
        if state in plant.angles or meaning(table.headings[column.number]) == "yaw":
            values[state] = np.unwrap(values[state])
    return times, values


def _is_hhmmss(stamps: Floats) -> bool:
    """Whether 12:35:19 is written as 123519, as GNSS does. Each new minute then jumps by 40."""
    steps, new_minute = np.diff(stamps), np.diff(stamps // 100) > 0
    if not (new_minute.any() and stamps[0] >= 0 and stamps[-1] < 240000):
        return False
    usual, step = np.median(steps), np.median(steps[new_minute]) % 4000
    return bool(usual <= 5 and abs(step - 40 - usual) < usual / 2 and (stamps % 100 < 60).all())


def _second(time: Column, stamps: Floats, notes: list[str]) -> float:
    """Return the length in seconds of one unit of the time."""
    written = time.unit or guess_time_unit(stamps)
    unit = unit_of(written or "")
    if unit is None or unit.kind != "time":
        step = float(np.median(np.diff(stamps)))
        problem = f"is in {shown(written)}" if written else f"increases by {step:g} per row"
        raise Mistake(
            (),
            f"the time, {time.label}, {problem}, so its unit is not clear. Give the unit as in "
            f'`time: "{time.number} [ms]"`, with s, ms, us, ns or days',
        )
    if not time.unit and written != "s":
        notes.append(f"assumed that the time is in {written}")
    return unit.size


def _size(column: Column) -> float:
    if column.unit.lower() in _PLAIN:
        return 1.0
    unit = unit_of(column.unit)
    if unit is None or unit.kind == "time":
        raise Mistake(
            (),
            f"{column.label} is in {shown(column.unit)}, which is not a known unit for a state. "
            f'Give the unit in `columns`, as in "{column.number} [m/s]", or write [SI] to use the '
            "values as they are",
        )
    return unit.size
