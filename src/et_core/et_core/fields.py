"""Checks of the lists that say what each value of a message is."""

from collections.abc import Sequence

from et_core.errors import InputError


def check_fields(
    name: str, entries: Sequence[str], count: int, noun: str, allowed: Sequence[str] = ()
) -> None:
    """Raise `InputError` unless there are `count` different entries, all of them `allowed`."""
    if len(entries) != count or len(set(entries)) != count:
        raise InputError(f"{name} needs {count} different entries, one for each {noun}")
    for entry in entries:
        if allowed and entry not in allowed:
            raise InputError(f"{name}: {entry!r} must be one of {', '.join(allowed)}")
