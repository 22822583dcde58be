"""What every simulated plant offers."""

from abc import ABC, abstractmethod

from et_core.arrays import Floats


class Plant(ABC):
    """The true motion of some robots, one a row."""

    @property
    @abstractmethod
    def state(self) -> Floats:
        """The true states (robots, n), in the model's coordinates."""

    @abstractmethod
    def step(self, actuation: Floats) -> None:
        """Move on by one period with `actuation` held: the inputs u, of shape (robots, p)."""

    @abstractmethod
    def push(self, robot: int, change: Floats) -> None:
        """Add `change` (n,) to one robot's state."""

    def close(self) -> None:  # noqa: B027 (an optional hook)
        """Release whatever the plant holds outside this process."""
