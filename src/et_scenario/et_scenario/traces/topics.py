"""A table from the poses, odometry, transforms or GNSS fixes in a bag.

These types are laid out alike in every ROS, so they are read straight from their bytes. That is
quick, and needs no definitions, which the bags of Humble and earlier lack.
"""

import struct
from array import array
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from et_core.arrays import Floats
from et_scenario import bag
from et_scenario.limits import TRACE_SAMPLES
from et_scenario.mistake import Mistake, listed, shown
from et_scenario.traces.chains import composed
from et_scenario.traces.formats import yaw
from et_scenario.traces.table import Table

#: The types that say where a robot is, and their order of preference: the lowest first.
_RANKS = {
    "Odometry": 0,
    "PoseStamped": 1,
    "PoseWithCovarianceStamped": 1,
    "TransformStamped": 1,
    "TFMessage": 2,
    "tfMessage": 2,
    "NavSatFix": 3,
}
_FIX = ("time [s]", "latitude", "longitude", "altitude", "status")
_SIZES = {"b": 1, "H": 2, "I": 4, "d": 8}
_POSE = ("time [s]", "x", "y", "z", "yaw")
_TWIST = ("vx", "vy", "vz", "yaw_rate", "speed")


class _Fields:
    """Reads one message's fields in turn."""

    def __init__(self, data: bytes, encoding: str) -> None:
        self._aligned = encoding == "cdr"
        self._order = ">" if self._aligned and not data[1] & 1 else "<"
        self._data, self._at = data[4:] if self._aligned else data, 0

    def take(self, count: int, code: str) -> tuple[float, ...]:
        size = _SIZES[code]
        start = self._at + (-self._at % size if self._aligned else 0)
        self._at = start + count * size
        return struct.unpack_from(f"{self._order}{count}{code}", self._data, start)

    def text(self) -> str:
        length = int(self.take(1, "I")[0])
        self._at += length
        return self._data[self._at - length : self._at].strip(b"\0/").decode(errors="replace")

    def header(self) -> tuple[float, str]:
        *_, seconds, nanoseconds = self.take(2 if self._aligned else 3, "I")
        return seconds + nanoseconds * 1e-9, self.text()


@dataclass(eq=False)
class _Track:
    kind: str
    #: Row after row: the stamp, the time of logging, and then the position, the quaternion and any
    #: twist, or else a fix and its status.
    values: "array[float]" = field(default_factory=lambda: array("d"))

    @property
    def rank(self) -> int:
        return _RANKS[self.kind]

    def rows(self) -> Floats:
        width = {"Odometry": 15, "NavSatFix": 6}.get(self.kind, 9)
        return np.frombuffer(self.values).reshape(-1, width)


def read_topic(path: Path, topic: str | int | None, notes: list[str]) -> Table:
    wanted = None if topic is None else "/" + " ".join(w.lstrip("/") for w in str(topic).split())
    tracks, others = _tracks(path, wanted, notes)
    if not tracks:
        found = listed(f"{name} ({kind})" for name, kind in sorted(others.items())) or "no message"
        found = "; ".join([found, *notes])
        subject = "has no" if wanted is None else f"{shown(topic)} is not a"
        raise Mistake(
            () if wanted is None else ("topic",),
            f"{subject} topic of a supported type ({', '.join(_RANKS)}); the bag has {found}",
        )
    links = {(w[1], w[2]): tracks[name].rows() for name in tracks if len(w := name.split(" ")) == 3}
    if links and wanted and wanted not in tracks and len(words := wanted.split()) == 3:
        rows = composed(links, words[1], words[2], notes)
        return Table.of(_POSE, np.c_[_times(rows, notes), rows[:, 2:]], "message")
    names = [name for name in tracks if wanted in (None, name, name.partition(" ")[0])]
    moving = [name for name in names if np.ptp(tracks[name].rows()[:, 2:5], axis=0).any()]
    names = moving or names
    best = [name for name in names if tracks[name].rank == min(tracks[n].rank for n in names)]
    if len(best) != 1:
        choices = listed((f'"{name}"' for name in sorted(names or tracks)), 20)
        chains = ", or name any two frames that transforms connect" if links else ""
        problem = (
            f"it is not clear which topic is the leader's; set `topic` to one of {choices}{chains}"
        )
        raise Mistake(("topic",), problem)
    if best[0] != wanted:
        notes.append(f'chose `topic: "{best[0]}"`')
    rows = tracks[best[0]].rows()
    if tracks[best[0]].kind == "NavSatFix":
        return Table.of(_FIX, np.c_[_times(rows, notes), rows[:, 2:]], "message")
    return _table(rows, notes)


def _tracks(
    path: Path, wanted: str | None, notes: list[str]
) -> tuple[dict[str, _Track], dict[str, str]]:
    """Return the tracks that could be the leader's, and the type of every topic."""
    tracks: dict[str, _Track] = {}
    types: dict[str, str] = {}
    only, broken = wanted and wanted.partition(" ")[0], 0
    for topic, logged, data in bag.messages(bag.bag_files(path, notes), notes):
        kind = types[topic.name] = topic.type.rpartition("/")[2]
        if kind not in _RANKS or only not in (None, topic.name, topic.name.removesuffix("_static")):
            continue
        if topic.encoding not in ("cdr", "ros1"):
            raise Mistake((), f"{topic.name} is stored as {topic.encoding}; record it as CDR")
        try:
            for frames, stamp, values in _poses(kind, _Fields(data, topic.encoding)):
                name = topic.name + frames
                if name not in tracks:
                    tracks[name] = _Track(kind)
                tracks[name].values.extend((stamp, logged * 1e-9, *values))
                if len(tracks[name].values) > 15 * TRACE_SAMPLES:
                    raise Mistake(
                        (), f"{name} has more than the limit of {TRACE_SAMPLES:,} samples"
                    )
        except (struct.error, IndexError):
            broken += 1
    if broken:
        notes.append(f"left out {broken:,} messages that are cut short")
    return tracks, types


def _poses(kind: str, fields: _Fields) -> Iterator[tuple[str, float, tuple[float, ...]]]:
    """Yield each pose's frames (only for a TFMessage), its stamp and its numbers."""
    several = kind.endswith("Message")
    for _ in range(int(fields.take(1, "I")[0]) if several else 1):
        stamp, parent = fields.header()
        if kind == "NavSatFix":
            status, _service = *fields.take(1, "b"), fields.take(1, "H")
            yield "", stamp, (*fields.take(3, "d"), status)
            return
        child = "" if kind.startswith("Pose") else fields.text()
        values = fields.take(7, "d")
        if kind == "Odometry":
            values += fields.take(36 + 6, "d")[36:]
        yield f" {parent} {child}" if several else "", stamp, values


def _times(rows: Floats, notes: list[str]) -> Floats:
    if np.ptp(rows[:, 0]):
        return rows[:, 0]
    notes.append("the messages are not stamped, so the times of recording are used")
    return rows[:, 1]


def _table(rows: Floats, notes: list[str]) -> Table:
    from scipy.spatial.transform import Rotation

    times, quaternions = _times(rows, notes), rows[:, 5:9].copy()
    quaternions[~(np.abs(quaternions).sum(axis=1) > 1e-9)] = [0, 0, 0, 1]
    columns, headings = [times, rows[:, 2:5], yaw(quaternions)], _POSE
    # Some drivers leave the twist at zero. Where there is one, it is in the body's frame.
    if rows[:, 9:].any():
        turned = Rotation.from_quat(quaternions)
        linear, angular = (turned.apply(rows[:, at : at + 3].copy()) for at in (9, 12))
        twist = [linear, angular[:, 2], rows[:, 9]]
        return Table.of((*headings, *_TWIST), np.column_stack(columns + twist), "message")
    return Table.of(headings, np.column_stack(columns), "message")
