"""A mistake at one key of a document, and how it becomes a message."""

import difflib
import reprlib
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from et_core.errors import InputError

#: The path to a value: keys of mappings, and positions in lists counted from 0.
Key = tuple[str | int, ...]


class Mistake(Exception):
    """What is wrong at `key`, and what to do. `reported` adds the file and the line."""

    def __init__(self, key: Key, problem: str, line: int | None = None) -> None:
        super().__init__(problem)
        self.key = key
        self.line = line


@contextmanager
def reported(source: str, lines: Mapping[Key, int]) -> Iterator[None]:
    """Turn a `Mistake` into an `InputError` that reads `file:line: key: problem`."""
    try:
        yield
    except Mistake as mistake:
        key = mistake.key
        enclosing = (key[:length] for length in range(len(key), 0, -1))
        line = mistake.line or next((lines[part] for part in enclosing if part in lines), None)
        parts = (f"{source}:{line}" if line else source, _spelt(key), str(mistake))
        raise InputError(": ".join(filter(None, parts))) from None


@contextmanager
def blamed_on(*key: str | int) -> Iterator[None]:
    """Place the `InputError` of one of et_core's checks at `key`."""
    try:
        yield
    except InputError as error:
        raise Mistake(key, str(error)) from None


def nearest(word: str, choices: Iterable[str]) -> str:
    by_lower_case = {choice.lower(): choice for choice in choices}
    word = unicodedata.normalize("NFKC", word[:60]).lower()
    longer = [choice for choice in by_lower_case if choice.startswith(f"{word}_")]
    return by_lower_case[difflib.get_close_matches(word, longer or by_lower_case, 1, 0)[0]]


def shown(value: Any) -> str:
    """Quote a user's value, cut short."""
    if value is None:
        return "nothing"
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int) and abs(value) > 10**40:
        return "a number of over 40 digits"
    return reprlib.repr(value)


def listed(names: Iterable[str], most: int = 8) -> str:
    every = list(names)
    rest = f" and {len(every) - most} more" if len(every) > most else ""
    return ", ".join(every[:most]) + rest


def _spelt(key: Key) -> str:
    parts = (
        f" (entry {part + 1})" if isinstance(part, int) else f".{_key_part(part)}" for part in key
    )
    return "".join(parts).removeprefix(".").strip()


def _key_part(part: str) -> str:
    return part if part.isprintable() and 0 < len(part) <= 60 else shown(part)
