"""Things that a scenario can name: ours, a program's own, and those of installed packages."""

import pkgutil
from collections.abc import Iterator, Mapping, MutableMapping
from typing import Generic, TypeVar

from et_core.errors import InputError

T = TypeVar("T")


class Registry(MutableMapping[str, T], Generic[T]):
    """A dictionary that also has the entry points of one group.

    A value may be given as `module:name`, and is then imported when it is first wanted.
    """

    def __init__(self, what: str, group: str, built_in: Mapping[str, T | str]) -> None:
        self._what, self._group, self._entries = what, group, dict(built_in)

    def named(self, name: str) -> T:
        """Like `self[name]`, but an unknown name raises `InputError`."""
        if name not in self:
            raise InputError(f"{self._what} must be one of {', '.join(self)}, not {name!r}")
        return self[name]

    def __contains__(self, name: object) -> bool:
        return name in self._entries or name in self._with_installed()

    def __getitem__(self, name: str) -> T:
        entry = self._entries.get(name) or self._with_installed()[name]
        if not isinstance(entry, str):
            return entry
        try:
            loaded: T = pkgutil.resolve_name(entry)
        except Exception as error:  # Importing runs the user's code, which may raise anything.
            raise InputError(f"{self._what} {name}: cannot import {entry} ({error})") from error
        self._entries[name] = loaded
        return loaded

    def __setitem__(self, name: str, value: T) -> None:
        self._entries[name] = value

    def __delitem__(self, name: str) -> None:
        del self._entries[name]

    def __iter__(self) -> Iterator[str]:
        return iter(list(self._with_installed()))

    def __len__(self) -> int:
        return len(self._with_installed())

    def _with_installed(self) -> dict[str, T | str]:
        from importlib.metadata import entry_points  # Slow, and a built-in name never needs it.

        for entry in entry_points(group=self._group):
            self._entries.setdefault(entry.name, entry.value)
        return self._entries
