"""What every simulated plant offers."""

from abc import ABC, abstractmethod
from collections.abc import Callable

from et_core.arrays import Bools, Floats, Ints

#: Returns the actuation, from the followers' inputs, all measured values, and who is driving.
Commander = Callable[[Floats, Floats, Bools], Floats]


class Plant(ABC):
    """The true motion of some robots, one row for each.

    A robot's actuation is what its command message sets. That is the input u, of shape
    (robots, p), unless a plant overrides the last four methods.
    """

    #: Seconds by which each robot's physics already lags. It counts towards `world.actuator_lag`.
    own_lag: Floats | float = 0.0

    @property
    @abstractmethod
    def state(self) -> Floats:
        """The true states (robots, n), in the model's coordinates."""

    @abstractmethod
    def step(self, actuation: Floats) -> None:
        """Advance one period with `actuation` held."""

    @abstractmethod
    def push(self, robot: int, change: Floats) -> None:
        """Add `change` (n,) to one robot's state."""

    @property
    def headings(self) -> Floats | None:
        """Each robot's heading, or None if the plant has no headings."""
        return None

    def place(self, robots: Ints, states: Floats) -> None:
        """Put some robots in these states."""
        for robot, state in zip(robots.tolist(), states, strict=True):
            self.push(robot, state - self.state[robot])

    def halt(self, robots: Ints) -> None:  # noqa: B027 (an optional hook)
        """Stop some robots at once, if they have a speed that is not part of their state."""

    def close(self) -> None:  # noqa: B027 (an optional hook)
        """Release whatever the plant holds outside this process."""

    def command(self, rows: slice, u: Floats, measured: Floats, engaged: Bools) -> Floats:
        """Return the actuation that the nodes of these rows would send for their inputs."""
        return u

    def commander(self, period: float) -> Commander:
        """Return a new function like `command`, for nodes that tick once in each `period`."""
        return lambda u, measured, engaged: u

    def drive(self, leader_input: Floats) -> Floats:
        """Return the actuation that a row of `simulation.leader_input` stands for."""
        return leader_input

    def follow(self, robots: Ints, rates: Floats, inputs: Floats) -> Floats:
        """Return the actuation that changes these robots' states at `rates`, as `inputs` would."""
        return inputs
