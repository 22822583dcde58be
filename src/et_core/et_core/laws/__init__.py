"""The laws that decide when a follower broadcasts."""

from et_core.errors import InputError
from et_core.laws.base import Law
from et_core.laws.periodic import Periodic
from et_core.laws.relay import Relay
from et_core.laws.theorem1 import Theorem1
from et_core.laws.theorem2 import Theorem2

LAWS: dict[str, type[Law]] = {
    "theorem1": Theorem1,
    "theorem2": Theorem2,
    "periodic": Periodic,
    "relay": Relay,
}

__all__ = ["LAWS", "Law", "law_named"]


def law_named(name: str) -> type[Law]:
    if name not in LAWS:
        raise InputError(f"law must be one of {', '.join(LAWS)}, not {name!r}")
    return LAWS[name]
