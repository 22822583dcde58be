"""One cell of a text table as a number."""

import math
import re
import unicodedata
from contextlib import suppress
from datetime import datetime, timezone
from functools import lru_cache

_MISSING = {"", "nan", "-nan", "na", "n/a", "#n/a", "null", "none", "-", "--"}
_GROUPED = {
    ".": re.compile(r"[-+]?[1-9]\d{0,2}([,' ’_]\d{3})+(\.\d*)?"),
    ",": re.compile(r"[-+]?[1-9]\d{0,2}([.' ’_]\d{3})+(,\d*)?"),
}
#: A negative number as spreadsheets may show it: (1.5) or 1.5-.
_NEGATIVE = re.compile(r"\(([\d.,]+)\)|([\d.,]+)-")
_CLOCK = re.compile(
    r"(?:(.{6,24}?)(?:T|[ _,]+))?(\d\d?):(\d\d):(\d\d(?:[.,]\d+)?)(?: ?([AP])M)?"
    r" ?(?:Z|UTC|GMT)?(?:([-+])(\d\d):?(\d\d)?)?",
    re.IGNORECASE,
)
#: Only the time between samples matters. So it does no harm to mistake the day for the month,
#: unless the recording passes midnight. The time then leaps or goes back, and that is refused.
_DATES = [
    *("%Y %m %d", "%d %m %Y", "%m %d %Y", "%d %m %y", "%m %d %y", "%Y%m%d"),
    *("%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y", "%d %b %y", "%a %d %b %Y"),
]
#: A latitude or a longitude, as 51.5074N, W 0.1278° or 51°30'26.6"N.
_DEGREES = re.compile(
    r"([-NSEW]?) ?(\d+[.,]\d{4,}|[\d.,]+(?= ?°))(?: ?°)?"
    r"(?: ?([\d.,]+) ?['′’](?: ?([\d.,]+) ?(?:[\"”]|['′’]{2})?)?)? ?([NSEW]?)"
)


def number(cell: str, decimal: str) -> float | None:
    """Return the value, NaN if it is missing, or None if it is not a number.

    A date gives seconds.
    """
    cell = unicodedata.normalize("NFKC", cell).strip().strip("'\"").replace("−", "-")
    if negative := _NEGATIVE.fullmatch(cell):
        cell = f"-{negative[1] or negative[2]}"
    if cell.lower() in _MISSING:
        return math.nan
    if _GROUPED[decimal].fullmatch(cell):
        cell = re.sub(rf"[^-\d{decimal}]", "", cell)
    if ":" in cell and (clock := _CLOCK.fullmatch(cell)):
        return _seconds(clock)
    if ("°" in cell or cell != cell.strip("NSEW")) and (angle := _DEGREES.fullmatch(cell)):
        return _degrees(angle, decimal)
    if "_" in cell or (decimal == "," and "." in cell):
        return None
    try:
        return float(cell.replace(decimal, "."))
    except ValueError:
        return None


def _degrees(angle: re.Match[str], decimal: str) -> float | None:
    before, *parts, after = angle.groups()
    values = [number(part or "0", decimal) for part in parts]
    size = sum((value or 0) / 60**at for at, value in enumerate(values))
    return None if None in values else -size if {before, after} & {*"-SW"} else size


def _seconds(clock: re.Match[str]) -> float | None:
    date, hour, minute, second, half, sign, zone_hours, zone_minutes = clock.groups()
    if (midnight := _midnight(date or "2000-01-01")) is None:
        return None
    hours = int(hour) % 12 + 12 * (half in "Pp") if half else int(hour)
    zone = (60 * int(zone_hours or 0) + int(zone_minutes or 0)) * (-1 if sign == "-" else 1)
    return midnight + 60 * (60 * hours + int(minute) - zone) + float(second.replace(",", "."))


@lru_cache(maxsize=64)
def _midnight(date: str) -> float | None:
    parts = " ".join(re.findall(r"[^-/., ]+", date))
    for spelling in _DATES:
        with suppress(ValueError):
            return datetime.strptime(parts, spelling).replace(tzinfo=timezone.utc).timestamp()
    return None
