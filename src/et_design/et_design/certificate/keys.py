"""Find the settings that a proof does not cover."""

from collections.abc import Iterator, Mapping, Sized
from dataclasses import MISSING, Field, fields
from typing import Any

import numpy as np

from et_scenario.model import Scenario

_NO_SECTIONS = "interfaces source filled chooses_qos"


def keys_outside(scenario: Scenario, inside: Mapping[str, str]) -> Iterator[str]:
    """Yield each key that is set, and is not among the words that `inside` has for its section."""
    yield from fields_outside(scenario, " ".join([*inside, _NO_SECTIONS]))
    for name, known in inside.items():
        if section := getattr(scenario, name):
            yield from (f"{name}.{key}" for key in fields_outside(section, known))


def fields_outside(value: Any, known: str) -> Iterator[str]:
    """Yield each field of a dataclass that is not at its default, nor among the words `known`."""
    names = set(known.split())
    for key in fields(value):
        if key.name not in names and not _is_default(getattr(value, key.name), key):
            yield key.name


def _is_default(value: Any, key: Field[Any]) -> bool:
    if key.default is MISSING:  # A collection, which starts empty.
        return isinstance(value, Sized) and not len(value)
    return not isinstance(value, np.ndarray) and bool(value == key.default)
