"""What a command type declares."""

from collections.abc import Iterable, Sequence
from typing import Any, ClassVar

from et_core.agent import FollowerAgent
from et_core.arrays import Floats
from et_core.interface import Interface
from et_core.sensors import Reader


class CommandType:
    """One kind of command message. An instance writes one robot's commands in order.

    A subclass gives `message` and `write`. The node fills a `header`, if the message has one.
    """

    #: The ROS type, such as "geometry_msgs/msg/Wrench".
    message: ClassVar[str] = ""
    #: Further types that `write` and `read` take. The node sends the one that the driver wants.
    alternatives: ClassVar[tuple[str, ...]] = ()
    #: The topic under the robot's name, unless `command.topic` says otherwise.
    topic: ClassVar[str] = "command"
    #: Whether the message is a mobile base's twist, and not the input u itself.
    steers: ClassVar[bool] = False
    #: Whether the same u always gives the same message, which then need not be encoded again.
    repeats: ClassVar[bool] = False

    def __init__(self, interface: Interface, agent: FollowerAgent, reader: Reader) -> None:
        self.interface, self.agent, self.reader = interface, agent, reader

    @classmethod
    def check(cls, interface: Interface, inputs: int) -> None:
        """Raise `InputError` unless these settings can carry this number of inputs."""

    @classmethod
    def playable(cls, mobile: bool) -> bool:
        """Whether `read` gives the actuation of a mobile base, or else of another plant."""
        return cls.read is not CommandType.read and cls.steers == mobile

    def write(self, message: Any, u: Floats) -> None:
        """Make `message` command the input `u` (p,)."""
        raise NotImplementedError

    def troubles(self) -> Iterable[str]:
        """Say what its commands show to be wrong with the robot."""
        return ()

    @staticmethod
    def read(message: Any, interface: Interface) -> Sequence[float]:
        """For simulators and reports: return u, or the twist of a type that `steers`."""
        raise NotImplementedError
