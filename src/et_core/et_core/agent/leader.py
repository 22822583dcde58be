"""The agent of the leader, which only observes its robot."""

from collections.abc import Iterator

import numpy as np

from et_core.agent.base import ONLY, Agent, Tick, sane
from et_core.arrays import Floats
from et_core.config import Robot, Shared
from et_core.errors import InputError
from et_core.leaders import Leaders
from et_core.supervisor import Mode


class LeaderAgent(Agent):
    """Observes the leader. Its ticks carry no command."""

    _group: Leaders

    def __init__(self, shared: Shared, robot: Robot, boot_id: int) -> None:
        super().__init__(shared, robot, boot_id)
        self._group = Leaders(self.shared, [robot])
        self._no_input = np.zeros(shared.inputs)

    @property
    def shape(self) -> str:
        """The shape that the fleet was last told to take."""
        leading = self._group.leading
        return self.shared.formation.shape_names[leading.tracker.ordered[0] if leading else 0]

    def take_shape(self, name: str) -> None:
        """Change to this shape, once any change under way is over."""
        names = self.shared.formation.shape_names
        if name not in names:
            raise InputError(f"there is no shape {name[:40]!r}; use one of {', '.join(names)}")
        if leading := self._group.leading:
            leading.tracker.ordered[0] = names.index(name)

    def _start(self, now: int, x: Floats) -> None:
        leading, shape = self._group.leading, self.shape
        self._group = Leaders(self.shared, [self.robot])
        if now > self.now:  # A gap in the samples does not wipe the trail.
            self._group.leading = leading
        self.take_shape(shape)

    def _tick(self, now: int, x: Floats, before: int) -> Tick:
        spoken = self._group.tick(now, x, self.heading)
        if self.shared.C is None:
            self._monitor.moved(now, x[0], self._no_input)
        if spoken is not None and not sane(spoken[1].x):
            return self.halt()
        return Tick(self._no_input, self._say(spoken))

    def _apply_pause(self) -> None:
        self._group.pause(ONLY, self.paused)

    def _running_troubles(self) -> Iterator[str]:
        return self._monitor.troubles()

    def _running_mode(self) -> Mode:
        return Mode.TRACKING
