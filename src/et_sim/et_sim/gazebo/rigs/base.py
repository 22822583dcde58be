"""What every kind of robot in a Gazebo world offers."""

from abc import ABC, abstractmethod
from typing import Any, NamedTuple

from et_core.interface import Interface

WORLD = "fleet"


class Topic(NamedTuple):
    """A topic of Gazebo's, and the ROS type that stands for it."""

    name: str
    gz_type: str
    ros_type: str


class Rig(ABC):
    """A scenario's robots as Gazebo models, one row for each, the leader first."""

    #: The file in `templates` that holds the models and their scenery.
    template: str
    gravity: float
    #: Whether the robots travel, so that a window has to follow the leader.
    travels = False

    @abstractmethod
    def steps(self, period: float, longest: float) -> int:
        """Return how many physics steps make a period, none of more than `longest` seconds."""

    @abstractmethod
    def layout(self) -> dict[str, Any]:
        """Return the template's variables."""

    @abstractmethod
    def view(self) -> tuple[tuple[float, float, float], float]:
        """Return the centre and the radius of a ball that the window should show."""

    @abstractmethod
    def wire(self, row: int, interface: Interface) -> Interface:
        """Return a node's interface, with the sensor and command of its model."""

    @abstractmethod
    def topics(self, name: str) -> tuple[Topic, Topic]:
        """Return where a model gives its state, and where it takes its command."""

    @abstractmethod
    def summary(self) -> str:
        """Say in a line what the models are."""

    @abstractmethod
    def left_out(self) -> list[str]:
        """Return a sentence for each part of the initial states that SDF cannot express."""
