"""Numbers and booleans from text. The type that a key needs decides how its text is read."""

import re
from typing import Any

_DIGITS = r"[0-9]+(?:_[0-9]+)*"
_WHOLE = r"(?:0|[1-9][0-9]*(?:_[0-9]+)*)"
_INTEGER = re.compile(rf"[-+]?{_WHOLE}")
_REAL = re.compile(rf"[-+]?(?:{_WHOLE}(?:\.(?:{_DIGITS})?)?|\.{_DIGITS})(?:[eE][-+]?[0-9]+)?")
_BOOLEANS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
#: The minus sign and the dashes that come with text copied from a PDF or a word processor.
_MINUS = str.maketrans("\N{MINUS SIGN}\N{EN DASH}", "--")
_WHY_NOT_A_NUMBER = {
    r"[-+]?[0-9.]*,[0-9][0-9.,eE+-]*": "write a decimal point, and no other separator",
    r"[-+]?0[0-9][0-9.]*": (
        "remove the leading zero, or write a decimal point if a comma comes before it"
    ),
    r"[0-9]+(:[0-9.]+)+": "write times in seconds",
    r"[-+]?\.?(nan|inf|infinity)": "give a finite value",
    r"[-+]?[0-9.]+ ?%": "write a fraction, such as 0.1 for 10%",
    r"[-+]?[0-9.]+ ?[a-zµ°/]+": "leave out the unit; times are in seconds",
    r".*([*/^(]|pi).*": "expressions are not calculated; write the result as a number",
}


def from_text(value: Any, kind: type) -> Any:
    """Return text as a `kind` if it spells one. Anything else comes back as it is."""
    if not isinstance(value, str) or kind is str:
        return value
    if kind is bool:
        return _BOOLEANS.get(value.strip().lower(), value)
    text = value.strip() if value.isascii() else value.strip().translate(_MINUS)
    if kind is int and len(text) < 100 and _INTEGER.fullmatch(text):
        return int(text)
    return float(text) if len(text) < 2000 and _REAL.fullmatch(text) else value


def number_advice(value: Any) -> str:
    """Return advice to end a message, if `value` is a common way to misspell a number."""
    if isinstance(value, str | float):
        for pattern, advice in _WHY_NOT_A_NUMBER.items():
            if re.fullmatch(pattern, str(value)[:60].strip().translate(_MINUS), re.IGNORECASE):
                return f": {advice}"
    return ""
