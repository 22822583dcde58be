"""Checks a document against the schema, and says in plain words what is wrong."""

import math
from collections.abc import Collection, Iterator, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from et_scenario.limits import MAX_MAGNITUDE
from et_scenario.mistake import Key, Mistake, listed, nearest, shown
from et_scenario.scalars import from_text, number_advice
from et_scenario.schema import SCHEMA, VERSION, Schema

if TYPE_CHECKING:
    from jsonschema import ValidationError

_KINDS = {"integer": int, "number": float, "boolean": bool}
_TYPE_WORDS = {
    "integer": "a whole number",
    "number": "a number",
    "boolean": "true or false",
    "string": "a word",
    "array": "a list in [ ]",
    "object": "a section of `key: value` lines",
}
BOUND_WORDS = {"minimum": "at least", "exclusiveMinimum": "above", "maximum": "at most"}


def validated(document: Any, schema: Schema = SCHEMA) -> dict[str, Any]:
    """Return the document with each scalar in its proper type. Arrays are left as they came."""
    from jsonschema import Draft7Validator  # Imported here, so that robots do not need it.

    _check_version(document)
    typed: dict[str, Any] = _typed(document, schema, ())
    error = next(Draft7Validator(schema).iter_errors(typed), None)
    if error is not None:
        raise _explained(error)
    return typed


def plain(value: Any) -> Any:
    """Turn NumPy's values, tuples and ranges into Python's scalars and lists, one level deep."""
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    return list(value) if isinstance(value, tuple | range) else value


def _check_version(document: Any) -> None:
    """Refuse a newer file. Call this first, or its new keys would look like misspellings."""
    if isinstance(document, Mapping):
        version = from_text(plain(document.get("version")), int)
        if isinstance(version, int | float) and version > VERSION:
            raise Mistake(
                ("version",),
                f"this release reads scenarios up to version {VERSION}, not {shown(version)}: "
                "upgrade et-fleet",
            )


def _types(schema: Schema) -> list[str]:
    types = schema.get("type", [])
    return [types] if isinstance(types, str) else list(types)


def _typed(value: Any, schema: Schema, key: Key) -> Any:
    if "shape" in schema:
        return value
    value, types = plain(value), _types(schema)
    if isinstance(value, Mapping):
        return _typed_section(value, schema, key) if "object" in types else value
    if (
        types == ["array"]
        and isinstance(value, str | int)
        and key[-1] in ("pinned", "angles", "positions")
    ):
        value = [value]
    if isinstance(value, list):
        if "items" not in schema or len(value) > schema["maxItems"]:
            return value
        return [_typed(entry, schema["items"], (*key, at)) for at, entry in enumerate(value)]
    if "choices" in schema:
        return _choice(value, schema["choices"], key)
    if isinstance(value, str) and value.lower() in schema.get("examples", ()):
        return value.lower()
    kind = _KINDS.get(types[0])
    return value if kind is None else _typed_scalar(from_text(value, kind), kind, key)


def _choice(value: Any, choices: Collection[str], key: Key) -> str:
    word = "off" if value is False else value  # As PyYAML's own loaders read `off`.
    if isinstance(word, str):
        if word in choices:
            return word
        for choice in choices:
            if choice.lower() == word.lower():
                return choice
    raise Mistake(key, _not_among(choices, value))


def _not_among(choices: Collection[str], value: Any) -> str:
    hint = f"; the nearest is '{nearest(value, choices)}'" if isinstance(value, str) else ""
    return f"must be one of {', '.join(choices)}, not {shown(value)}{hint}"


def _typed_scalar(value: Any, kind: type, key: Key) -> Any:
    if isinstance(value, bool) or not isinstance(value, int | float):
        return value
    if isinstance(value, float) and not math.isfinite(value):
        raise Mistake(key, f"must be a finite number, not {value}")
    if abs(value) > MAX_MAGNITUDE:
        raise Mistake(key, f"is larger than the limit of {MAX_MAGNITUDE:g}; check the units")
    return kind(value) if kind is float or (kind is int and value == int(value)) else value


def _typed_section(section: Mapping[Any, Any], schema: Schema, key: Key) -> dict[str, Any]:
    """Convert each entry to its type. An entry without a value counts as left out."""
    known = schema.get("properties")
    if known is None:
        named = {str(name): value for name, value in section.items()}
        if len(named) < len(section):
            raise Mistake(key, "names a robot twice; keep one entry")
        if "properties" not in (inner := schema.get("additionalProperties", {})):
            return named
        return {name: _typed(value, inner, (*key, name)) for name, value in named.items()}
    for name in section:
        if name not in known:
            raise Mistake((*key, str(name)), _unknown(str(name), list(known), key))
    return {
        name: _typed(value, known[name], (*key, name))
        for name, value in section.items()
        if value is not None
    }


def _unknown(name: str, known: list[str], key: Key) -> str:
    if name.startswith("/") and not key:
        return "this looks like a parameter file; give the scenario that it was designed from"
    if name[:1].isdigit():
        return "unknown key; if it is the rest of a number, write a decimal point, not a comma"
    if ":" in name or "=" in name:
        return "unknown key; write `key: value`, with a space after the colon"
    if key == ("plant",) and name == "D":
        return "unknown key; a sensor measures Cx, with no term Du, so remove it"
    problem = f"unknown key; the nearest is '{nearest(name, known)}'"
    homes = [".".join(path) for path in _paths(SCHEMA, ()) if name in (path[-1], ".".join(path))]
    if homes:
        return f"{problem}. If you mean {' or '.join(homes[:3])}, indent it under its section"
    return problem


def _paths(schema: Schema, key: tuple[str, ...]) -> Iterator[tuple[str, ...]]:
    for name, inner in schema.get("properties", {}).items():
        yield (*key, name)
        yield from _paths(inner, (*key, name))


def _explained(error: "ValidationError") -> Mistake:
    key: Key = tuple(error.absolute_path)
    schema: Any = error.schema
    rule, value = str(error.validator), error.instance
    if rule == "required":
        name = next(name for name in schema[rule] if name not in value)
        description = schema["properties"][name]["description"]
        return Mistake((*key, name), f"is missing; add it. {description}")
    return Mistake(key, _problem(rule, schema, value))


def _problem(rule: str, schema: Schema, value: Any) -> str:
    if rule in BOUND_WORDS:
        bound = schema[rule]
        figure = f"{bound:,}" if isinstance(bound, int) else f"{bound:g}"
        return f"must be {BOUND_WORDS[rule]} {figure}, not {shown(value)}"
    if rule in ("maxItems", "maxProperties"):
        return f"has {len(value):,} entries, more than the limit of {schema[rule]:,}"
    if rule == "minItems":
        return f"must not be empty. {schema['description']}"
    if choices := schema.get("examples"):
        return _not_among(choices, value)
    types = _types(schema)
    wanted = " or ".join(_TYPE_WORDS[name] for name in types)
    advice = number_advice(value) if types[0] in ("number", "integer") else ""
    if "properties" in schema:
        advice = f"; its keys are {listed(schema['properties'], 16)}"
    return f"must be {wanted}, not {shown(value)}{advice}"
