"""The unit in a column's heading, and the unit of a time that has none."""

import math
import re
from typing import NamedTuple

import numpy as np

from et_core.arrays import Floats


class Unit(NamedTuple):
    #: "time", "length", "speed", "angle", "turn rate" or "acceleration".
    kind: str
    #: Its size in SI units.
    size: float


def _units(kind: str, sizes: dict[str, float]) -> dict[str, Unit]:
    return {name: Unit(kind, size) for names, size in sizes.items() for name in names.split()}


_TIMES = _units(
    "time",
    {
        "s sec secs second seconds": 1,
        "ms msec msecs millis millisecond milliseconds": 1e-3,
        "us µs μs usec micros microsecond microseconds": 1e-6,
        "ns nsec nsecs nanos nanosec nanosecond nanoseconds": 1e-9,
        "min mins minute minutes": 60,
        "h hr hour hours": 3600,
        "day days": 86400,
    },
)
_LENGTHS = _units(
    "length",
    {
        "m meter meters metre metres": 1,
        "cm": 0.01,
        "mm millimeters millimetres": 1e-3,
        "km": 1e3,
        "ft feet": 0.3048,
        "in inch inches": 0.0254,
        "yd yards": 0.9144,
        "mi mile miles": 1609.344,
    },
)
_ANGLES = _units("angle", {"rad radian radians": 1, "° deg degree degrees": math.pi / 180})
_UNITS = {
    **_TIMES,
    **_LENGTHS,
    **_ANGLES,
    **_units("speed", {"mps": 1, "kph kmh kmph": 1 / 3.6, "mph": 0.44704, "fps": 0.3048}),
    **_units("speed", {"kn kt kts knots": 1852 / 3600}),
    **_units("turn rate", {"radps": 1, "dps": math.pi / 180, "rpm": math.pi / 30}),
    **_units("acceleration", {"mps2": 1}),
}
_BRACKETED = re.compile(r"(.*?)\s*[\[({]\s*(?:in )?([^\[\](){}]*?)\s*[\])}]\s*")
_WORD = re.compile(r"[A-Z]+(?![a-z])\d*|[A-Z]?[^\W_A-Z]+|°")


def words(name: str) -> list[str]:
    """Split `cycSecs` or `pose.position.x` into words in lower case."""
    return [word.lower() for word in _WORD.findall(name)]


def split_unit(heading: str) -> tuple[str, str]:
    """Return the name and the unit, or "", of `v (km/h)`, `speed_mph` or `t/ms`."""
    if (match := _BRACKETED.fullmatch(heading)) and not match[2].isdigit():
        return match[1], match[2]
    for start in _WORD.finditer(heading):
        name, unit = heading[: start.start()].rstrip(" _/,-"), heading[start.start() :]
        lone_letter = not name and len(unit) == 1
        if unit_of(unit) and not lone_letter and unit.lower() != "in":
            return name, unit
    joined = re.fullmatch(r"(.+)(mps|mph|kph|kmh|secs)", heading, re.IGNORECASE)
    return (joined[1], joined[2]) if joined else (heading, "")


def unit_of(text: str) -> Unit | None:
    text = text.lower().strip().replace("²", "2").replace("⁻¹", "-1").replace("^", "")
    if text in _UNITS:
        return _UNITS[text]
    match = re.fullmatch(r"(\w+?|°)(?:[ _]per[ _]|\s*/\s*|[ _·*.]p?)([a-z]+)-?([12]?)", text)
    if not match or match[1] not in {**_LENGTHS, **_ANGLES} or match[2] not in _TIMES:
        return None
    top, power = _UNITS[match[1]], int(match[3] or 1)
    kind = "acceleration" if power == 2 else "speed" if top.kind == "length" else "turn rate"
    return Unit(kind, top.size / _TIMES[match[2]].size ** power)


def guess_time_unit(stamps: Floats) -> str | None:
    """Return the unit that the stamps' start and spacing show, or None if it is not clear."""
    steps = np.abs(np.diff(stamps))
    step, start = float(np.median(steps[steps > 0])), abs(float(stamps[0]))
    for unit, second, longest in (("s", 1, 1e4), ("ms", 1e3, 1e4), ("us", 1e6, 2e5)):
        since_1970 = 0.9e9 < start / second < 4e9
        if since_1970 and step <= longest:
            return unit
    if 3e4 < start < 6e4 and step < 1.2e-4:  # A spreadsheet's dates, or seconds at over 8 kHz.
        return None
    if step >= 5e5 or start > 0.9e18:
        return "ns"
    # Whole numbers far apart may be milliseconds, unless the recording then lasts under a second.
    return "s" if step <= 2 or np.ptp(stamps) < 1000 else None
