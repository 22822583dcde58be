"""What the stepping loop needs of a kind of robot."""

from abc import ABC, abstractmethod
from typing import Any


class Driver(ABC):
    """Commands and reads some models, between physics steps. `ecm` is the world's state."""

    @abstractmethod
    def command(self, commands: list[Any]) -> None:
        """Take one command for each robot, to hold until the next."""

    @abstractmethod
    def place(self, ecm: Any, robot: int, state: list[float]) -> None:
        """Have a robot start the coming physics step from this state."""

    @abstractmethod
    def read(self, info: Any, ecm: Any) -> Any:
        """Return the answer to a request, of types that JSON has."""

    def before_step(self, ecm: Any, last: bool) -> None:  # noqa: B027 (an optional hook)
        """Prepare one physics step. `last` is true for the last step of a period."""
