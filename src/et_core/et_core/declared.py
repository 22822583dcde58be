"""Dataclass fields that are also node parameters, so that each is declared once."""

from collections.abc import Collection
from dataclasses import MISSING, dataclass, field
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


def declared(kind: type, description: str, default: Any = MISSING, **details: Any) -> Any:
    """Declare a field. Without a default it is required; None means "may be left out"."""
    return field(
        default=default, metadata={"declaration": Declaration(kind, description, **details)}
    )
