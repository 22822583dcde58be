"""The tables of docs/scenario.md, from the schema and the limits that the reader itself uses."""

from collections.abc import Iterator
from typing import Any

from docs.generate.blocks import table
from et_scenario import limits
from et_scenario.schema import SCHEMA, Schema

_TYPES = {
    "object": "robot: number",
    "number": "number",
    "integer": "integer",
    "string": "text",
    "boolean": "`true`, `false`",
    "array": "list",
}
_BOUNDS = {"minimum": "≥", "exclusiveMinimum": ">"}


def tables() -> dict[str, str]:
    """Return the Markdown of each generated block, by the block's name."""
    return {"scenario-keys": _keys(), "scenario-limits": _limits()}


def _keys() -> str:
    parts = []
    for name, schema in SCHEMA["properties"].items():
        if "properties" in schema:
            keys = table(("Key", "Value", "Default", "Meaning"), _rows(schema, ""))
            parts.append(f"### {name}\n\n{schema['description']}\n\n{keys}")
        else:
            default = _default(schema["default"])
            parts.append(f"### {name}\n\n{schema['description']} It is {default} if left out.")
    return "\n\n".join(parts)


def _rows(section: Schema, prefix: str) -> Iterator[tuple[str, ...]]:
    for name, schema in section["properties"].items():
        if "properties" in schema:
            yield from _rows(schema, f"{prefix}{name}.")
            continue
        required = name in section.get("required", ())
        default = "required" if required else _default(schema.get("default"))
        yield f"`{prefix}{name}`", _value(schema), default, schema["description"]
        if "properties" in schema.get("items", {}):
            yield from _rows(schema["items"], f"{prefix}{name}[].")


def _default(value: Any) -> str:
    if value is None:
        return ""
    return f"`{value:g}`" if isinstance(value, float) else f"`{str(value).lower()}`"


def _value(schema: Schema) -> str:
    if schema.get("additionalProperties") is False:
        return ", ".join(f"`{name}`" for name in schema["properties"])
    if "shape" in schema:
        return _array(schema)
    if choices := schema.get("choices") or schema.get("examples"):
        return ", ".join(choice if " " in choice else f"`{choice}`" for choice in choices)
    if schema["type"][:2] == ["string", "object"]:
        return "path or section"
    if schema["type"] == "object":
        return f"robot: {_value(schema['additionalProperties'])}"
    if schema["type"] == ["integer", "string"]:
        return "robot"
    if isinstance(schema["type"], list):
        return " or ".join(_TYPES[name] for name in schema["type"])
    if schema.get("maximum") == 1:
        return f"{schema['minimum']} to 1"
    return _TYPES[schema["type"]] + _bound(schema)


def _array(schema: Schema) -> str:
    sizes = [f"({size})" if " " in str(size) else str(size) for size in schema["shape"]]
    text = " × ".join(sizes) if len(sizes) == 2 else f"{sizes[0]} numbers"
    text += _bound(schema.get("entries", {})) + (", or one" if schema.get("spread") else "")
    return text + "".join(f", or `{word}`" for word in schema.get("words", ()))


def _bound(schema: Schema) -> str:
    return "".join(f" {sign} {schema[rule]:g}" for rule, sign in _BOUNDS.items() if rule in schema)


def _limits() -> str:
    file = limits.SCENARIO_FILE
    rows = [
        ("File size", f"{file.megabytes} MB"),
        ("Keys, values and lists in a file, with aliases expanded", f"{file.values:,}"),
        ("Aliases", f"{limits.MAX_ALIASES:,}"),
        ("Levels of nesting", f"{limits.MAX_NESTING}"),
        ("Followers", f"{limits.MAX_FOLLOWERS:,}"),
        ("Edges (a two-way edge counts twice)", f"{limits.MAX_EDGES:,}"),
        ("States", f"{limits.MAX_STATES}"),
        ("Inputs", f"{limits.MAX_INPUTS}"),
        ("Scripted events", f"{limits.MAX_EVENTS:,}"),
        ("Size of any number", f"{limits.MAX_MAGNITUDE:g}"),
        ("A follower's time gap", f"{limits.MAX_TIME_GAP:g} s"),
        ("Any time", f"{limits.MAX_SECONDS:g} s"),
    ]
    return table(("What", "At most"), rows)
