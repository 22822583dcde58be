"""Logs each change in a robot's health once, however long it lasts."""

from typing import Any

from et_core.agent import Agent, FollowerAgent
from et_core.supervisor import Mode


class StatusLog:
    def __init__(self, logger: Any, agent: Agent) -> None:
        self._logger, self._agent = logger, agent
        self._mode = Mode.WAITING
        self._sensor_problems: set[str] = set()
        self._silent_since: int | None = None
        self._troubles: dict[str, str | None] = {}

    def sensor_problem(self, problem: str) -> None:
        if problem not in self._sensor_problems and len(self._sensor_problems) < 100:
            self._sensor_problems.add(problem)
            self._logger.warning(f"{problem}; such samples are skipped")

    def sensor_silent(self, topic: str) -> None:
        if self._silent_since != self._agent.now:
            self._silent_since = self._agent.now
            timeout = self._agent.shared.sensor_timeout
            if self._agent.mode == Mode.WAITING and not self._agent.sent:
                self._logger.info(f"waiting for a sample on {topic}")
            else:
                self._logger.warning(f"no good sample on {topic} for {timeout:g} s")

    def update(self) -> None:
        agent = self._agent
        if isinstance(agent, FollowerAgent):
            for name in agent.inboxes:
                trouble = agent.trouble_with(name)
                if trouble and trouble != self._troubles.get(name):
                    self._logger.warning(f"neighbour {name}: {trouble}")
                self._troubles[name] = trouble
        mode, was, self._mode = agent.mode, self._mode, agent.mode
        if mode == was:
            return
        if mode in (Mode.DEGRADED, Mode.SAFE):
            self._logger.warning(f"state: {mode.name.lower()}")
        else:
            self._logger.info(f"state: {mode.name.lower()}")
