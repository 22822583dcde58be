"""The key `simulation.leader_trace`."""

import hashlib
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any
from weakref import WeakValueDictionary

import numpy as np

from et_core.arrays import Floats
from et_core.errors import InputError
from et_scenario.arrays import frozen, numbers
from et_scenario.limits import TRACE_MEGABYTES
from et_scenario.mistake import Key, Mistake, nearest, shown
from et_scenario.model import LeaderTrace, Plant
from et_scenario.text_file import read_text
from et_scenario.traces.columns import state_columns, straight_axes, time_column
from et_scenario.traces.formats import recognised
from et_scenario.traces.gnss import Fixes, looks_like_degrees
from et_scenario.traces.gpx import read_gpx
from et_scenario.traces.motion import follow
from et_scenario.traces.samples import read_samples
from et_scenario.traces.table import Table
from et_scenario.traces.text import read_table
from et_scenario.validation import plain

KEY: Key = ("simulation", "leader_trace")
_OPTIONS = ("file", "time", "columns", "topic")
#: Traces that some scenario still holds, so that its variants do not read the file again.
_IN_USE: WeakValueDictionary[str, LeaderTrace] = WeakValueDictionary()


def read_trace(given: Any, plant: Plant, folder: Path) -> LeaderTrace:
    """Read a path (relative to `folder`), a mapping with `file`, or rows of [time, state]."""
    source = _source(given, plant, folder)
    name = f"{_fingerprint(source)} {plant.A.tolist()} {plant.B.tolist()}"
    name += f" {plant.positions} {plant.angles}"
    trace = _IN_USE.get(name)
    if trace is None:
        try:
            with np.errstate(all="ignore"):
                trace = _IN_USE[name] = _read(source, plant)
        except (Mistake, InputError) as error:
            key, line = (error.key, error.line) if isinstance(error, Mistake) else ((), None)
            place = ":".join(str(part) for part in (source.get("file"), line) if part)
            raise Mistake((*KEY, *key), f"{place}: {error}" if place else str(error)) from None
    return trace


def _source(given: Any, plant: Plant, folder: Path) -> dict[str, Any]:
    if isinstance(given, list | tuple | np.ndarray):
        return {"rows": frozen(_rows(given, len(plant.A)))}
    section = given if isinstance(given, Mapping) else {"file": given}
    for name in section.keys() - set(_OPTIONS):
        problem = f"unknown key; the nearest is '{nearest(str(name), _OPTIONS)}'"
        raise Mistake((*KEY, str(name)), problem)
    source = {name: plain(section[name]) for name in _OPTIONS if section.get(name) is not None}
    file = source.get("file")
    if not isinstance(file, str | Path) or not str(file).strip() or "\0" in str(file):
        raise Mistake((*KEY, "file"), f"must be the recording's path, not {shown(file)}")
    path = folder / (Path(file).expanduser() if str(file).startswith("~/") else file)
    if not path.exists():
        path = path if "\\" not in str(file) else folder / str(file).replace("\\", "/")
    source["file"] = str(path.resolve())
    if "columns" in source:
        if not isinstance(source["columns"], list):
            source["columns"] = [source["columns"]]
        source["columns"] = [_choice(each, "columns") for each in source["columns"]]
    for name in source.keys() & {"time", "topic"}:
        source[name] = _choice(source[name], name)
    return source


def _choice(value: Any, name: str) -> Any:
    value = plain(value)
    if isinstance(value, bool) or not isinstance(value, str | int | None):
        raise Mistake((*KEY, name), f"must hold names or whole numbers, not {shown(value)}")
    return value


def _rows(given: Any, states: int) -> Floats:
    rows = numbers(given, KEY)
    if rows.ndim != 2 or rows.shape[1] != 1 + states:
        raise Mistake(KEY, f"each row must be the time and then the {states} states")
    return rows


def _fingerprint(source: dict[str, Any]) -> str:
    if "rows" in source:
        return hashlib.sha256(source["rows"].tobytes()).hexdigest()
    path = Path(source["file"])
    try:
        files = [file.stat() for file in (sorted(path.iterdir()) if path.is_dir() else [path])]
    except FileNotFoundError:
        problem = f"there is no {path}; a relative path starts at the scenario's folder"
        raise Mistake(KEY, problem) from None
    except OSError as error:
        raise Mistake(KEY, f"{path} cannot be read: {error.strerror}") from None
    return repr((source, [(file.st_ino, file.st_size, file.st_mtime_ns) for file in files]))


def _read(source: dict[str, Any], plant: Plant) -> LeaderTrace:
    notes: list[str] = []
    times, values, labels = _samples(source, plant, notes)
    times, states, rates = map(frozen, follow(times, values, labels, plant, notes))
    subject = Path(source["file"]).name if "file" in source else "the leader's trace"
    told = tuple(f"{subject}: {note}" for note in notes)
    return LeaderTrace(source=source, times=times, states=states, rates=rates, notes=told)


def _samples(
    source: dict[str, Any], plant: Plant, notes: list[str]
) -> tuple[Floats, dict[int, Floats], list[str]]:
    given = source.get("columns")
    fixes = Fixes(_table(source, plant, notes), given or (), notes)
    table = fixes.table
    time = time_column(table, source.get("time"))
    columns = list(map(fixes.in_metres, state_columns(table, time, given, plant, notes)))
    labels = [column.label if column else f"state {at}" for at, column in enumerate(columns)]
    times, values = read_samples(table, time, columns, plant, notes)
    places = {column: values[at] for at in straight_axes(plant) if (column := columns[at])}
    if "file" in source and (doubt := looks_like_degrees([*places], [*places.values()])):
        notes.append(doubt)
    return times, values, labels


def _table(source: dict[str, Any], plant: Plant, notes: list[str]) -> Table:
    if "rows" in source:
        return Table.of(("time [s]", *[""] * len(plant.A)), source["rows"], "row")
    path = Path(source["file"])
    if _is_bag(path):
        from et_scenario.traces.topics import read_topic  # Slow to import.

        return read_topic(path, source.get("topic"), notes)
    if "topic" in source:
        raise Mistake(
            ("topic",), "only a bag has topics, and this file is not a bag; remove the key"
        )
    text = read_text(path, TRACE_MEGABYTES, wanted="CSV, GPX, text or a bag")
    if re.match(r"\s*<[?!a-zA-Z]", text) and re.search(r"</|<\?xml", text[:10_000]):
        return read_gpx(text, notes)
    if re.search(r"\$G[A-Z](GGA|RMC),", text[:10_000]):
        raise Mistake(
            (), "is an NMEA log; convert it to GPX, for example with `gpsbabel -i nmea -o gpx`"
        )
    return recognised(read_table(text, notes), path, notes)


def _is_bag(path: Path) -> bool:
    endings = (".mcap", ".db3", ".bag", ".bag.active", ".zstd", ".zst")
    return path.name == "metadata.yaml" or path.name.lower().endswith(endings) or path.is_dir()
