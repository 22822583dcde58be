"""The follower node. It hears its neighbours' z topics and commands its own robot."""

from collections.abc import Callable, Sequence
from typing import Any

from et_msgs.msg import Broadcast

from et_agent.conversion import from_ros, to_time
from et_agent.lockstep import Lockstep
from et_agent.message_types import message_type
from et_agent.node import RobotNode
from et_agent.process import run_nodes
from et_agent.qos import command_qos, listener_qos
from et_core.agent import FollowerAgent, Tick
from et_core.config import LEADER, Robot
from et_core.errors import InputError
from et_core.interface import broadcast_topic
from et_core.stamps import NEVER, nanoseconds
from et_follower.commands import WRITERS

_ANOTHER_TIME = nanoseconds(365 * 24 * 3600)


class FollowerNode(RobotNode[FollowerAgent]):
    commands = True

    def __init__(
        self, name: str = "follower", lockstep: Lockstep | None = None, **options: Any
    ) -> None:
        super().__init__(name, FollowerAgent, lockstep, **options)
        interface, robot = self.config.interface, self.config.robot
        self._write = WRITERS[interface.command.type](interface, self.agent, self._reader)
        command = message_type(interface.command)
        self._stamps_commands = hasattr(command, "header")
        self._actuator = self.create_publisher(
            command,
            interface.command_topic(robot.name),
            command_qos(interface),
        )
        for neighbour in robot.neighbours:
            topic = broadcast_topic(neighbour)
            for qos in listener_qos(interface):
                self.create_subscription(Broadcast, topic, self._listener(neighbour), qos)

    def _check_role(self, robot: Robot) -> None:
        if robot.name == LEADER:
            raise InputError("this robot is the leader: start leader_node for it")

    def _last_words(self) -> list[Any]:
        return [self._actuator, *super()._last_words()]

    def _act(self, tick: Tick) -> None:
        command = self._write(tick.u)
        if self._stamps_commands:
            command.header.stamp = to_time(self._command_time())
        self._actuator.publish(command)
        if tick.message is not None:
            super()._act(tick)

    def _command_time(self) -> int:
        """The present, since a driver drops a command that looks old, however late the sample."""
        now, agent = self._clock_time(), self.agent
        if agent.now == NEVER or abs(now - agent.now) < _ANOTHER_TIME:
            return now
        # The samples are on a simulator's time and the node is not. To ros2_control 0 is "now".
        return agent.now if agent.engaged else 0

    def _listener(self, neighbour: str) -> Callable[[Broadcast], None]:
        def on_broadcast(broadcast: Broadcast) -> None:
            self.agent.receive(neighbour, from_ros(broadcast))
            if self._lockstep:
                self._lockstep.heard()

        return on_broadcast


def main(args: Sequence[str] | None = None) -> int:
    return run_nodes(lambda: [FollowerNode()], args)


if __name__ == "__main__":
    raise SystemExit(main())
