"""One cell of a text table as a number."""

import math
import re
import unicodedata
from datetime import datetime, timezone

_MISSING = {"", "nan", "-nan", "na", "n/a", "#n/a", "null", "none", "-", "--"}
_GROUPED = {
    ".": re.compile(r"[-+]?[1-9]\d{0,2}([,' ’_]\d{3})+(\.\d*)?"),
    ",": re.compile(r"[-+]?[1-9]\d{0,2}([.' ’_]\d{3})+(,\d*)?"),
}
#: As spreadsheets may show one.
_NEGATIVE = re.compile(r"\(([\d.,]+)\)|([\d.,]+)-")
_CLOCK = re.compile(
    r"(?:(\d{4})[-/](\d\d?)[-/](\d\d?)[T ]+)?(\d\d?):(\d\d):(\d\d(?:[.,]\d+)?)"
    r" ?(?:Z|UTC|([-+])(\d\d):?(\d\d)?)?"
)


def number(cell: str, decimal: str) -> float | None:
    """Return the value, NaN if it is left out, or None if it is no number. A date is seconds."""
    cell = unicodedata.normalize("NFKC", cell).strip().strip("'\"").replace("−", "-")
    if negative := _NEGATIVE.fullmatch(cell):
        cell = f"-{negative[1] or negative[2]}"
    if cell.lower() in _MISSING:
        return math.nan
    if _GROUPED[decimal].fullmatch(cell):
        cell = re.sub(rf"[^-\d{decimal}]", "", cell)
    if clock := _CLOCK.fullmatch(cell):
        return _seconds(clock)
    if "_" in cell or (decimal == "," and "." in cell):
        return None
    try:
        return float(cell.replace(decimal, "."))
    except ValueError:
        return None


def _seconds(clock: re.Match[str]) -> float | None:
    year, month, day, hour, minute, second, sign, zone_hours, zone_minutes = clock.groups()
    try:
        date = datetime(int(year or 2000), int(month or 1), int(day or 1), tzinfo=timezone.utc)
    except ValueError:
        return None
    zone = (60 * int(zone_hours or 0) + int(zone_minutes or 0)) * (-1 if sign == "-" else 1)
    minutes = 60 * int(hour) + int(minute) - zone
    return date.timestamp() + 60 * minutes + float(second.replace(",", "."))
