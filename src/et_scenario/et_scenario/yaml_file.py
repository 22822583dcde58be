"""YAML as mappings, lists and text, with the line of each key.

PyYAML's own loaders guess types by the rules of YAML 1.1 (`no` is false, `010` is 8, `1e-3` is
text), accept a repeated key silently, and expand aliases without limit. So only its parser is
used. Every scalar but null stays text, until the schema says what its key wants.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import yaml

from et_scenario.files import PathLike
from et_scenario.limits import MAX_ALIASES, MAX_NESTING, FileLimits
from et_scenario.mistake import Key, Mistake, reported, shown
from et_scenario.text_file import read_text

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
#: The fence lines of a block that was copied from Markdown.
_FENCE = re.compile(r"^```\w* *$", re.MULTILINE)
_TOO_DEEP = f"is nested deeper than the limit of {MAX_NESTING} levels; check the brackets"
_NULLS = frozenset({"", "~", "null", "Null", "NULL"})
_PLAIN_TAGS = frozenset(
    f"tag:yaml.org,2002:{name}" for name in ("str", "int", "float", "bool", "null", "seq", "map")
)


@dataclass(frozen=True)
class Document:
    value: Any
    lines: dict[Key, int]


def read_yaml(path: PathLike, limits: FileLimits) -> Document:
    """Read the one document in a file. Raises `InputError` naming the file and the line."""
    with reported(str(path), {}):
        text = _FENCE.sub("", read_text(path, limits.megabytes))
        try:
            return _Builder(text, limits).document()
        except yaml.MarkedYAMLError as error:
            raise _syntax_mistake(error, text) from None


def _syntax_mistake(error: yaml.MarkedYAMLError, text: str) -> Mistake:
    line = error.problem_mark.line + 1 if error.problem_mark else 1
    start = error.context_mark.line + 1 if error.context_mark else line
    if "nesting" in str(error.problem):  # The parser looks ahead, and may have its own limit.
        return Mistake((), _TOO_DEEP, line)
    context = f" {error.context} that begins on line {start}" if start != line else ""
    tabs = any("\t" in row for row in text.split("\n", line)[line - 1 : line])
    cure = "use spaces, not tabs" if tabs else "check the indentation, brackets, commas and quotes"
    return Mistake((), f"is not valid YAML ({error.problem}{context}); {cure}", line)


class _Builder:
    """Builds values from the parser's events, and stops as soon as a limit is passed."""

    def __init__(self, text: str, limits: FileLimits) -> None:
        self._next = _LOADER(text).get_event
        self._limit = limits.values
        self._values = 0
        self._aliases = 0
        #: Each anchor's value, and how many values it stands for.
        self._anchors: dict[str, tuple[Any, int]] = {}
        self._lines: dict[Key, int] = {}

    def document(self) -> Document:
        found = None
        for event in self._until(yaml.StreamEndEvent):
            if isinstance(event, yaml.DocumentStartEvent):
                value = self._value(self._next(), ())
                if found is not None and value is not None:
                    problem = "has a second YAML document; remove the `---`, or split the file"
                    raise Mistake((), problem, _line(event))
                found = found if value is None else value
        if found is None:
            raise Mistake((), "is empty; `et-fleet new` writes a scenario to start from")
        return Document(found, self._lines)

    def _until(self, end: type) -> Iterator[Any]:
        while type(event := self._next()) is not end:
            yield event

    def _value(self, event: Any, key: Key) -> Any:
        kind, before = type(event), self._values
        if kind is yaml.AliasEvent:
            return self._alias(event, key)
        self._count(1, event, key)
        if event.tag is not None and event.tag not in _PLAIN_TAGS:
            problem = f"the tag {event.tag[:80]!r} is not supported; write plain numbers and lists"
            raise Mistake(key, problem, _line(event))
        if kind is yaml.ScalarEvent:
            value = None if event.value in _NULLS and not event.style else event.value
            if len(event.value) > 24:  # It may be a whole matrix in MATLAB's notation.
                self._count(sum(map(event.value.count, ",; \t\n")), event, key)
        elif len(key) >= MAX_NESTING:
            raise Mistake(key[:2], _TOO_DEEP, _line(event))
        else:
            value = self._mapping(key) if kind is yaml.MappingStartEvent else self._list(key)
        if event.anchor is not None:
            self._anchors[event.anchor] = value, self._values - before
        return value

    def _count(self, values: int, event: Any, key: Key) -> None:
        self._values += values
        if self._values > self._limit:
            problem = (
                f"the file has more than the limit of {self._limit:,} values, once its aliases are "
                "expanded"
            )
            raise Mistake(key[:2], problem, _line(event))

    def _alias(self, event: Any, key: Key) -> Any:
        self._aliases += 1
        if self._aliases > MAX_ALIASES:
            problem = (
                f"the file has more than the limit of {MAX_ALIASES:,} aliases; write the values out"
            )
            raise Mistake(key[:2], problem, _line(event))
        if event.anchor not in self._anchors:
            problem = f"the alias {shown(event.anchor)} needs an anchor that ends before it"
            raise Mistake(key, problem, _line(event))
        value, size = self._anchors[event.anchor]
        self._count(size, event, key)
        return value

    def _list(self, key: Key) -> list[Any]:
        entries: list[Any] = []
        for event in self._until(yaml.SequenceEndEvent):
            place = (*key, len(entries))
            if type(event) is not yaml.ScalarEvent:
                self._lines[place] = _line(event)
            entries.append(self._value(event, place))
        return entries

    def _mapping(self, key: Key) -> dict[str, Any]:
        entries: dict[str, Any] = {}
        for event in self._until(yaml.MappingEndEvent):
            if not isinstance(event, yaml.ScalarEvent):
                raise Mistake(key, "a key must be a word; check the brackets", _line(event))
            self._count(1, event, key)
            place = (*key, event.value)
            if event.value in entries:
                problem = f"is given twice, first on line {self._lines[place]}; keep one"
                raise Mistake(place, problem, _line(event))
            self._lines[place] = _line(event)
            entries[event.value] = self._value(self._next(), place)
        return self._merged(entries, key) if "<<" in entries else entries

    def _merged(self, entries: dict[str, Any], key: Key) -> dict[str, Any]:
        bases = entries.pop("<<")
        for base in bases if isinstance(bases, list) else [bases]:
            if not isinstance(base, dict):
                raise Mistake(key, "`<<` can only merge a mapping", self._lines[(*key, "<<")])
            for name, value in base.items():
                entries.setdefault(name, value)
        return entries


def _line(event: Any) -> int:
    return int(event.start_mark.line) + 1
