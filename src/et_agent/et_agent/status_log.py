"""Logs each change in a robot's health once, however long it lasts."""

import re
from collections.abc import Iterable
from typing import Any

from et_core.agent import Agent
from et_core.supervisor import Mode


class StatusLog:
    def __init__(self, logger: Any, agent: Agent) -> None:
        self._logger, self._agent = logger, agent
        #: The state that was logged last.
        self.mode = Mode.WAITING
        self._sensor_problems: set[str] = set()
        self._silent_since: int | None = None
        self._logged: dict[str, set[str]] = {}
        self._seen: set[str] = set()

    def sensor_problem(self, problem: str) -> None:
        key = _without_numbers(problem)
        if key not in self._sensor_problems and len(self._sensor_problems) < 100:
            self._sensor_problems.add(key)
            self._logger.warning(f"{problem}; such samples are skipped")

    def sensor_silent(self, topic: str, alarm: str) -> None:
        if self._silent_since != self._agent.now:
            self._silent_since = self._agent.now
            if self._agent.now < 0:
                self._logger.info(f"waiting for a sample on {topic}")
            else:
                self._logger.warning(alarm)

    def troubles(self, kind: str, troubles: Iterable[str]) -> None:
        """Log the troubles that are new since the last call of this kind."""
        present = {_without_numbers(trouble): trouble for trouble in troubles}
        for key in present.keys() - self._logged.get(kind, ()):
            self._logger.warning(present[key])
        self._logged[kind] = set(present)

    def lasting_troubles(self, troubles: list[str]) -> None:
        """Log only the troubles that the last call had too, because discovery takes a moment."""
        known = self._seen | self._logged.get("lasting", set())
        self.troubles("lasting", (each for each in troubles if _without_numbers(each) in known))
        self._seen = set(map(_without_numbers, troubles))

    def update(self) -> None:
        mode, was, self.mode = self._agent.mode, self.mode, self._agent.mode
        if mode == was:
            return
        if mode in (Mode.DEGRADED, Mode.SAFE):
            self._logger.warning(f"state: {mode.name.lower()}")
        else:
            self._logger.info(f"state: {mode.name.lower()}")


def _without_numbers(text: str) -> str:
    """The text without its figures, which change while the trouble stays the same."""
    return re.sub(r"(?<!\w)[-+]?\d[\d.,]*(e[-+]?\d+)?", "", text)
