"""Detects when every node has handled every message of a tick."""

from typing import Any


class Barrier:
    """Compares the plant's own counts with those in each process's `et_msgs/Progress`.

    A receiver's count can never exceed the sender's, so equal totals mean that every robot has
    finished the tick.
    """

    def __init__(self, robots: int) -> None:
        self._robots = robots
        self._groups: dict[str, tuple[int, ...]] = {}
        self._totals = [0] * 5
        self.samples_sent = 0
        self.commands_received = 0
        self.broadcasts_received = 0
        #: Copies of broadcasts that are on their way to a listener, or have reached it.
        self.deliveries = 0

    def note(self, progress: Any) -> None:
        new = (progress.robots, progress.samples, progress.commands, progress.sent, progress.heard)
        old = self._groups.get(progress.group, (0,) * 5)
        self._groups[progress.group] = new
        self._totals = [total + a - b for total, a, b in zip(self._totals, new, old, strict=True)]

    @property
    def clear(self) -> bool:
        return self._totals == [
            self._robots,
            self.samples_sent,
            self.commands_received,
            self.broadcasts_received,
            self.deliveries,
        ]

    def awaited(self) -> str:
        """Say what is holding the run up."""
        if self._totals[0] != self._robots:
            return (
                f"{self._totals[0]} robots have reported, but the fleet has {self._robots}. "
                "Check that each robot's node runs once, with lockstep on"
            )
        ticks = self.samples_sent // self._robots
        late = [name for name, counts in self._groups.items() if counts[1] != counts[0] * ticks]
        if late:
            return f"the process of {', '.join(sorted(late))} does not answer"
        return "a command or broadcast has not arrived, or another fleet shares these topics"
