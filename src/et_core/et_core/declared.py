"""Dataclass fields that are also node parameters, so that each is declared once."""

from collections.abc import Collection
from dataclasses import MISSING, dataclass, field, fields
from functools import cache
from typing import Any


@dataclass(frozen=True)
class Declaration:
    """What a parameter is.

    `kind` is the type of the value, or of an array's entries. `shape` is None for a scalar.
    An array's dimensions are numbers or the symbols "n" (states), "p" (inputs),
    "n + p", "m" (measured values), "d" (neighbours) and "*" (any length).
    """

    kind: type
    description: str
    shape: tuple[str | int, ...] | None = None
    minimum: float | None = None
    above: float | None = None
    choices: Collection[str] = ()
    #: The first version of the parameter file's format that has it.
    since: int = 1
    #: For a flag that older files lack: if it is left out, it is on when this setting is given.
    implied_by: str | None = None


def declared(kind: type, description: str, default: Any = MISSING, **details: Any) -> Any:
    """Declare a field. Without a default it is required; None means "may be left out"."""
    return field(
        default=default, metadata={"declaration": Declaration(kind, description, **details)}
    )


def fill_implied(settings: Any) -> None:
    """Set each flag that is left out from its `implied_by` setting, as earlier releases did."""
    for name, other in _implied(settings.__class__):
        if getattr(settings, name) is None:
            object.__setattr__(settings, name, is_given(getattr(settings, other)))


def is_given(value: Any) -> bool:
    return (hasattr(value, "shape") and value.shape != ()) or bool(value)


@cache
def _implied(group: Any) -> list[tuple[str, str]]:
    known = {each.name: each.metadata.get("declaration") for each in fields(group)}
    return [(name, each.implied_by) for name, each in known.items() if each and each.implied_by]
