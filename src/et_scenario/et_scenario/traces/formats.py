"""Tables in the formats of TUM, EuRoC and KITTI, and ROS messages written out as text."""

from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np

from et_core.arrays import Floats
from et_scenario.mistake import Mistake
from et_scenario.text_file import read_text
from et_scenario.traces.columns import meaning
from et_scenario.traces.table import Rows, Table
from et_scenario.traces.units import words

_TUM = ("timestamp", "tx", "ty", "tz", "qx", "qy", "qz", "qw")
_EUROC = ("timestamp", "x", "y", "z", "qw", "qx", "qy", "qz", "vx", "vy", "vz", *[""] * 6)
_KITTI_RATE = 10.0


def recognised(table: Table, path: Path, notes: list[str]) -> Table:
    """Name the columns of a known format, and add `yaw` where there is a quaternion."""
    table = _with_whole_stamps(table)
    head, width = table.head, len(table.headings)
    if not {"x", "y"} <= {meaning(heading) for heading in table.headings}:
        if width == 12 and _are_unit(*(head[:, row : row + 3] for row in (0, 4, 8))):
            return _kitti(table, path, notes)
        if width in (len(_TUM), len(_EUROC)) and _are_unit(head[:, 4:8]):
            table = replace(table, headings=_TUM if width == len(_TUM) else _EUROC)
    meanings = [meaning(heading) for heading in table.headings]
    if "yaw" in meanings or any(meanings.count(part) != 1 for part in _TUM[4:]):
        return table
    quaternion = [meanings.index(part) for part in _TUM[4:]]

    def read(columns: list[int]) -> Rows:
        if width not in columns:
            return table.read(columns)
        values, places = table.read([column % width for column in columns] + quaternion)
        values[:, columns.index(width)] = yaw(values[:, -4:])
        return values[:, :-4], places

    return Table((*table.headings, "yaw"), np.c_[head, yaw(head[:, quaternion])], read)


def _with_whole_stamps(table: Table) -> Table:
    """Join a stamp that stands in two columns, as seconds and nanoseconds."""
    endings = [" ".join(words(heading)[-1:]).rstrip("s") for heading in table.headings]
    pairs = list(pairwise(endings))
    found = [at for at, pair in enumerate(pairs) if pair in (("sec", "nanosec"), ("sec", "nsec"))]
    if not found:
        return table
    seconds = found[0]

    def read(columns: list[int]) -> Rows:
        values, places = table.read([*columns, seconds + 1])
        if seconds in columns:
            values[:, columns.index(seconds)] += values[:, -1] * 1e-9
        return values[:, :-1], places

    return replace(table, read=read)


def yaw(quaternions: Floats) -> Floats:
    """Return the heading of each row of (x, y, z, w)."""
    x, y, z, w = quaternions.T
    angles: Floats = np.arctan2(2 * (w * z + x * y), w * w + x * x - y * y - z * z)
    return angles


def _are_unit(*vectors: Floats) -> bool:
    return all(np.median(np.abs(np.linalg.norm(each, axis=1) - 1)) < 2e-3 for each in vectors)


def _kitti(table: Table, path: Path, notes: list[str]) -> Table:
    """Each row is a camera's 3 × 4 pose, with x to the right, y down and z ahead."""
    poses, places = table.read([11, 3, 7, 2, 10])
    ahead, right, down, facing_right, facing_ahead = poses.T
    times, source = np.arange(len(poses)) / _KITTI_RATE, f"taken at {_KITTI_RATE:g} Hz"
    for beside in (path.with_name(f"{path.stem}_times.txt"), path.with_name("times.txt")):
        if beside.is_file():
            try:
                times = np.array(read_text(beside, 100, wanted="text").split(), dtype=float)
            except (Mistake, ValueError):
                times = np.empty(0)
            if len(times) != len(poses):
                problem = f"{beside.name} must hold one time for each of the {len(poses):,} poses"
                raise Mistake((), f"{problem}; correct it or move it away")
            source = f"timed by {beside.name}"
            break
    notes.append(f"read as KITTI poses, {source}, with x ahead, y to the left and z up")
    values = np.c_[times, ahead, -right, -down, np.arctan2(-facing_right, facing_ahead)]
    headings = ("time [s]", "x", "y", "z", "yaw")
    return Table(headings, values[:100], lambda columns: (values[:, columns], places))
